"""Ticks in a case's own units. The data stay in SI, so that a user's own lines fit the same axes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, Formatter, NullFormatter
from numpy.typing import ArrayLike

from . import _native

#: A unit's symbol, which is empty for a plain number, and its size in SI or radians.
Unit = tuple[str, float]
PLAIN: Unit = ("", 1.0)


class RoundIn(AutoLocator):
    """Ticks at round values of a unit of this size."""

    def __init__(self, size: float) -> None:
        super().__init__()
        self._size = size

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [value * self._size for value in super().tick_values(vmin / self._size, vmax / self._size)]


class _InUnit(Formatter):
    """All ticks in one format. The symbol stands at the end of the axis, whose label stays the bare name."""

    def __init__(self, unit: Unit, is_logarithmic: bool) -> None:
        self._symbol, self._size = unit
        self._is_logarithmic = is_logarithmic
        self._ticks: list[float] = []

    def set_locs(self, locs: Sequence[float]) -> None:
        self._ticks = [place / self._size for place in locs]

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _native.tick_text(x / self._size, self._ticks, self._is_logarithmic)

    def get_offset(self) -> str:
        return self._symbol


def text(value: float, unit: Unit, digits: int = 6) -> str:
    ((symbol, size),) = _native.fitting_units([(unit, 0.0)])
    return f"{value / size + 0.0:.{digits}g}" + ("°" if symbol == "deg" else f" {symbol}".rstrip())


def fitting(*axes: tuple[Unit, ArrayLike]) -> list[Unit]:
    """The units for the axes of one figure, from those of the case and the values along each."""
    sizes = [np.abs(np.asarray(values, dtype=float)) for _, values in axes]
    greatest = [float(size[np.isfinite(size)].max(initial=0.0)) for size in sizes]
    return _native.fitting_units([(unit, size) for (unit, _), size in zip(axes, greatest, strict=True)])


def show_in(axis: Axis, unit: Unit) -> None:
    symbol, size = unit
    if not symbol:
        return
    is_logarithmic = axis.get_scale() == "log"
    if not is_logarithmic:
        axis.set_major_locator(RoundIn(size))
    axis.set_major_formatter(_InUnit(unit, is_logarithmic))
    axis.set_minor_formatter(NullFormatter())
