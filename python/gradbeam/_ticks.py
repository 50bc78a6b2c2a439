"""Ticks in a case's own units. The data stay in SI, so that a user's own lines fit the same axes."""

from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator, FuncFormatter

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


def text(value: float, unit: Unit, digits: int = 6) -> str:
    symbol, size = unit
    return f"{value / size + 0.0:.{digits}g}" + ("°" if symbol == "deg" else f" {symbol}".rstrip())


def show_in(axis: Axis, unit: Unit) -> None:
    """The symbol stands at the end of the axis, whose label stays the bare name."""
    symbol, size = unit
    if not symbol:
        return
    if axis.get_scale() == "linear":
        axis.set_major_locator(RoundIn(size))
    formatter = FuncFormatter(lambda value, _: text(value, ("", size)))
    formatter.set_offset_string(symbol)
    axis.set_major_formatter(formatter)
