"""What the controller sees and plans, for RViz."""

import numpy as np
from geometry_msgs.msg import Point, Vector3
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.time import Time
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from balance_controller._checks import Array
from balance_controller.control import Status
from balance_controller.ros._balance import topics
from balance_controller.ros._balance.loop import ControlLoop
from balance_controller.ros._node.chores import Steps
from balance_controller.ros._node.topics import advertise

_MAX_POINTS = 48  # of a line; more would make a step too long
_GREY, _GREEN, _RED, _BLUE, _AMBER = (
    ColorRGBA(r=r, g=g, b=b, a=1.0)
    for r, g, b in [
        (0.8, 0.8, 0.8),
        (0.1, 0.8, 0.4),
        (0.9, 0.2, 0.1),
        (0.3, 0.6, 1.0),
        (1.0, 0.7, 0.1),
    ]
)


class Markers:
    """Publishes the markers of the last tick, if anyone listens."""

    def __init__(self, node: Node, loop: ControlLoop) -> None:
        self._node, self._loop = node, loop
        self._publisher = advertise(node, topics.MARKERS)
        self._markers = [
            Marker(ns=name, type=shape, color=colour, scale=Vector3(x=size, y=size, z=size))
            for name, shape, colour, size in [
                ("polygon", Marker.LINE_STRIP, _GREY, 0.005),
                ("cop", Marker.SPHERE, _AMBER, 0.025),
                ("capture_point", Marker.SPHERE, _GREEN, 0.025),
                ("com_path", Marker.LINE_STRIP, _BLUE, 0.008),
            ]
        ]

    def set_period(self, period: float) -> None:
        """Let markers fade when a few updates in a row are missing."""
        for marker in self._markers:
            marker.lifetime = Duration(seconds=min(3 * period + 0.2, 3600)).to_msg()

    def publish(self) -> Steps:
        """Draw the markers, or delete them where there is no control."""
        command, supervisor = self._loop.command, self._loop.supervisor
        if command is None or not self._publisher.get_subscription_count():
            return
        stamp, frame, contact = self._loop.stamp, supervisor.frame, supervisor.contact
        path = supervisor.planned_path()  # empty without control
        yield
        polygon, cop, capture_point, com_path = self._markers
        polygon.points = [] if contact is None else _line(contact.vertices)
        polygon.points.extend(polygon.points[:1])
        yield
        com_path.points = _line(path)
        yield
        cop.pose.position = _point(command.cop)
        capture_point.pose.position = _point(command.capture_point)
        capture_point.color = _GREEN if command.status is Status.OK else _RED
        time = Time(nanoseconds=max(stamp, 0)).to_msg()
        for marker in self._markers:
            marker.header.stamp, marker.header.frame_id = time, frame
            marker.action = Marker.ADD if command.status.in_control else Marker.DELETE
        yield
        self._publisher.publish(MarkerArray(markers=self._markers))

    def close(self) -> None:
        """Remove the topic."""
        self._node.destroy_publisher(self._publisher)


def _point(point: Array) -> Point:
    x, y, z = point.tolist()
    return Point(x=x, y=y, z=z)


def _line(points: Array) -> list[Point]:
    if len(points) > _MAX_POINTS:
        points = points[np.linspace(0, len(points) - 1, _MAX_POINTS).astype(int)]
    return [_point(point) for point in points]
