# One tick of the balance controller. The contact force to apply is
# mass * stiffness * (com - cop). SI units; points are in header.frame_id, whose z axis points up.

# Act on the command only under these two.
uint8 OK=1              # the state can be captured on this contact
uint8 NOT_CAPTURABLE=2  # best effort: a step is needed
# No control is possible under these. The other fields are finite, but are no reference.
uint8 WAITING=0         # no input yet; zero, so that an empty message never reads as OK
uint8 STALE=3
uint8 NO_CONTACT=4
uint8 INVALID_INPUT=5

std_msgs/Header header  # the time of the tick
uint8 status

float64 stiffness        # leg stiffness lambda, 1/s^2
geometry_msgs/Point cop  # centre of pressure
geometry_msgs/Point com  # the centre of mass that the command was computed for

float64 omega                      # damping omega of the plan, 1/s
geometry_msgs/Point capture_point  # com + velocity / omega, on the contact plane
float64 capture_margin             # m; negative when a step is needed

float64 state_age     # s, from the stamp of the state to the tick
float64 compute_time  # s
