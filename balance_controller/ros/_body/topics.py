"""The topics and services of body_node, declared once."""

from geometry_msgs.msg import PolygonStamped, PoseArray, Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Float64MultiArray, String
from visualization_msgs.msg import MarkerArray

from balance_controller.msg import BalanceCommand
from balance_controller.ros._node.topics import Topic

JOINTS = Topic("joint_states", JointState, "Every joint, from one publisher or several.", depth=8)
IMU = Topic("imu", Imu, "Orientation, gyro and accelerometer, in the axes of `imu_frame`.")
VELOCITY = Topic("cmd_vel", Twist, "Optional; or a TwistStamped. Linear x and y, angular z.")
FOOTHOLDS = Topic("footholds", PoseArray, "Optional. Sole poses to walk on, in order.")
CANDIDATES = Topic("foothold_candidates", PoseArray, "Optional. The only poses to recover on.")
INPUTS = (JOINTS, IMU, VELOCITY, FOOTHOLDS, CANDIDATES)

JOINT_COMMANDS = Topic(
    "joint_commands", JointState, "Link `joint_state`: the motor command.", exclusive=True
)
JOINT_GAINS = Topic(
    "joint_gains", JointState, "With `variable_gains`: stiffness as position, damping as velocity."
)
ARRAYS = {
    field: Topic(
        f"{field}_controller/commands", Float64MultiArray, f"Link `arrays`{when}.", exclusive=True
    )
    for field, when in [
        ("position", ", unless `drives` is `effort`"),
        ("velocity", ", unless `drives` is `effort`"),
        ("effort", ""),
        ("stiffness", ", with `variable_gains`"),
        ("damping", ", with `variable_gains`"),
    ]
}
STATE = Topic("com_state", Odometry, "Position and velocity of the CoM.")
POLYGON = Topic("contact_polygon", PolygonStamped, "The corners of the soles in contact.")
ODOMETRY = Topic("odom", Odometry, "Pose and twist of the link `pelvis`.")
COMMAND = Topic("~/command", BalanceCommand, "λ and the CoP; `WAITING` unless balancing.")
MODE = Topic("~/mode", String, "Latched. The mode, a colon and the reason.", latched=True)
MARKERS = Topic("~/markers", MarkerArray, "Polygon, CoP, capture point and the next foothold.")
OUTPUTS = (
    *(JOINT_COMMANDS, JOINT_GAINS, *ARRAYS.values()),
    *(STATE, POLYGON, ODOMETRY, COMMAND, MODE, MARKERS),
)

SERVICES = {
    "stand": "Check the robot, move to the standing posture, and balance once it is on its feet.",
    "stop": "Go to damping, and stay there.",
    "reset": "Leave damping, and command nothing.",
}


def unitree_topics() -> tuple[Topic, Topic]:
    """Return the state's and the command's. Only this link needs Unitree's package."""
    try:
        from unitree_hg.msg import LowCmd, LowState
    except ModuleNotFoundError:
        raise ValueError(
            "link unitree needs the package unitree_hg: build unitree_ros2 and source it"
        ) from None
    return Topic("/lowstate", LowState, ""), Topic("/lowcmd", LowCmd, "", exclusive=True)
