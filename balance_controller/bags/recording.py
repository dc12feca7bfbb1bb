"""`Recorder`, under the name that 0.1.0 gave it."""

from balance_controller.bags.formats import Recorder

__all__ = ["Recorder"]
