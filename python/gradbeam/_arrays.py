"""The arrays that results hold."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
#: An array whose kind of value depends on its name: numbers, counts, flags or texts.
Values = NDArray[Any]


def varying_axes(values: Values) -> list[int]:
    return [axis for axis in range(values.ndim) if (values != values.take([0], axis)).any()]
