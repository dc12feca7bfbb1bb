"""JVRC-1 with a whole-body controller that follows λ and a CoP, as humanoid_sim runs it."""

from balance_controller.sim.humanoid._display import FRAME_RATE, Video, Viewer
from balance_controller.sim.humanoid._robot import Humanoid

__all__ = ["FRAME_RATE", "Humanoid", "Video", "Viewer"]
