cimport cython

from balance_controller._geometry.points cimport MAX_VERTICES, Point, Points, Probe, Span

@cython.final
cdef class Polygon:
    cdef int count, sides
    cdef Point[MAX_VERTICES] vertex, normal
    cdef double[MAX_VERTICES] level, length
    cdef Point centroid

    cdef void wrap(self, Points points, int count) noexcept
    cdef void find_sides(self) noexcept
    cdef void flatten(self, int longest) noexcept
    cdef void shrink(self, double margin) noexcept
    cdef int inset(self, double margin, Points points) noexcept
    cdef Probe probe(self, Point point) noexcept
    cdef Span span(self, Point origin, Point direction, double depth) noexcept
    cdef double deepest(self, Point origin, Point direction, double low, double high) noexcept
    cdef Point nearest_in_disc(self, Point point, Point centre, double radius) noexcept
