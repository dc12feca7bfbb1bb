# What the parts of the solver share. A row holds one number for each of s_0..s_N.

cdef enum:
    MOST_SEGMENTS = 100

ctypedef double[MOST_SEGMENTS + 1] Row

# Cython has no real constants that modules can share, so these are C macros.
cdef extern from *:
    """
    #define CAPTURE_ROUNDING 1e-12
    #define CAPTURE_PULL 1e-9
    """
    const double ROUNDING "CAPTURE_ROUNDING"  # ties in the feasibility test count as feasible
    const double PULL "CAPTURE_PULL"  # a bound that pulls less than this stays
