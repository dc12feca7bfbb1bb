"""Quality of service: the user's `qos_overrides`, and what keeps two ends of a topic apart."""

from collections.abc import Iterator
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import (
    DurabilityPolicy,
    HistoryPolicy,
    LivelinessPolicy,
    QoSProfile,
    ReliabilityPolicy,
)

from balance_controller.parameters import QOS_OVERRIDES, Declaration

_CHOICES = {
    "reliability": (ReliabilityPolicy, ("reliable", "best_effort", "system_default")),
    "durability": (DurabilityPolicy, ("volatile", "transient_local", "system_default")),
    "liveliness": (LivelinessPolicy, ("automatic", "manual_by_topic", "system_default")),
    "history": (HistoryPolicy, ("keep_last", "keep_all", "system_default")),
}
_DURATIONS = ("deadline", "lifespan", "liveliness_lease_duration")
_FOR_EVER = 2**31 * 10**9 - 10**9  # ns: DDS counts seconds in 32 bits; from here on is infinite
_POLICIES = {
    **{name: Declaration("", "", choices=choices) for name, (_, choices) in _CHOICES.items()},
    **dict.fromkeys(_DURATIONS, Declaration(0, "", unit="ns", bounds=(0, 2**63 - 1))),
    "depth": Declaration(0, "", bounds=(1, 5000)),  # Fast DDS keeps no more samples
    "avoid_ros_namespace_conventions": Declaration(False, ""),
}
_EVENTS = "/parameter_events"  # rclpy creates it, and takes no overrides
_QUEUE = ("history", "depth", "lifespan")  # a tick relies on the queue that its inbox asks for


def check_overrides(node: Node) -> None:
    """Raise ValueError for an override that is not valid."""
    for name, value in _overrides(node).items():
        _, end, policy = ("", "", *name.split("."))[-3:]
        if end.partition("_")[0] not in ("publisher", "subscription") or policy not in _POLICIES:
            raise ValueError(
                f"{name} must be {QOS_OVERRIDES}<topic>.<publisher or subscription>.<policy>, "
                f"where the policies are {', '.join(_POLICIES)}"
            )
        _POLICIES[policy].check(name, value)


def overridden(node: Node, topic: str, end: str, **policies: Any) -> QoSProfile:
    """Return `policies` with the overrides for the "publisher" or "subscription" of `topic`."""
    given = _overrides(node)
    for policy, name in _names(node.resolve_topic_name(topic), end).items():
        if name not in given:
            continue
        if policy in _CHOICES:
            policies[policy] = _CHOICES[policy][0][given[name].upper()]
        elif policy in _DURATIONS:  # 0 is the default, which is for ever
            policies[policy] = Duration(nanoseconds=given[name] * (given[name] < _FOR_EVER))
        else:
            policies[policy] = given[name]
    return QoSProfile(**policies)


def unused_overrides(node: Node) -> list[str]:
    """Return a warning for each override that fits none of the topics that the node has now."""
    ends = [(end.topic_name, "publisher") for end in node.publishers]
    ends += [(end.topic_name, "subscription") for end in node.subscriptions]
    taken = {
        name for topic, end in ends if topic != _EVENTS for name in _names(topic, end).values()
    }
    return [
        f"{name} has no effect: the topic must be one of this node's, by its full name after "
        "remapping, and the queue of a subscription is fixed"
        for name in _overrides(node)
        if name not in taken
    ]


def conflicts(offer: QoSProfile, request: QoSProfile) -> Iterator[str]:
    """Say, by the rules of DDS, what a subscription asks for that a publisher does not offer."""
    for policy, less, more in (
        ("reliability", ReliabilityPolicy.BEST_EFFORT, ReliabilityPolicy.RELIABLE),
        ("durability", DurabilityPolicy.VOLATILE, DurabilityPolicy.TRANSIENT_LOCAL),
        ("liveliness", LivelinessPolicy.AUTOMATIC, LivelinessPolicy.MANUAL_BY_TOPIC),
    ):
        offered = getattr(offer, policy)
        weak = offered == less or (policy == "liveliness" and offered != more)
        if weak and getattr(request, policy) == more:
            yield f"{policy} {more.name.lower()}"
    for policy in ("deadline", "liveliness_lease_duration"):
        offered, asked = (getattr(end, policy).nanoseconds or _FOR_EVER for end in (offer, request))
        if asked < min(offered, _FOR_EVER):
            yield f"{policy} {asked} ns"


def _names(topic: str, end: str) -> dict[str, str]:
    policies = (p for p in _POLICIES if end == "publisher" or p not in _QUEUE)
    return {policy: f"{QOS_OVERRIDES}{topic}.{end}.{policy}" for policy in policies}


def _overrides(node: Node) -> dict[str, Any]:
    given: dict[str, Any] = node.get_parameters_by_prefix(QOS_OVERRIDES.rstrip("."))
    return {QOS_OVERRIDES + name: parameter.value for name, parameter in given.items()}
