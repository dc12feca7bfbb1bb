# Points of a plane and of space, passed by value, and the limits on how many there may be.

from libc.math cimport sqrt

cdef enum:
    MAX_POINTS = 1024
    MAX_VERTICES = 64
    HISTORY = 8192  # commands: the longest state_timeout and delay at the highest control_rate

cdef struct Point:
    double x, y

cdef struct Vector:
    double x, y, z

cdef struct Probe:  # where a point lies with respect to a polygon
    double depth  # the distance inside the boundary, negative outside
    Point nearest  # the nearest point of the polygon: the point itself, if it is inside
    Point outward  # the unit direction in which depth falls fastest

cdef struct Span:  # an interval along a line; empty unless enter <= leave
    double enter, leave

ctypedef Point* Points
ctypedef Point[2 * MAX_POINTS] ManyPoints
ctypedef Point[2 * MAX_VERTICES] FewPoints

cdef inline Point along(Point origin, Point direction, double amount) noexcept:
    return Point(origin.x + amount * direction.x, origin.y + amount * direction.y)

cdef inline Point minus(Point a, Point b) noexcept:
    return Point(a.x - b.x, a.y - b.y)

cdef inline Point between(Point a, Point b, double share) noexcept:
    return along(a, minus(b, a), share)

cdef inline double dot(Point a, Point b) noexcept:
    return a.x * b.x + a.y * b.y

cdef inline double cross(Point a, Point b) noexcept:
    return a.x * b.y - a.y * b.x

cdef inline double norm(Point a) noexcept:
    return sqrt(dot(a, a))

cdef inline double clip(double value, double low, double high) noexcept:
    return min(max(value, low), high)

cdef inline Vector offset(Vector a, Vector b) noexcept:
    return Vector(a.x - b.x, a.y - b.y, a.z - b.z)

cdef inline Vector moved(Vector origin, Vector direction, double amount) noexcept:
    return Vector(
        origin.x + amount * direction.x,
        origin.y + amount * direction.y,
        origin.z + amount * direction.z,
    )

cdef inline double inner(Vector a, Vector b) noexcept:
    return a.x * b.x + a.y * b.y + a.z * b.z

cdef inline Vector vector(object three) except *:
    return Vector(three[0], three[1], three[2])
