"""The commands on one case or one element."""

import json
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._case import CaseLike, ConvergenceError, Source, names, settings, warn
from ._results import Result

Tangent = Literal["exact", "central", "forward"]


def _result(report: _native.Report) -> Result:
    warn(report.warnings, depth=2)
    return Result(json.loads(report.json), report.text)


def _run(command: str, source: Source, tangent: Tangent, sensitivities: Sequence[str] = ()) -> _native.Report:
    report = source.case().run(command, tangent, names(sensitivities))
    # A path that fails on its way keeps what it found, and has the cause in its status.
    if report.failed and "path" not in json.loads(report.json):
        raise ConvergenceError(report.text.strip())
    return report


def solve(case: CaseLike, /, *, tangent: Tangent = "exact", sensitivities: Sequence[str] = (), **values: Any) -> Result:
    """The equilibrium that raising the loads leads to, with its `fields` and `reactions`."""
    return _result(_run("solve", Source.of(case, values), tangent, sensitivities))


def trace(case: CaseLike, /, *, tangent: Tangent = "exact", **values: Any) -> Result:
    """The `path` in the parameter of the case's trace, and its `events`."""
    return _result(_run("trace", Source.of(case, values), tangent))


def equilibria(case: CaseLike, /, *, tangent: Tangent = "exact", **values: Any) -> list[Result]:
    """The distinct equilibria at the case's loads. The search cannot prove that it found them all."""
    return list(_result(_run("equilibria", Source.of(case, values), tangent))["equilibria"])


def check(model: str | None = None) -> Result:
    """Checks the generated residuals and tangents. The `status` is "passed" or "failed"."""
    return _result(_native.check(model))


def describe(model: str = "gradient") -> Result:
    """A model's parameters, terms, equations and fingerprint."""
    return _result(_native.describe(model))


def _numbers(values: ArrayLike, shape: tuple[int, ...], name: str) -> Any:
    array = np.asarray(values, dtype=np.float64)
    if array.shape != shape:
        raise _native.InputError(f"the {name} must have the shape {shape}, not {array.shape}")
    return array.tolist()


def element(
    state: ArrayLike, /, *, length: float = 1.0, model: str = "gradient", **values: Any
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """An element's residual and 12 x 12 tangent. The state is u, u', u'', w, w', w'' at each node in turn."""
    result = _result(_native.element(model, length, _numbers(state, (12,), "state"), settings(values), None))
    return result["residual"], result["tangent"]


def check_tangent(
    tangent: ArrayLike,
    state: ArrayLike,
    /,
    *,
    length: float = 1.0,
    model: str = "gradient",
    tolerance: float = 1e-6,
    **values: Any,
) -> Result:
    """Compares your own tangent with that of `element`. The result has the `wrong` entries and an `explanation`."""
    against = (_numbers(tangent, (12, 12), "tangent"), tolerance)
    return _result(_native.element(model, length, _numbers(state, (12,), "state"), settings(values), against))
