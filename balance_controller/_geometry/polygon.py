# cython: language_level=3
"""A convex polygon of a plane, which may be as little as a segment or a point."""

import cython
from cython.cimports.balance_controller._geometry.points import (
    MAX_VERTICES,
    FewPoints,
    ManyPoints,
    Point,
    Points,
    Probe,
    Span,
    along,
    between,
    clip,
    cross,
    dot,
    minus,
    norm,
)
from cython.cimports.libc.math import INFINITY, sqrt

STRAIGHT = cython.declare(cython.double, 1e-6)  # m: a vertex this near its chord is rounding
THIN = cython.declare(cython.double, 2e-4)  # m: a polygon this narrow is a segment
SLACK = cython.declare(cython.double, 1e-9)  # m: gives a segment or a point an inside
TOUCHING = cython.declare(cython.double, 1e-12)  # m: a gap this small has no direction
MOST_CUTS = cython.declare(cython.int, 30)  # bounds the time of `deepest` near a rounded peak


@cython.cfunc
@cython.exceptval(check=False)
def sort(points: Points, count: cython.int) -> cython.void:
    """Sort by x and then y, by Shell's method."""
    i: cython.int
    gap: cython.int = count
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(gap, count):
            p: Point = points[i]
            j: cython.int = i - gap
            while j >= 0 and (points[j].x > p.x or (points[j].x == p.x and points[j].y > p.y)):
                points[j + gap] = points[j]
                j -= gap
            points[j + gap] = p


@cython.cfunc
@cython.exceptval(check=False)
def prune(ring: Points, count: cython.int, tolerance: float) -> cython.int:
    """Drop the vertices within `tolerance` of the chord between their neighbours."""
    i: cython.int
    kept: cython.int = 0
    for i in range(count):
        before: Point = ring[kept - 1 if kept else count - 1]
        chord: Point = minus(ring[i + 1 if i + 1 < count else 0], before)
        arm: Point = minus(ring[i], before)
        share: float = clip(dot(arm, chord) / (dot(chord, chord) + 1e-300), 0.0, 1.0)
        if norm(along(arm, chord, -share)) > tolerance or (kept == 0 and i == count - 1):
            ring[kept] = ring[i]
            kept += 1
    return kept


