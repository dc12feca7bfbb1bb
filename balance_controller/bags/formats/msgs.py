"""The message types in a bag, known without ROS."""

import functools

from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

STATE = "nav_msgs/msg/Odometry"
POLYGON = "geometry_msgs/msg/PolygonStamped"
CLOUD = "sensor_msgs/msg/PointCloud2"
TARGET = "geometry_msgs/msg/PointStamped"
FOOTHOLDS = "geometry_msgs/msg/PoseArray"
FOOTHOLD = "geometry_msgs/msg/PoseStamped"
PARAMETERS = "rcl_interfaces/msg/ParameterEvent"
JOINTS = "sensor_msgs/msg/JointState"
IMU = "sensor_msgs/msg/Imu"
LOW_STATE = "unitree_hg/msg/LowState"
TWIST = "geometry_msgs/msg/Twist"
STAMPED_TWIST = "geometry_msgs/msg/TwistStamped"
MODE = "std_msgs/msg/String"
CLOCK = "rosgraph_msgs/msg/Clock"
COMMAND = "balance_controller/msg/BalanceCommand"

# A build without ROS does not install msg/BalanceCommand.msg. A test holds the two equal.
_COMMAND_DEFINITION = """
uint8 OK=1
uint8 NOT_CAPTURABLE=2
uint8 WAITING=0
uint8 STALE=3
uint8 NO_CONTACT=4
uint8 INVALID_INPUT=5
std_msgs/Header header
uint8 status
float64 stiffness
geometry_msgs/Point cop
geometry_msgs/Point com
float64 omega
geometry_msgs/Point capture_point
float64 capture_margin
float64 state_age
float64 compute_time
"""


@functools.cache
def typestore() -> Typestore:
    """Return the standard types and BalanceCommand. The inputs are the same in Humble."""
    store = get_typestore(Stores.ROS2_JAZZY)
    store.register(get_types_from_msg(_COMMAND_DEFINITION, COMMAND))
    return store
