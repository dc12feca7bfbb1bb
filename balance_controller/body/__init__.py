"""The body controller: from a humanoid's URDF and its own sensors to motor commands."""

from balance_controller.body.model import Robot

__all__ = ["Robot"]
