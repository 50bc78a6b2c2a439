"""The commands on one case or one model."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, unmasked
from ._case import CaseLike, ConvergenceError, FilePath, Setting, Source, Tangent, names, warn
from ._results import Result
from ._typed import Check, Equilibrium, EquilibriumPath, Model

_Kind = TypeVar("_Kind", bound=Result)


class _Search(Result):
    _parts = {"equilibria": Equilibrium}

    equilibria: list[Equilibrium]


def result_of(kind: type[_Kind], report: _native.Report) -> _Kind:
    warn(report.warnings, depth=2)
    result = kind(report.values(), report.text)
    parts: Sequence[Result] = result.equilibria if isinstance(result, _Search) else [result]
    for index, part in enumerate(parts):
        part._origin = (report, index)
    return result


def _run(
    command: str, source: Source, tangent: Tangent, sensitivities: Sequence[str] = (), start: Result | None = None
) -> _native.Report:
    if start is not None and start._origin is None:
        raise _native.InputError("`start` must be a result of this process; a copy or a pickle does not hold its state")
    report = source.case().run(command, tangent, names(sensitivities), None if start is None else start._origin)
    # A path that fails on its way keeps what it found, and has the cause in its status.
    if report.failed and "path" not in report.values():
        error = ConvergenceError(report.text.strip())
        vars(error)["__notes__"] = report.warnings
        raise error
    if report.text.startswith("touched"):
        warn([report.text.strip()], depth=2)
    return report


def solve(
    case: CaseLike,
    /,
    *,
    start: Equilibrium | Setting | None = None,
    tangent: Tangent = "exact",
    sensitivities: Sequence[str] = (),
    **values: Setting,
) -> Equilibrium:
    """The equilibrium that raising the loads leads to, with its `fields` and `reactions`.

    With an earlier result as its `start`, the beam goes on from that state, as all values move to their new ones.
    """
    if start is not None and not isinstance(start, Result):
        # A case may have a variable of this name.
        values["start"], start = start, None
    return result_of(Equilibrium, _run("solve", Source.of(case, values), tangent, sensitivities, start))


def trace(case: CaseLike, /, *, tangent: Tangent = "exact", **values: Setting) -> EquilibriumPath:
    """The `path` in the parameter of the case's trace, and its `events`."""
    return result_of(EquilibriumPath, _run("trace", Source.of(case, values), tangent))


def equilibria(case: CaseLike, /, *, tangent: Tangent = "exact", **values: Setting) -> list[Equilibrium]:
    """The distinct equilibria at the case's loads. The search cannot prove that it found them all."""
    return result_of(_Search, _run("equilibria", Source.of(case, values), tangent)).equilibria


def applied_field(case: CaseLike, X: ArrayLike, Z: ArrayLike, /, **values: Setting) -> tuple[Floats, Floats]:
    """Bx and Bz of all the sources together, with all loads on. They are NaN in a magnet, and off a field map."""
    places = np.stack(np.broadcast_arrays(unmasked("X", X), unmasked("Z", Z)), axis=-1).astype(np.float64)
    field = Source.of(case, values).case().field_at(places.ravel()).reshape(places.shape)
    return field[..., 0], field[..., 1]


def _is_case(given: CaseLike) -> bool:
    if isinstance(given, Mapping):
        return True
    text = os.fspath(given)
    return "\n" not in text and os.path.splitext(text)[1].lower() not in ("", ".vw")


def check(model: CaseLike | None = None, **values: Setting) -> Check:
    """Checks the residuals and tangents of all built-in models, or of one by its name, its path or its source.

    Given a case, it checks that one's model at its own parameters and states. The `status` is "passed" or "failed".
    """
    if model is not None and _is_case(model):
        return result_of(Check, Source.of(model, values).case().run("check", "exact", [], None))
    if values or isinstance(model, Mapping):
        raise _native.InputError("keywords go with a case; a plain check chooses its own values")
    return result_of(Check, _native.check(None if model is None else os.fspath(model)))


def describe(model: FilePath = "gradient") -> Model:
    """The parameters, terms, equations and fingerprint of a model, given by its name, its path or its source."""
    return result_of(Model, _native.describe(os.fspath(model)))
