# The small records that the kernels of this package pass by value.

from balance_controller._geometry.points cimport Vector

cdef enum:
    FITS = 14  # lags that are tried

# What the legs do, or are asked to do. A negative stiffness says that it is unknown.
cdef struct Legs:
    double stiffness
    Vector cop

# One lag, what the legs would do with it, and its error. docs/method.md defines e and f.
cdef struct Fit:
    double lag, stiffness, ground, lift
    double e, f, ee, ef, ff

# What λ owes to the last ticks: two lifts, the peaks of the help, and the peak of the margin.
cdef struct Memory:
    double held, commanded, harder, softer, leeway
