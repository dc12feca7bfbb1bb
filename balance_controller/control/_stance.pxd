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
    cdef Point com, velocity
    cdef double height, rate
    cdef double shortest, longest

    cdef void forget(self) noexcept
    cdef bint place(self, Patch patch, Vector position, Vector velocity) noexcept
    cdef void find_times(self) noexcept
    cdef double margin(self) noexcept
    cdef Point best_point(self) noexcept
    cdef double slide(self) noexcept
    cdef Point centre(self) noexcept
    cdef double radius(self) noexcept
    cdef bint grips(self, Point cop) noexcept
    cdef Point grip(self, Point cop, Point anchor) noexcept
