cimport cython

from balance_controller._geometry.patch cimport Patch
from balance_controller._geometry.points cimport Point, Vector
from balance_controller.control._leg cimport Leg
from balance_controller.control._stance cimport Stance

@cython.final
cdef class Law:
    cdef Stance stance
    cdef readonly Leg leg
    cdef object plan, strategy
    cdef double gain, gain_min, target_height, follow

    cdef bint started
    cdef Vector last_position, last_velocity, rest_com
    cdef double engaged

    cdef Point rest
    cdef double rest_height

    cdef double stiffness, omega, margin
    cdef Point cop

    cdef bint decide(self, Patch patch, Vector position, Vector velocity, object target) except -1
    cdef void choose_rest(self, object target, bint gradually) except *
    cdef Vector confine(self, Vector com) noexcept
    cdef bint solve(self, double omega_min, double omega_max) except -1
    cdef void plan_height(self) except *
    cdef void full(self, bint first, bint afresh) except *
    cdef void narrow_times(self, double tau_n) noexcept
    cdef double wanted_time(self, double tau_n) noexcept
    cdef double time_for_gain(self, double tau_n, double gain) noexcept
    cdef double keep_inside(self, double tau_w) noexcept
    cdef double help_with_height(self, double held, double tau_n, double tau_w, double tau) except? -1
    cdef void place_cop(self, Point capture_point) noexcept
    cdef void paper_3d(self) except *
    cdef void paper_2d(self) except *
