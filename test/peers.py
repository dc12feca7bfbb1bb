"""The other end of a node's topics and services, over real DDS."""

import itertools
import os

import rclpy
from geometry_msgs.msg import Point, Point32, PolygonStamped, Quaternion, Vector3
from nav_msgs.msg import Odometry
from processes import wait_until
from rclpy.executors import SingleThreadedExecutor
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.time import Time
from std_msgs.msg import Header

RELIABLE = QoSProfile(depth=1000)
BEST_EFFORT = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
FOOT = [(0.12, 0.06, 0), (-0.12, 0.06, 0), (-0.12, -0.06, 0), (0.12, -0.06, 0)]

_numbers = itertools.count()


class Peer:
    """A node in a fresh namespace, which spins only while the test waits on it."""

    def __init__(self):
        self.namespace = f"/robot_{os.getpid()}_{next(_numbers)}"
        self._context = rclpy.Context()
        self._context.init(args=[], initialize_logging=False)
        self.node = rclpy.create_node(
            "peer",
            namespace=self.namespace,
            context=self._context,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._clients = {}

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()

    @property
    def ros_arguments(self):
        """Arguments that put a node, with its clock and diagnostics, in this namespace."""
        rules = (f"__ns:={self.namespace}", "/clock:=clock", "/diagnostics:=diagnostics")
        return ["--ros-args", *(word for rule in rules for word in ("-r", rule))]

    def publisher(self, kind, topic, qos=RELIABLE):
        return self.node.create_publisher(kind, topic, qos)

    def listen(self, kind, topic, qos=RELIABLE):
        """Return a list that receives the messages of `topic`."""
        messages = []
        self.node.create_subscription(kind, topic, lambda message: messages.append(message), qos)
        return messages

    def spin_once(self, timeout=0.005):
        self._executor.spin_once(timeout)

    def wait_until(self, condition, what="the condition"):
        """Spin until `condition()` is true, and return its value."""
        return wait_until(condition, what, self.spin_once)

    def call(self, kind, service, **request):
        """Call a service, and return its response."""
        if service not in self._clients:
            self._clients[service] = self.node.create_client(kind, service)
        client = self._clients[service]
        self.wait_until(client.service_is_ready, service)
        future = client.call_async(kind.Request(**request))
        self.wait_until(future.done, f"the answer of {service}")
        return future.result()


def header(stamp, frame="world"):
    """`stamp` is in nanoseconds, here and below."""
    return Header(stamp=Time(nanoseconds=stamp).to_msg(), frame_id=frame)


def nanoseconds(message):
    return Time.from_msg(message.header.stamp).nanoseconds


def vector(kind, values):
    return kind(**dict(zip("xyzw", map(float, values), strict=False)))


def xyz(point):
    return [point.x, point.y, point.z]


def odometry(
    stamp, position=(0, 0, 0.8), velocity=(0, 0, 0), orientation=(0, 0, 0, 1), frame="world"
):
    message = Odometry(header=header(stamp, frame), child_frame_id="com")
    message.pose.pose.position = vector(Point, position)
    message.pose.pose.orientation = vector(Quaternion, orientation)
    message.twist.twist.linear = vector(Vector3, velocity)
    return message


def polygon(stamp, points=FOOT, frame="world"):
    message = PolygonStamped(header=header(stamp, frame))
    message.polygon.points = [vector(Point32, point) for point in points]
    return message
