"""The compiled geometry of contacts. Kernels cimport its polygons and points as well."""

from balance_controller._geometry import quaternions
from balance_controller._geometry.patch import POINT_LIMIT, Patch

__all__ = ["POINT_LIMIT", "Patch", "quaternions"]
