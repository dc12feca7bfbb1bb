cimport cython

from balance_controller._geometry.points cimport MAX_POINTS, Point, Vector
from balance_controller._geometry.polygon cimport Polygon

@cython.final
cdef class Patch:
    cdef int count
    cdef Vector[MAX_POINTS] points
    cdef Vector origin, normal, first, second
    cdef bint flat
    cdef double top
    cdef Polygon outline

    cdef bint fit(self, double* xyz, int count) noexcept
    cdef bint find_plane(self) noexcept
    cdef double height(self, Vector relative) noexcept
    cdef Point drop(self, Vector relative) noexcept
    cdef Vector lift(self, Point point, double height) noexcept
    cdef void project(self, Polygon polygon, Point com, double height, bint halfway) noexcept
