"""The node's messages as serialized bytes (CDR), without ROS.

The node and replay both go through here, so they read a message alike. Reading only the fields
that are needed is also many times faster than building rclpy's message objects.
"""

from balance_controller._wire.inputs import (
    decode_clock,
    decode_cloud,
    decode_polygon,
    decode_poses,
    decode_state,
    decode_target,
    feed_cloud,
    feed_polygon,
    feed_state,
    feed_target,
)
from balance_controller._wire.joints import (
    JointDecoder,
    JointEncoder,
    decode_floats,
    decode_imu,
    encode_floats,
    encode_imu,
)
from balance_controller._wire.outputs import decode_command, encode_command
from balance_controller._wire.sensors import Sensors, applied_effort
from balance_controller._wire.unitree import G1_JOINTS, LowCodec, LowState

__all__ = [
    "G1_JOINTS",
    "JointDecoder",
    "JointEncoder",
    "LowCodec",
    "LowState",
    "Sensors",
    "applied_effort",
    "decode_clock",
    "decode_cloud",
    "decode_command",
    "decode_floats",
    "decode_imu",
    "decode_polygon",
    "decode_poses",
    "decode_state",
    "decode_target",
    "encode_command",
    "encode_floats",
    "encode_imu",
    "feed_cloud",
    "feed_polygon",
    "feed_state",
    "feed_target",
]
