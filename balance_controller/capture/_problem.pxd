from balance_controller.capture._rows cimport Row

cdef class Problem:
    cdef int n
    cdef double lower, upper, gravity
    cdef Row square, delta  # s_j² and Δ_j

    cdef double end_min, end_max  # bounds on φ_N
    cdef double height, rate  # over gravity
    cdef Row least, greatest

    cdef Row stiffness, phi, root  # the iterate: λ, φ and √φ
    cdef double residual
    cdef Row slope, curve, cross  # the gradient of b in φ, and its Hessian's two diagonals

    cdef bint pose(
        self, double omega_min, double omega_max, double height, double rate, double target
    ) noexcept nogil
    cdef double boundedness(self, double* phi) noexcept nogil
    cdef void accumulate(self) noexcept nogil
    cdef void linearise(self) noexcept nogil
