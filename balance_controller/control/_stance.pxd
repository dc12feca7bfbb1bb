cimport cython

from balance_controller._geometry.patch cimport Patch
from balance_controller._geometry.points cimport Point, Vector
from balance_controller._geometry.polygon cimport Polygon
from balance_controller.control._height cimport Height

@cython.final
cdef class Stance:
    cdef Height limits
    cdef double friction, cop_margin

    cdef Patch patch
    cdef Polygon support, capture, spare
    cdef Point com, velocity, lean
    cdef double height, rate
    cdef double shortest, longest

    cdef void forget(self) noexcept
    cdef bint place(self, Patch patch, Vector position, Vector velocity) noexcept
    cdef void find_times(self) noexcept
    cdef double margin(self) noexcept
    cdef double slide(self, double time) noexcept
    cdef bint grips(self, Point cop, Point com) noexcept
    cdef Point grip(self, Point cop, Point anchor, Point com) noexcept
