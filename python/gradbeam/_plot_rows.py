"""The plot of a study: lines or a heat map over two of its axes, and a panel for some values of the others."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, to_hex

from . import _native
from ._arrays import Values, varying_axes
from ._ticks import PLAIN, RoundIn, Unit, fitting, show_in, text

#: An axis of more values than this is shown as a map, and by no more lines.
LINE_LIMIT = 7
USUAL_PANELS, PANELS_IN_ROW = 6, 3
PANEL_INCHES = (4.4, 3.4)
#: Values that turn back more often than a sweep there and back are drawn as points.
MOST_TURNS = 2
#: Values whose ratios differ by less than this, and that span the second factor, get a logarithmic axis.
EVEN_RATIOS, LEAST_LOGARITHMIC = 1e-6, 10
#: A slice may lie outside its axis by this share of it.
SLICE_MARGIN = 1e-3
CAPTION_DIGITS = 4
#: A line whose order matters has an arrow at each of these shares of its length.
ARROWS = np.linspace(0.04, 0.94, 10)


def _spread(count: int, limit: int) -> list[int]:
    return sorted({round(index) for index in np.linspace(0, count - 1, limit)})


def _turns(values: Values) -> list[int]:
    signs = np.sign(np.diff(values))
    return [int(index) + 1 for index in np.flatnonzero(signs[1:] * signs[:-1] < 0)]


def _is_logarithmic(values: Values) -> bool:
    if len(values) <= 2 or values.min() <= 0 or values.max() < LEAST_LOGARITHMIC * values.min():
        return False
    return bool(np.ptp(np.diff(np.log(values))) < EVEN_RATIOS)


def _draw_arrows(ax: Axes, xs: Values, ys: Values, colour: str) -> None:
    points = np.column_stack([xs, ys])[np.isfinite(xs + ys)]
    if len(points) < 2:
        return
    steps = np.diff(points, axis=0)
    way = np.cumsum(np.hypot(*(steps / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)).T))
    style = {"arrowstyle": "->", "color": colour, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 14}
    for step in np.searchsorted(way, np.multiply(ARROWS, way[-1])):
        ax.annotate("", tuple(points[step] + steps[step] / 2), tuple(points[step]), arrowprops=style)


@dataclass(frozen=True)
class Grid:
    """A study's arrays, with what a plot must know of them."""

    rows: Mapping[str, Values]
    swept: list[str]
    units: Mapping[str, Unit]
    #: The swept names along which each row starts from the one before.
    followed: Sequence[str]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.rows["status"].shape)

    def unit(self, name: str) -> Unit:
        return self.units.get(name, PLAIN)

    def fitted(self, *names: str) -> "Grid":
        """With units that fit a figure of these names."""
        units = fitting(*((self.unit(name), self.rows[name]) for name in names))
        return replace(self, units={**self.units, **dict(zip(names, units, strict=True))})

    def name_along(self, axis: int) -> str | None:
        """The first swept name that varies along this axis alone."""
        return next((name for name in self.swept if varying_axes(self.rows[name]) == [axis]), None)

    def values_along(self, name: str, axis: int) -> Values:
        return self.rows[name][tuple(slice(None) if other == axis else 0 for other in range(len(self.shape)))]

    def caption(self, axis: int, index: int) -> str:
        name = self.name_along(axis)
        if name is None:
            return f"index {index} of axis {axis}"
        return f"{name} = {text(self.values_along(name, axis)[index], self.unit(name), CAPTION_DIGITS)}"

    def slices(self, name: str, wanted: float | Sequence[float]) -> tuple[int, list[int]]:
        """The axis of a name, and the indices nearest to these values."""
        axes = varying_axes(self.rows[name]) if name in self.swept else []
        if len(axes) != 1:
            raise _native.InputError(f"`{name}` is no axis of the study's grid")
        values, targets = self.values_along(name, axes[0]), np.atleast_1d(wanted)
        margin = SLICE_MARGIN * np.ptp(values)
        if targets.min() < values.min() - margin or targets.max() > values.max() + margin:
            raise _native.InputError(f"`{name}` goes from {values.min():g} to {values.max():g}, in SI and radians")
        return axes[0], [int(np.abs(values - target).argmin()) for target in targets]