class Polygon:
    """Vertices anticlockwise, and the sides as half-planes normal · p ≤ level."""

    def wrap(self, points: Points, count: cython.int) -> cython.void:
        """Become the convex hull of `points`, which get reordered."""
        ring = cython.declare(ManyPoints)
        i: cython.int
        size: cython.int = 0
        sort(points, count)
        for i in range(2 * count - 1):  # Andrew's chain: along the bottom, and back along the top
            p: Point = points[i if i < count else 2 * count - 2 - i]
            if i == 0 or i == count:
                keep: cython.int = max(size, 1)
            while size > keep and cross(minus(p, ring[size - 2]), minus(p, ring[size - 1])) <= 0:
                size -= 1
            ring[size] = p
            size += 1
        tolerance: float = STRAIGHT
        size = prune(ring, max(size - 1, 1), tolerance)
        while size > MAX_VERTICES:  # what is left lies inside the hull
            tolerance *= 1.5
            size = prune(ring, size, tolerance)
        self.count = size
        for i in range(size):
            self.vertex[i] = ring[i]
        self.find_sides()

    def find_sides(self) -> cython.void:
        i: cython.int
        longest: cython.int = 0
        area: float = 0.0
        perimeter: float = 0.0
        moment: Point = Point(0.0, 0.0)
        for i in range(self.count):
            edge: Point = minus(self.vertex[(i + 1) % self.count], self.vertex[i])
            arm: Point = minus(self.vertex[i], self.vertex[0])
            length: float = norm(edge)
            self.normal[i] = Point(edge.y / length, -edge.x / length) if length else Point(0, -1)
            self.level[i], self.length[i] = dot(self.normal[i], self.vertex[i]), length
            area += 0.5 * cross(arm, edge)
            moment = along(moment, along(arm, edge, 0.5), cross(arm, edge) / 3.0)
            perimeter += length
            if length > self.length[longest]:
                longest = i
        if 2.0 * area <= THIN * perimeter:
            self.flatten(longest)
        else:
            self.sides, self.centroid = self.count, along(self.vertex[0], moment, 1.0 / area)

    def flatten(self, longest: cython.int) -> cython.void:
        """Become the middle line along side `longest`, or its centre if that is short too."""
        i: cython.int
        j: cython.int
        across: Point = self.normal[longest]
        for i in range(4):
            self.normal[i], across = across, Point(-across.y, across.x)
            self.level[i] = -INFINITY
            for j in range(self.count):
                self.level[i] = max(self.level[i], dot(self.normal[i], self.vertex[j]))
        middle: Point = along(Point(0, 0), self.normal[0], 0.5 * (self.level[0] - self.level[2]))
        self.centroid = along(middle, self.normal[1], 0.5 * (self.level[1] - self.level[3]))
        half: float = 0.5 * (self.level[1] + self.level[3])
        if half < THIN:
            half = 0.0
        self.count, self.sides = 2 if half else 1, 4
        for i in range(2):
            self.vertex[i] = along(self.centroid, self.normal[1], half * (2 * i - 1))
            self.length[i] = 2.0 * half
        self.normal[1], self.normal[2] = self.normal[2], self.normal[1]  # side i leaves vertex i
        for i in range(4):
            self.level[i] = dot(self.normal[i], self.centroid) + (half if i > 1 else 0.0)

    def shrink(self, margin: float) -> cython.void:
        """Move every side in by `margin`, or as far as leaves something."""
        points = cython.declare(FewPoints)
        _: cython.int
        if margin <= 0.0 or self.count == 1:
            return
        if self.count == 2:
            share: float = min(margin / self.length[0], 0.5)
            points[0] = between(self.vertex[0], self.vertex[1], share)
            points[1] = between(self.vertex[1], self.vertex[0], share)
            self.wrap(points, 2)
            return
        count: cython.int = self.inset(margin, points)
        if count == 0:
            low: float = 0.0
            for _ in range(24):
                if self.inset(0.5 * (low + margin), points):
                    low = 0.5 * (low + margin)
                else:
                    margin = 0.5 * (low + margin)
            # Stopping just short keeps the whole middle line of a foot that rounding has skewed.
            count = self.inset(max(low - 0.25 * THIN, 0.0), points)
        self.wrap(points, count)

    def inset(self, margin: float, points: Points) -> cython.int:
        """Write the polygon clipped by each side moved in, and return how many points it has."""
        old = cython.declare(FewPoints)
        i: cython.int
        j: cython.int
        count: cython.int = self.count
        for j in range(count):
            points[j] = self.vertex[j]
        for i in range(self.sides):
            size: cython.int = count
            for j in range(size):
                old[j] = points[j]
            count = 0
            for j in range(size):
                following: Point = old[j + 1 if j + 1 < size else 0]
                here: float = self.level[i] - margin - dot(self.normal[i], old[j])
                there: float = self.level[i] - margin - dot(self.normal[i], following)
                if here >= 0.0 and count < 2 * MAX_VERTICES:
                    points[count] = old[j]
                    count += 1
                if (here >= 0.0) != (there >= 0.0) and count < 2 * MAX_VERTICES:
                    points[count] = between(old[j], following, here / (here - there))
                    count += 1
        return count

    def probe(self, point: Point) -> Probe:
        """Return the `depth` of `point`, the `nearest` point inside, and the way `outward`."""
        i: cython.int
        depth: float = INFINITY
        outward: Point = Point(0.0, 0.0)
        for i in range(self.sides):
            room: float = self.level[i] - dot(self.normal[i], point)
            if room < depth:
                depth, outward = room, self.normal[i]
        if depth >= 0.0:
            return Probe(depth, point, outward)
        nearest: Point = point
        square: float = INFINITY
        for i in range(self.count):
            tangent: Point = Point(-self.normal[i].y, self.normal[i].x)
            share: float = clip(dot(minus(point, self.vertex[i]), tangent), 0.0, self.length[i])
            foot: Point = along(self.vertex[i], tangent, share)
            gap: Point = minus(point, foot)
            if dot(gap, gap) < square:
                square, nearest = dot(gap, gap), foot
        distance: float = sqrt(square)
        if distance > TOUCHING:
            outward = along(Point(0, 0), minus(point, nearest), 1.0 / distance)
        return Probe(-distance, nearest, outward)

    def span(self, origin: Point, direction: Point, depth: float) -> Span:
        """Return for which t, `enter` to `leave`, origin + t direction is `depth` inside."""
        i: cython.int
        enter: float = -INFINITY
        leave: float = INFINITY
        for i in range(self.sides):
            room: float = self.level[i] + SLACK - depth - dot(self.normal[i], origin)
            speed: float = dot(self.normal[i], direction)
            if speed > 0.0:
                leave = min(leave, room / speed)
            elif speed < 0.0:
                enter = max(enter, room / speed)
            elif room < 0.0:
                return Span(INFINITY, -INFINITY)
        return Span(enter, leave)

    def deepest(self, origin: Point, direction: Point, low: float, high: float) -> float:
        """Return the t from `low` to `high` that takes origin + t direction deepest inside.

        Depth is concave in t, so the tangents at the two ends meet above its peak.
        """
        _: cython.int
        here: Probe = self.probe(along(origin, direction, low))
        left: float = here.depth
        rise: float = -dot(here.outward, direction)
        if rise <= 0.0:
            return low
        here = self.probe(along(origin, direction, high))
        right: float = here.depth
        fall: float = dot(here.outward, direction)
        if fall <= 0.0:
            return high
        t: float = low
        for _ in range(MOST_CUTS):
            t = clip(low + (right - left + fall * (high - low)) / (rise + fall), low, high)
            here = self.probe(along(origin, direction, t))
            slope: float = -dot(here.outward, direction)
            if here.depth > left + rise * (t - low) - SLACK or slope == 0.0:
                break
            if slope > 0.0:
                low, left, rise = t, here.depth, slope
            else:
                high, right, fall = t, here.depth, -slope
        return t

    def nearest_in_disc(self, point: Point, centre: Point, radius: float) -> Point:
        """Return the point of the polygon on the circle that is nearest to `point`, outside it.

        If the two do not meet, return the point of the polygon nearest to the centre.
        """
        i: cython.int
        end: cython.int
        best: Point = between(centre, point, radius / norm(minus(point, centre)))
        if self.probe(best).depth >= -SLACK:
            return best
        best = self.probe(centre).nearest
        distance: float = INFINITY
        for i in range(self.count):
            tangent: Point = Point(-self.normal[i].y, self.normal[i].x)
            gap: float = self.level[i] - dot(self.normal[i], centre)
            if gap * gap > radius * radius:
                continue
            for end in range(-1, 2, 2):
                share: float = dot(minus(centre, self.vertex[i]), tangent)
                share += end * sqrt(radius * radius - gap * gap)
                crossing: Point = along(self.vertex[i], tangent, share)
                if 0.0 <= share <= self.length[i] and norm(minus(crossing, point)) < distance:
                    best, distance = crossing, norm(minus(crossing, point))
        return best
