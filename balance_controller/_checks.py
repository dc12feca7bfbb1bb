"""Checks of the numbers and arrays that callers pass in."""

import math
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def as_array(name: str, value: ArrayLike, expected: str) -> Array:
    """Return `value` as contiguous doubles; `expected` describes it in the error."""
    try:
        return np.asarray(value, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be {expected}, not {value!r}") from None


def as_vector(name: str, value: ArrayLike) -> Array:
    """Return `value` as three finite doubles."""
    vector = as_array(name, value, "three numbers")
    if vector.shape != (3,):
        raise ValueError(f"{name} must have shape (3,), not {vector.shape}")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite, not {vector.tolist()}")
    return vector


def as_positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return `value` as a finite float above zero."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0.0 or (or_zero and number == 0.0)):
            return number
    allowed = "of 0 or more" if or_zero else "above 0"
    raise ValueError(f"{name} must be a finite number {allowed}, not {value!r}")
