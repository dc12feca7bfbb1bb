from balance_controller.body._memory cimport Numbers

cdef enum:
    MOST_VARIABLES = 46
    MOST_ERRORS = 24
    MOST_LIMITS = 32

cdef struct Variable:
    double value, low, high
    double usual, weight  # its own cost is (weight (value - usual))²
    double scale  # a large change of it, in one iteration

ctypedef Variable* VariablePointer

cdef struct Outcome:
    double[MOST_ERRORS] errors
    double[MOST_LIMITS] excesses
    int error_count, limit_count

cdef class Descent:
    cdef Variable[MOST_VARIABLES] variable
    cdef Outcome outcome
    cdef double cost
    cdef int[MOST_VARIABLES] free
    cdef int[MOST_LIMITS] near
    cdef double[MOST_ERRORS][MOST_VARIABLES] error_slope
    cdef double[MOST_LIMITS][MOST_VARIABLES] limit_slope
    cdef Numbers hessian, gradient, rows, upper, lower
    cdef object buffers, solver
    cdef dict views

    cdef void evaluate(self) noexcept
    cdef void error(self, double value) noexcept
    cdef void limit(self, double excess) noexcept
    cdef double measure(self) noexcept
    cdef int differentiate(self) noexcept
    cdef tuple model(self, int count)
    cdef void improve(self) except *
