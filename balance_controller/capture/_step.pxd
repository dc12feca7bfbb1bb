from balance_controller.capture._problem cimport Problem
from balance_controller.capture._rows cimport MOST_SEGMENTS, Row

cdef class Step(Problem):
    # A side is −1 on a lower bound, 1 on an upper bound and 0 when free.
    cdef int[MOST_SEGMENTS] side
    cdef int end_side
    cdef double mu, nu  # multipliers of boundedness and of the bound on φ_N

    cdef Row step, shift  # x and y: the step in λ, and in φ
    cdef Row reaction  # for a λ on a bound, the model's gradient in it after the step
    cdef bint convex  # whether the model is convex even off the equality constraints
    cdef int freedom  # dimension of the face that the step lies in

    cdef bint find_step(self, double weight) noexcept nogil
    cdef int release(self) noexcept nogil
