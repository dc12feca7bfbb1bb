"""The topics of the node, declared once, and their serialized subscriptions and publishers."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PolygonStamped, PoseArray, PoseStamped, WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Float64, Float64MultiArray
from visualization_msgs.msg import MarkerArray

from balance_controller.msg import BalanceCommand


class Topic(NamedTuple):
    """One topic; the description is that of the manual."""

    name: str
    type: Any
    description: str


STATE = Topic("com_state", Odometry, "Position and velocity of the CoM.")
POLYGON = Topic("contact_polygon", PolygonStamped, "All points in contact; none means airborne.")
CLOUD = Topic("contact_points", PointCloud2, "The same as a cloud. Use one of the two.")
TARGET = Topic("com_target", PointStamped, "Optional. Where to come to rest, within the limits.")
CANDIDATES = Topic("foothold_candidates", PoseArray, "Optional. Poses that the sole may step to.")
CLOCK = Topic("/clock", Clock, "With `use_sim_time` only. Drives the ticks.")
INPUTS = (STATE, POLYGON, CLOUD, TARGET, CANDIDATES, CLOCK)

COMMAND = Topic("~/command", BalanceCommand, "Every tick, whatever the status.")
STIFFNESS = Topic("~/stiffness", Float64, "λ in 1/s².")
COP = Topic("~/cop", PointStamped, "The CoP r.")
WRENCH = Topic("~/wrench", WrenchStamped, "m λ (c − r) at r, about the centroid of the polygon.")
ARRAY = Topic("~/commands", Float64MultiArray, "[λ, r_x, r_y, r_z], for ros2_control.")
FOOTHOLD = Topic("~/foothold", PoseStamped, "The best candidate, while a step is needed.")
MARKERS = Topic("~/markers", MarkerArray, "Polygon, CoP, capture point and planned CoM path.")
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, "Status, timing and input ages, at 1 Hz.")
OUTPUTS = (COMMAND, STIFFNESS, COP, WRENCH, ARRAY, FOOTHOLD, MARKERS, DIAGNOSTICS)


class _Unscheduled(ReentrantCallbackGroup):
    """Keeps an entity away from the executor: its owner polls it."""

    def can_execute(self, entity: object) -> bool:
        return False


UNSCHEDULED = _Unscheduled()


def advertise(node: Node, topic: Topic) -> Publisher:
    """Return a reliable publisher, which reaches best-effort subscribers too."""
    return node.create_publisher(topic.type, topic.name, 10, callback_group=UNSCHEDULED)


class Inbox:
    """The newest message of a topic, as bytes.

    A best-effort subscription matches every publisher, but is not sent what a latching one
    published earlier. `follow_latched` adds a second subscription for that. It is not there from
    the start, because publishers that do not latch would log it as incompatible.
    """

    def __init__(self, node: Node, topic: Topic) -> None:
        self._node, self._topic = node, topic
        self.subscription = self._subscribe(
            QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
        )
        self._take = self.subscription.handle.take_message
        self._latched: Any = None

    def take(self) -> bytes | None:
        """Return the waiting message, if there is one."""
        taken = self._take(self._topic.type, True)
        if taken is None and self._latched is not None:
            taken = self._latched.handle.take_message(self._topic.type, True)
        return None if taken is None else taken[0]

    def follow_latched(self) -> None:
        """Ask for the last message of a transient-local publisher, once there is one."""
        if self._latched is not None or not self.subscription.get_publisher_count():
            return
        for publisher in self._node.get_publishers_info_by_topic(self.subscription.topic_name):
            offer = publisher.qos_profile
            if offer.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._latched = self._subscribe(
                    QoSProfile(depth=1, reliability=offer.reliability, durability=offer.durability)
                )
                return

    def clear(self) -> None:
        """Drop what is waiting. A latched message is still current, and will be asked for again."""
        if self._latched is not None:
            self._node.destroy_subscription(self._latched)
            self._latched = None
        self.take()

    def close(self) -> None:
        """Unsubscribe."""
        self.clear()
        self._node.destroy_subscription(self.subscription)

    def _subscribe(self, qos: QoSProfile) -> Any:
        return self._node.create_subscription(
            self._topic.type,
            self._topic.name,
            lambda _: None,
            qos,
            callback_group=UNSCHEDULED,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=True,
        )
