"""From a force, a CoP and goals for the feet to motor commands. Kernels cimport `_tasks`."""

from balance_controller.body.whole_body._motors import Motors

__all__ = ["Motors"]
