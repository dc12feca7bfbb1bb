cimport cython

from balance_controller._geometry.patch cimport Patch
from balance_controller._geometry.points cimport Point, Vector
from balance_controller.control._stance cimport Stance

@cython.final
cdef class Law:
    cdef Stance stance
    cdef object plan, strategy
    cdef double gain, gain_min, target_height, follow, release

    cdef bint started
    cdef Vector last_position, last_velocity, rest_com
    cdef double engaged, harder, softer, leeway

    cdef Point rest
    cdef double rest_height

    cdef double stiffness, omega, margin
    cdef Point cop

    cdef bint decide(self, Patch patch, Vector position, Vector velocity, object target) except -1
    cdef void choose_rest(self, object target, bint gradually) except *
    cdef Vector confine(self, Vector com) noexcept
    cdef bint solve(self, double omega_min, double omega_max) except -1
    cdef void plan_height(self) except *
    cdef void full(self) except *
    cdef double wanted_time(self, double natural) noexcept
    cdef double help_with_height(self, double natural, double wanted, double time) except? -1
    cdef void place_cop(self, Point capture_point) noexcept
    cdef void paper_3d(self) except *
    cdef void paper_2d(self) except *
