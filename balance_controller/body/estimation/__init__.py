"""From joints and one IMU to the base, the CoM and the contacts. Kernels cimport `_state`."""

from balance_controller.body.estimation._estimate import Estimate

__all__ = ["Estimate"]
