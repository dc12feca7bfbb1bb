"""The topics of balance_node, declared once."""

from geometry_msgs.msg import PointStamped, PolygonStamped, PoseArray, PoseStamped, WrenchStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Float64, Float64MultiArray
from visualization_msgs.msg import MarkerArray

from balance_controller.msg import BalanceCommand
from balance_controller.ros._node.topics import CLOCK, DIAGNOSTICS, Topic

STATE = Topic("com_state", Odometry, "Position and velocity of the CoM.")
POLYGON = Topic("contact_polygon", PolygonStamped, "All points in contact; none means airborne.")
CLOUD = Topic("contact_points", PointCloud2, "The same as a cloud. Use one of the two.")
TARGET = Topic("com_target", PointStamped, "Optional. Where to come to rest, within the limits.")
CANDIDATES = Topic("foothold_candidates", PoseArray, "Optional. Poses that the sole may step to.")
INPUTS = (STATE, POLYGON, CLOUD, TARGET, CANDIDATES, CLOCK)

COMMAND = Topic("~/command", BalanceCommand, "Every tick, whatever the status.", exclusive=True)
STIFFNESS = Topic("~/stiffness", Float64, "λ in 1/s².", exclusive=True)
COP = Topic("~/cop", PointStamped, "The CoP r.", exclusive=True)
WRENCH = Topic(
    "~/wrench",
    WrenchStamped,
    "m λ (c − r) at r, about the centroid of the polygon.",
    exclusive=True,
)
ARRAY = Topic(
    "~/commands", Float64MultiArray, "[λ, r_x, r_y, r_z], for ros2_control.", exclusive=True
)
FOOTHOLD = Topic("~/foothold", PoseStamped, "The best candidate, while a step is needed.")
MARKERS = Topic("~/markers", MarkerArray, "Polygon, CoP, capture point and planned CoM path.")
OUTPUTS = (COMMAND, STIFFNESS, COP, WRENCH, ARRAY, FOOTHOLD, MARKERS, DIAGNOSTICS)