@dataclass(frozen=True)
class _Plane:
    """Two axes of a grid, at one index of each of the others."""

    grid: Grid
    along: int
    across: int | None
    fixed: Mapping[int, int]

    def __getitem__(self, name: str) -> Values:
        """With a row for each index across."""
        index = tuple(self.fixed.get(axis, slice(None)) for axis in range(len(self.grid.shape)))
        values = self.grid.rows[name][index]
        return np.atleast_2d(values.T if self.across is not None and self.across > self.along else values)

    def snapped(self) -> Values:
        return self["snapped"] == 1 if "snapped" in self.grid.rows else np.zeros(self["status"].shape, dtype=bool)

    def mark(self, ax: Axes, xs: Values, ys: Values, drawn: tuple[Values, ...]) -> None:
        snapped, status = self.snapped()[drawn], self["status"][drawn]
        touched = status == "touched"
        failed = (status != "converged") & ~touched
        if touched.any():
            ax.scatter(xs[touched], ys[touched], s=20, c="black", marker="+", label="touched", zorder=3)
        if snapped.any():
            ax.scatter(xs[snapped], ys[snapped], s=12, c="white", edgecolors="black", label="snapped", zorder=3)
        if failed.any():
            ax.scatter(xs[failed], ys[failed], s=20, c="crimson", marker="x", label="failed", zorder=3)
        if ax.get_legend_handles_labels()[0]:
            ax.legend(fontsize="small")

    def draw_lines(self, ax: Axes, x: str, y: str) -> None:
        rows = _spread(len(self[x]), LINE_LIMIT)
        xs, ys = self[x][rows], self[y][rows].astype(float)
        is_followed, turns = x in self.grid.followed, len(_turns(xs[0]))
        style = "-" if is_followed or turns <= MOST_TURNS else "."
        for row, along, up in zip(rows, xs, ys, strict=True):
            label = None if self.across is None else self.grid.caption(self.across, row)
            (line,) = ax.plot(along, up, style, label=label)
            if is_followed and (turns or self.snapped()[row].any()):
                _draw_arrows(ax, along, up, to_hex(line.get_color()))
        # A row with no value is marked at the foot of the chart.
        lowest = np.nanmin(ys) if np.isfinite(ys).any() else 0.0
        self.mark(ax, xs, np.nan_to_num(ys, nan=lowest), np.ix_(rows))
        ax.set(xlabel=x, ylabel=y)
        show_in(ax.xaxis, self.grid.unit(x))
        show_in(ax.yaxis, self.grid.unit(y))

    def draw_map(self, ax: Axes, names: tuple[str, str, str], columns: Values, norm: Normalize) -> None:
        x, up, result = names
        drawn = np.ix_(np.argsort(self[up][:, 0]), columns)
        xs, ys, values = (self[name][drawn].astype(float) for name in names)
        for set_scale, places in ((ax.set_xscale, xs[0]), (ax.set_yscale, ys[:, 0])):
            set_scale("log" if _is_logarithmic(places) else "linear")
        ax.pcolormesh(xs, ys, values, norm=norm, shading="nearest", rasterized=True)
        # No contour crosses the edge of a snap, where the result jumps.
        snapped = self.snapped()[drawn]
        at_edge = np.diff(snapped, axis=0, prepend=snapped[:1]) | np.diff(snapped, axis=1, prepend=snapped[:, :1])
        smooth = np.ma.masked_where(at_edge | np.isnan(values), values)
        if min(values.shape) > 1 and smooth.count() and norm.vmin is not None and norm.vmax is not None:
            unit = self.grid.unit(result)
            levels = RoundIn(unit[1]).tick_values(norm.vmin, norm.vmax)
            contours = ax.contour(xs, ys, smooth, levels, colors="black", linewidths=0.7, linestyles="solid")
            ax.clabel(contours, fmt=lambda level: text(level, unit), fontsize="small")
        self.mark(ax, xs, ys, drawn)
        ax.set(xlabel=x, ylabel=up)
        show_in(ax.xaxis, self.grid.unit(x))
        show_in(ax.yaxis, self.grid.unit(up))


def _ways(values: Values) -> dict[str, Values]:
    """The columns of each map: there and back if that is how the values go, and otherwise in their order."""
    turns = _turns(values)
    if len(turns) == 1:
        return {"there": np.arange(turns[0] + 1), "back": np.arange(turns[0], len(values))}
    return {"": np.argsort(values)}


def _new_axes(count: int, ax: Axes | None) -> list[Axes]:
    if count == 1:
        return [ax or plt.gca()]
    columns = min(count, PANELS_IN_ROW)
    rows = -(-count // columns)
    figure = plt.figure(figsize=(PANEL_INCHES[0] * columns, PANEL_INCHES[1] * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def plot_rows(
    grid: Grid, y: str, x: str | None, ax: Axes | None, kind: str | None, at: Mapping[str, float | Sequence[float]]
) -> Axes:
    shape = grid.shape
    slices = dict(grid.slices(name, wanted) for name, wanted in at.items())
    x = x or [name for name in grid.swept if name not in at or len(at) == len(grid.swept)][-1]
    along = (varying_axes(grid.rows[x]) or [len(shape) - 1])[-1]
    slices.pop(along, None)
    free = [axis for axis in range(len(shape)) if axis != along and axis not in slices]
    across = max(reversed(free), key=lambda axis: shape[axis], default=None)
    up = None if across is None or varying_axes(grid.rows[x]) != [along] else grid.name_along(across)
    if kind not in (None, "lines", "map") or kind == "map" and up is None:
        raise _native.InputError('`kind` is "lines", or "map" for two axes of a grid')
    is_map = kind == "map" or kind is None and across is not None and min(shape[along], shape[across]) > LINE_LIMIT
    grid = grid.fitted(x, *([up] if is_map and up else []), y)

    others = [axis for axis in free if axis != across]
    counts = [shape[axis] for axis in others]
    sliced = [dict(zip(slices, indices, strict=True)) for indices in itertools.product(*slices.values())]
    numbers = _spread(int(np.prod(counts)), max(USUAL_PANELS // len(sliced), 1))
    chosen = [dict(zip(others, map(int, np.unravel_index(number, counts)), strict=True)) for number in numbers]
    planes = [_Plane(grid, along, across, {**first, **rest}) for first in sliced for rest in chosen]
    ways = _ways(grid.values_along(x, along)) if is_map and up else {"": np.arange(shape[along])}
    panels = list(itertools.product(planes, ways))[: 1 if ax else None]

    axes = _new_axes(len(panels), ax)
    norm = Normalize()
    norm.autoscale(np.ma.masked_invalid([plane[y].astype(float) for plane, _ in panels]))
    for panel, (plane, way) in zip(axes, panels, strict=True):
        if is_map and up:
            plane.draw_map(panel, (x, up, y), ways[way], norm)
        else:
            plane.draw_lines(panel, x, y)
        captions = [grid.caption(axis, index) for axis, index in plane.fixed.items() if shape[axis] > 1]
        if captions or way:
            panel.set_title(", ".join(filter(None, [*captions, way])))
    if is_map and up:
        bar = axes[0].figure.colorbar(plt.cm.ScalarMappable(norm), ax=axes, label=y)
        show_in(bar.ax.yaxis, grid.unit(y))
    return axes[0]
