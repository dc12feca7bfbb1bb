"""From a state and a contact to a command, without ROS."""

from balance_controller.control._command import Command, Status
from balance_controller.control._settings import Settings

__all__ = ["Command", "Settings", "Status"]
