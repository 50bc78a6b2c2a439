"""The arrays that users give, and that results hold."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native

Floats = NDArray[np.float64]
#: An array whose kind of value depends on its name: numbers, counts, flags or texts.
Values = NDArray[Any]


def varying_axes(values: Values) -> list[int]:
    return [axis for axis in range(values.ndim) if (values != values.take([0], axis)).any()]


def unmasked(name: str, value: object) -> NDArray[Any]:
    """The value as an array. NumPy alone would drop a mask, and leave what lies under it."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise _native.InputError(f"`{name}` has masked values; leave them out with `compressed()`, or fill them in")
    if isinstance(value, list | tuple) and value and not isinstance(value[0], numbers.Number):
        for item in value:
            unmasked(name, item)
    return np.asarray(value)
