"""Plots with matplotlib, which is imported only when one is asked for."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ._arrays import Values, varying_axes

LINE_LIMIT = 24
#: Values that turn back more often than a sweep there and back are drawn as points.
MOST_TURNS = 2
#: What a piece of a path between two of its points is.
STABLE, UNSTABLE, BETWEEN_BRANCHES = 0, 1, -1


def plot_fields(fields: Mapping[str, Values], stable: bool | None, y: str | None, ax: Axes | None) -> Axes:
    """The deformed shape, or a field along the beam."""
    ax = ax or plt.gca()
    style = "--" if stable is False else "-"
    if y is None:
        ax.plot(fields["x"] + fields["u"], fields["w"], style)
        ax.set(xlabel="x + u", ylabel="w", aspect="equal", adjustable="datalim")
    else:
        ax.plot(fields["x"], fields[y], style)
        ax.set(xlabel="x", ylabel=y)
    return ax


def plot_path(path: Mapping[str, Values], x: str, y: str, ax: Axes | None) -> Axes:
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
    ax.set(xlabel=x, ylabel=y)
    return ax


def plot_rows(rows: Mapping[str, Values], x: str, y: str, ax: Axes | None) -> Axes:
    """A line for each choice of the other axes."""
    ax = ax or plt.gca()
    axis = (varying_axes(rows[x]) or [-1])[-1]
    xs, ys = (np.moveaxis(rows[name], axis, 0).reshape(rows[x].shape[axis], -1) for name in (x, y))
    lines = np.unique(np.linspace(0, xs.shape[1] - 1, LINE_LIMIT).round().astype(int))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(xs[:, 0]))))
    ax.plot(xs[:, lines], ys[:, lines], "-" if turns <= MOST_TURNS else ".")
    ax.set(xlabel=x, ylabel=y)
    return ax
