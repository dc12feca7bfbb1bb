"""The curves of the report, computed for a batch of ticks at once."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from balance_controller._checks import Array
from balance_controller.bags.formats import sample as column
from balance_controller.bags.report._verdict import in_control
from balance_controller.control import Status

# From the bottom of the plot up. Thinning keeps the extremes, so the worst comes last.
STATUS_ORDER = (
    Status.OK,
    Status.WAITING,
    Status.NO_CONTACT,
    Status.STALE,
    Status.INVALID_INPUT,
    Status.NOT_CAPTURABLE,
)
_COMPARED = ("status", "stiffness", "cop_x", "cop_y", "cop_inside", "margin", "compute_time")
_NOWHERE = np.full((3, 3), np.nan)


def series(new: Array, old: Array | None, contacts: list[Array | None]) -> dict[str, Array]:
    """Return each curve by name. NaN stands where a value has no meaning.

    A contact is a table of its normal, its centroid and its corners, a row each.
    """
    polygons = _Polygons(contacts)
    curves = _of_commands(new, polygons) | polygons.extents()
    if old is not None:
        recorded = _of_commands(old, polygons)
        curves |= {f"recorded_{name}": recorded[name] for name in _COMPARED}
    return curves


class _Polygons:
    """The contact of each tick. Corners lie in one long array, tick after tick."""

    def __init__(self, contacts: list[Array | None]) -> None:
        tables = [_NOWHERE if contact is None else contact for contact in contacts]
        rows, lengths = np.concatenate(tables), np.array(list(map(len, tables)))
        tops = lengths.cumsum() - lengths
        self._normals, self._centres = rows[tops], rows[tops + 1]

        self._sizes = lengths - 2
        self._starts = self._sizes.cumsum() - self._sizes
        place = np.arange(self._sizes.sum()) - self._spread(self._starts)
        first, points = self._spread(tops + 2), rows[:, :2]
        self._corners = points[first + place]
        self._edges = points[first + (place + 1) % self._spread(self._sizes)] - self._corners

    def extents(self) -> dict[str, Array]:
        low = np.minimum.reduceat(self._corners, self._starts)
        high = np.maximum.reduceat(self._corners, self._starts)
        return {"x_min": low[:, 0], "x_max": high[:, 0], "y_min": low[:, 1], "y_max": high[:, 1]}

    def height(self, points: Array) -> Array:
        """Return how far each point is above its plane, vertically."""
        return np.asarray(((points - self._centres) * self._normals).sum(1) / self._normals[:, 2])

    def inside(self, points: Array) -> Array:
        """Return each point's distance to the outline, seen from above; negative outside."""
        offsets, edges = self._spread(points[:, :2]) - self._corners, self._edges
        along = (offsets * edges).sum(1) / np.maximum((edges * edges).sum(1), 1e-30)
        to_edge = np.hypot(*(offsets - along.clip(0, 1)[:, None] * edges).T)
        side = edges[:, 0] * offsets[:, 1] - edges[:, 1] * offsets[:, 0]
        least, most = (f.reduceat(side, self._starts) for f in (np.minimum, np.maximum))
        distance = np.minimum.reduceat(to_edge, self._starts)
        return np.where((least > 0) | (most < 0), distance, -distance)

    def _spread(self, per_tick: NDArray[Any]) -> NDArray[Any]:
        return np.repeat(per_tick, self._sizes, axis=0)


def _of_commands(commands: Array, polygons: _Polygons) -> dict[str, Array]:
    active = np.where(in_control(commands)[:, None], commands, np.nan)
    status = np.full(len(commands), np.nan)
    for level, value in enumerate(STATUS_ORDER):
        status[commands[:, column.STATUS] == value] = level
    compute_time = commands[:, column.COMPUTE_TIME]
    points = {"cop": column.COP, "com": column.COM, "capture": column.CAPTURE_POINT}
    return {
        "status": status,
        "stiffness": active[:, column.STIFFNESS],
        "margin": active[:, column.MARGIN],
        "height": polygons.height(active[:, column.COM]),
        "cop_inside": polygons.inside(active[:, column.COP]),
        "state_age": commands[:, column.STATE_AGE] * 1e3,
        "compute_time": np.where(compute_time > 0, compute_time * 1e6, np.nan),
    } | {
        f"{name}_{axis}": active[:, place][:, index]
        for name, place in points.items()
        for index, axis in enumerate("xy")
    }
