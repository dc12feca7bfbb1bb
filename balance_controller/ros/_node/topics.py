"""Declaring a topic, and its serialized subscription or publisher."""

import weakref
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock

from balance_controller.ros._node.qos import conflicts, overridden


class Topic(NamedTuple):
    """One topic; the description is that of the manual."""

    name: str
    type: Any
    description: str
    depth: int = 1  # of an inbox; more where each of several publishers sends a part
    latched: bool = False  # an output whose last message reaches late subscribers
    exclusive: bool = False  # an output that no other node should publish


CLOCK = Topic("/clock", Clock, "With `use_sim_time` only. Drives the ticks.")
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, "Status, timing and input ages, at 1 Hz.")


class _Unscheduled(ReentrantCallbackGroup):
    """Keeps an entity away from the executor: its owner polls it."""

    def can_execute(self, entity: object) -> bool:
        return False


UNSCHEDULED = _Unscheduled()
EXCLUSIVE: weakref.WeakSet[Any] = weakref.WeakSet()  # the publishers of such topics
SECONDARY: weakref.WeakSet[Any] = weakref.WeakSet()  # the subscriptions for latched messages


def advertise(node: Node, topic: Topic) -> Publisher:
    """Return a reliable publisher, which reaches best-effort subscribers too."""
    durability = DurabilityPolicy.TRANSIENT_LOCAL if topic.latched else DurabilityPolicy.VOLATILE
    depth = 1 if topic.latched else 10
    qos = overridden(node, topic.name, "publisher", depth=depth, durability=durability)
    publisher = node.create_publisher(topic.type, topic.name, qos, callback_group=UNSCHEDULED)
    if topic.exclusive:
        EXCLUSIVE.add(publisher)
    return publisher


def rivals(node: Node, publisher: Publisher) -> list[str]:
    """Return the names of the other nodes that publish on the topic of `publisher`."""
    if node.count_publishers(publisher.topic_name) < 2:
        return []
    names = sorted(map(node_name, node.get_publishers_info_by_topic(publisher.topic_name)))
    if node.get_fully_qualified_name() in names:  # once: a twin has the same name
        names.remove(node.get_fully_qualified_name())
    return names


def node_name(endpoint: Any) -> str:
    """Return the full name of the node that a publisher or subscription in the graph belongs to."""
    if endpoint.node_name == "_NODE_NAME_UNKNOWN_":  # plain DDS, or not yet announced
        return "one with no ROS name"
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"


class Inbox:
    """The newest message of a topic, as bytes.

    A best-effort subscription matches every publisher, but is not sent what a latching one
    published earlier. `follow_latched` adds a second subscription for that. It is not there from
    the start, because publishers that do not latch would log it as incompatible.
    """

    def __init__(self, node: Node, topic: Topic) -> None:
        self._node, self._topic = node, topic
        self.subscription = self._subscribe(
            overridden(
                node,
                topic.name,
                "subscription",
                depth=topic.depth,
                reliability=ReliabilityPolicy.BEST_EFFORT,
            )
        )
        self._take = self.subscription.handle.take_message
        self._latched: Any = None
        self._peeked: bytes | None = None

    def take(self) -> bytes | None:
        """Return the waiting message, if there is one."""
        taken = self._take(self._topic.type, True)
        if taken is None and self._latched is not None:
            taken = self._latched.handle.take_message(self._topic.type, True)
        peeked, self._peeked = self._peeked, None
        return peeked if taken is None else taken[0]

    def peek(self) -> bytes | None:
        """Return the waiting message, and leave it for `take` unless a newer one comes."""
        self._peeked = self.take()
        return self._peeked

    def follow_latched(self) -> None:
        """Ask for the last message of a transient-local publisher, once there is one."""
        name = self.subscription.topic_name
        if self._latched is not None or not self._node.count_publishers(name):
            return
        for publisher in self._node.get_publishers_info_by_topic(name):
            offer = publisher.qos_profile
            latches = offer.durability == DurabilityPolicy.TRANSIENT_LOCAL
            if latches and not any(conflicts(offer, self.subscription.qos_profile)):
                self._latched = self._subscribe(
                    QoSProfile(depth=1, reliability=offer.reliability, durability=offer.durability)
                )
                SECONDARY.add(self._latched)
                return

    def ask_again(self) -> None:
        """Have the next `follow_latched` fetch the latched message anew."""
        if self._latched is not None:
            self._node.destroy_subscription(self._latched)
            self._latched = None

    def clear(self) -> None:
        """Drop what is waiting. A latched message is still current, and will be asked for again."""
        self.ask_again()
        for _ in range(self._topic.depth):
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
            raw=True,
        )
