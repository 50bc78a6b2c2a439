"""Plots with matplotlib, which is imported only when one is asked for."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from ._results import Result, Rows, varying_axes

LINE_LIMIT = 24


def plot_result(result: Result, y: str | None, ax: Any) -> Any:
    ax = ax or plt.gca()
    if "path" in result:
        return _plot_path(result, y or "w_max", ax)
    fields, style = result["fields"], "--" if result["stable"] is False else "-"
    if y is None:
        ax.plot(fields["x"] + fields["u"], fields["w"], style)
        ax.set(xlabel="x + u", ylabel="w", aspect="equal", adjustable="datalim")
    else:
        ax.plot(fields["x"], fields[y], style)
        ax.set(xlabel="x", ylabel=y)
    return ax


def _plot_path(result: Result, y: str, ax: Any) -> Any:
    """Unstable parts are dashed. A piece that ends at an event takes the stability of its other end."""
    path = result["path"]
    x, at_event = path[result["parameter"]], np.not_equal(path["event"], np.array(None))
    unstable = np.equal(np.where(at_event[1:], path["stable"][:-1], path["stable"][1:]), False)
    pieces = np.where(np.diff(path["branch"]) == 0, unstable, -1)
    for run in np.split(np.arange(len(pieces)), np.flatnonzero(np.diff(pieces)) + 1):
        if len(run) and pieces[run[0]] >= 0:
            points = slice(run[0], run[-1] + 2)
            ax.plot(x[points], path[y][points], "--" if pieces[run[0]] else "-", color="C0")
    ax.plot(x[at_event], path[y][at_event], "o", color="C1")
    ax.set(xlabel=result["parameter"], ylabel=y)
    return ax


def plot_rows(rows: Rows, x: str, y: str, ax: Any) -> Any:
    ax, axis = ax or plt.gca(), (varying_axes(rows[x]) or [-1])[-1]
    xs, ys = (np.moveaxis(rows[name], axis, 0).reshape(rows.shape[axis], -1) for name in (x, y))
    lines = np.unique(np.linspace(0, xs.shape[1] - 1, LINE_LIMIT).round().astype(int))
    turns = np.count_nonzero(np.diff(np.sign(np.diff(xs[:, 0]))))
    ax.plot(xs[:, lines], ys[:, lines], "-" if turns <= 2 else ".")
    ax.set(xlabel=x, ylabel=y)
    return ax
