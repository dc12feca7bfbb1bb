cimport cython

from balance_controller.capture._step cimport Step

@cython.final
cdef class Kernel(Step):
    cdef int iterations, max_iterations
    cdef object output  # φ_1..φ_N as a NumPy array, since copying one is faster than making one
    cdef double[::1] view

    cdef bint solve(self, double* row, bint warm) noexcept nogil
    cdef bint unique(self) noexcept nogil
    cdef void move_to(self, double* phi) noexcept nogil
    cdef void guess(self, double most, double fewest) noexcept nogil
    cdef bint newton(self, int steps) noexcept nogil
    cdef bint update_end(self) noexcept nogil
    cdef void descend(self) noexcept nogil
    cdef void restore(self, double* phi) noexcept nogil
    cdef double project(self) noexcept nogil
