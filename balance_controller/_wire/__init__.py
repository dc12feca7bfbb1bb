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
from balance_controller._wire.outputs import decode_command, encode_command

__all__ = [
    "decode_clock",
    "decode_cloud",
    "decode_command",
    "decode_polygon",
    "decode_poses",
    "decode_state",
    "decode_target",
    "encode_command",
    "feed_cloud",
    "feed_polygon",
    "feed_state",
    "feed_target",
]
