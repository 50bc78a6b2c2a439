"""Plots of one case with matplotlib, which is imported only when one is asked for."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Affine2D

from ._arrays import Values
from ._ticks import PLAIN, Unit, fitting, show_in

#: The marks of supports and loads count in pixels, of which an inch has this many.
PIXELS_IN_INCH = 110
#: The free share of the axes around a shape, for its marks.
MARGIN = 0.12
#: A direction's arrow: the first one's centre as shares of the axes, the step to the next, and its length in points.
FIRST_ARROW, ARROW_STEP, ARROW_POINTS = (0.1, 0.84), 0.2, 16
#: How the lines beside a shape are drawn, and the colours of a magnet's halves.
POLES = {"North": "#f09696", "South": "#96b4eb"}
LINES: dict[str, dict[str, Any]] = {
    "Heavy": {"color": "black", "linewidth": 3},
    "Faint": {"color": "0.7", "linewidth": 1},
    "Band": {"color": POLES["North"], "linewidth": 6, "zorder": 1, "solid_capstyle": "butt", "label": "magnetised"},
}
#: What a piece of a path between two of its points is.
STABLE, UNSTABLE, BETWEEN_BRANCHES = 0, 1, -1


#: The unit of a result by its name, if that is known.
UnitOf = Callable[[str], Unit | None]


def _label(ax: Axes, x: str, y: str, unit_of: UnitOf, is_shape: bool = False) -> None:
    """A shape has its length along either axis, whatever its deflection."""
    ax.set(xlabel=x, ylabel=y)
    along = [ax.dataLim.extents] * 2 if is_shape else [ax.dataLim.intervalx, ax.dataLim.intervaly]
    units = fitting((unit_of(x) or PLAIN, along[0]), (unit_of(y) or PLAIN, along[1]))
    show_in(ax.xaxis, units[0])
    show_in(ax.yaxis, units[1])


def _draw_sketch(ax: Axes, sketch: Mapping[str, Any]) -> None:
    in_pixels = Affine2D().scale(1 / PIXELS_IN_INCH) + ax.figure.dpi_scale_trans
    for anchor, strokes, colour in sketch["marks"]:
        mark = LineCollection(strokes, offsets=[anchor], offset_transform=ax.transData, linewidths=1)
        mark.set(transform=in_pixels, color="black" if colour is None else f"C{colour}")
        ax.add_collection(mark, autolim=False)
        ax.update_datalim([anchor])
    for points, kind in sketch["lines"]:
        x, z = np.array([list(point) for point in points], dtype=float).T
        if kind in POLES:
            ax.fill(x, z, facecolor=POLES[kind], edgecolor="0.7", alpha=0.6)
        else:
            ax.plot(x, z, **LINES[kind])
    if any(kind == "Band" for _, kind in sketch["lines"]):
        ax.legend(fontsize="small")
    for index, (label, angle) in enumerate(sketch["directions"]):
        centre = (FIRST_ARROW[0] + ARROW_STEP * index, FIRST_ARROW[1])
        tip = (ARROW_POINTS * np.cos(angle), ARROW_POINTS * np.sin(angle))
        ax.annotate("", centre, tip, "axes fraction", "offset points", arrowprops={"arrowstyle": "<-"})
        ax.annotate(label, centre, (0, ARROW_POINTS), "axes fraction", "offset points", ha="center", va="bottom")
    ax.margins(MARGIN)
    if sketch["magnification"] != 1:
        ax.set(aspect=sketch["magnification"], title=f"w is magnified {sketch['magnification']:g} times")


def _plot_modes(modes: Sequence[Mapping[str, Values]], ax: Axes, unit_of: UnitOf) -> Axes:
    for index, mode in enumerate(modes):
        ax.plot(mode["x"], mode["w"], color=f"C{index}", label=f"mode {index + 1}")
        ax.plot(mode["x"], mode["u"], ":", color=f"C{index}")
    _label(ax, "x", "w, and u dotted", unit_of)
    ax.legend()
    return ax


def plot_fields(
    result: Mapping[str, Any], y: str | None, ax: Axes | None, unit_of: UnitOf, sketch: Mapping[str, Any] | None
) -> Axes:
    """The deformed shape, a field along the beam, or the "modes"."""
    ax = ax or plt.gca()
    if y == "modes" and y in result:
        return _plot_modes(result["modes"], ax, unit_of)
    fields, style = result["fields"], "--" if result["stable"] is False else "-"
    if y is not None:
        ax.plot(fields["x"], fields[y], style)
        _label(ax, "x", y, unit_of)
        return ax
    is_curved = "Z" in fields and "X" in fields
    ax.plot(*((fields["X"], fields["Z"]) if is_curved else (fields["x"] + fields["u"], fields["w"])), style)
    _label(ax, "x", "Z" if is_curved else "w", unit_of, is_shape=True)
    ax.set(xlabel="X" if is_curved else "x + u", aspect="equal", adjustable="datalim")
    if sketch is not None:
        _draw_sketch(ax, sketch)
    return ax


def plot_path(path: Mapping[str, Values], x: str, y: str, ax: Axes | None, unit_of: UnitOf) -> Axes:
    """Unstable parts are dashed. A piece that ends at an event takes the stability of its other end."""
    ax = ax or plt.gca()
    at_event = np.not_equal(path["event"], np.array(None))
    stable = np.where(at_event[1:], path["stable"][:-1], path["stable"][1:])
    pieces = np.where(np.equal(stable, False), UNSTABLE, STABLE)
    pieces[np.diff(path["branch"]) != 0] = BETWEEN_BRANCHES
    for run in np.split(np.arange(len(pieces)), np.flatnonzero(np.diff(pieces)) + 1):
        if len(run) and pieces[run[0]] != BETWEEN_BRANCHES:
            points = slice(run[0], run[-1] + 2)
            ax.plot(path[x][points], path[y][points], "--" if pieces[run[0]] == UNSTABLE else "-", color="C0")
    ax.plot(path[x][at_event], path[y][at_event], "o", color="C1")
    _label(ax, x, y, unit_of)
    return ax
