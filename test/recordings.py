"""Small recordings, serialized and stored by rosbags and not by the code under test."""

import csv
import functools
from pathlib import Path

import numpy as np
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

from balance_controller import _wire
from balance_controller.bags.formats.msgs import (
    CLOCK,
    CLOUD,
    COMMAND,
    PARAMETERS,
    POLYGON,
    STATE,
    TARGET,
    typestore,
)
from balance_controller.control import Settings, Supervisor
from balance_controller.sim.pendulum import Pendulum

MS = 1_000_000
START = 1_700_000_000_000 * MS
FOOT = ((0.125, 0.0625, 0), (-0.125, 0.0625, 0), (-0.125, -0.0625, 0), (0.125, -0.0625, 0))
COMMAND_TOPIC = "/balance_controller/command"


def _make(name, *fields):
    return typestore().types[name.replace("/", "/msg/")](*fields)


def _time(stamp):
    return _make("builtin_interfaces/Time", *divmod(stamp, 1000 * MS))


def _stamped(kind, stamp, frame, *fields):
    message = typestore().types[kind](_make("std_msgs/Header", _time(stamp), frame), *fields)
    return kind, bytes(typestore().serialize_cdr(message, kind))


def state(stamp, position=(0, 0, 0.8), velocity=(0, 0, 0), frame="world"):
    """Return the type and the bytes of a message, as do the functions that follow."""
    point = _make("geometry_msgs/Point", *position)
    pose = _make("geometry_msgs/Pose", point, _make("geometry_msgs/Quaternion", 0, 0, 0, 1))
    vectors = (_make("geometry_msgs/Vector3", *vector) for vector in (velocity, (0, 0, 0)))
    twist = _make("geometry_msgs/Twist", *vectors)
    pose = _make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36))
    twist = _make("geometry_msgs/TwistWithCovariance", twist, np.zeros(36))
    return _stamped(STATE, stamp, frame, "com", pose, twist)


def polygon(stamp, points=FOOT, frame="world"):
    corners = [_make("geometry_msgs/Point32", *point) for point in points]
    return _stamped(POLYGON, stamp, frame, _make("geometry_msgs/Polygon", corners))


def cloud(stamp, points=FOOT):
    fields = [_make("sensor_msgs/PointField", axis, 4 * i, 7, 1) for i, axis in enumerate("xyz")]
    data = np.array(points, "<f4").ravel().view(np.uint8)
    return _stamped(CLOUD, stamp, "world", 1, len(points), fields, False, 12, len(data), data, True)


def target(stamp, point=(0.02, 0, 0.8)):
    return _stamped(TARGET, stamp, "world", _make("geometry_msgs/Point", *point))


def clock(stamp):
    message = _make("rosgraph_msgs/Clock", _time(stamp))
    return CLOCK, bytes(typestore().serialize_cdr(message, CLOCK))


def parameter_event(stamp, node="/balance_controller", declared=None, **changed):
    def parameters(values):
        for name, value in (values or {}).items():
            fields = [False, 0, 0.0, ""]
            kind = [bool, int, float, str].index(type(value))
            fields[kind] = value
            arrays = [np.empty(0, dtype) for dtype in (np.uint8, bool, np.int64, float)]
            held = _make("rcl_interfaces/ParameterValue", kind + 1, *fields, *arrays, [])
            yield _make("rcl_interfaces/Parameter", name, held)

    groups = [*parameters(declared)], [*parameters(changed)], []
    message = _make("rcl_interfaces/ParameterEvent", _time(stamp), node, *groups)
    return PARAMETERS, bytes(typestore().serialize_cdr(message, PARAMETERS))


def standing(ticks=20, state_topic="/com_state", contact_topic="/contact_polygon", frame="world"):
    """Return rows of receive time, topic, type and bytes: a contact, then a state every 2 ms."""
    times = range(START, START + 2 * MS * ticks, 2 * MS)
    states = [(time, state_topic, *state(time, frame=frame)) for time in times]
    return [(START, contact_topic, *polygon(START, frame=frame)), *states]


@functools.cache
def lockstep(ticks=200, push=0.3, change=(), **settings):
    """Return a closed loop at 500 Hz: pushed at tick 20, and on a new foot from tick 100.

    `change` holds pairs of a setting and the value that it gets after tick 30.
    """
    supervisor, robot, rows = Supervisor(Settings(**settings)), Pendulum((0, 0, 0.8)), []
    for tick in range(ticks):
        now = START + 2 * MS * tick
        robot.velocity[0] += push * (tick == 20)
        contact = polygon(now, np.add(FOOT, (0.03125 * (tick >= 100), 0, 0)))
        estimate = state(now, robot.position, robot.velocity)
        _wire.feed_polygon(supervisor, contact[1])
        _wire.feed_state(supervisor, estimate[1])
        if tick == 31:
            supervisor.configure(supervisor.settings.replace(**dict(change)))
        command = supervisor.tick(now)
        rows += [
            (now, "/contact_polygon", *contact),
            (now, "/com_state", *estimate),
            (now, "/clock", *clock(now)),
            (now, COMMAND_TOPIC, COMMAND, _wire.encode_command(command, now, "world", 20e-6)),
        ]
        robot.advance(command.stiffness, command.cop, 0.002)
    return tuple(rows)


def without(rows, *topics):
    return [row for row in rows if row[1] not in topics]


def write(path, rows, storage="mcap", compression="none"):
    """Write a rosbag2 folder, and return its path."""
    writer = rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
    writer.set_compression(
        rosbag2.CompressionMode[compression.upper()], rosbag2.CompressionFormat.ZSTD
    )
    return _fill(writer, rows, typestore(), lambda data, _: data)


def write_ros1(path, rows, compression=None):
    writer, store = rosbag1.Writer(path), get_typestore(Stores.ROS1_NOETIC)
    writer.chunk_threshold = 20_000
    if compression:
        writer.set_compression(rosbag1.Writer.CompressionFormat[compression.upper()])
    return _fill(writer, rows, store, typestore().cdr_to_ros1)


def _fill(writer, rows, store, convert):
    with writer:
        connections = {
            key: writer.add_connection(*key, typestore=store)
            for key in dict.fromkeys(row[1:3] for row in rows)
        }
        for time, topic, kind, data in rows:
            writer.write(connections[topic, kind], time, convert(data, kind))
    return writer.path


def table(output):
    """Return the rows of the CSV of a replay."""
    with Path(output, "commands.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def files(folder):
    """Return the bytes of every file under `folder`."""
    paths = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}
