"""One element: its work, its export, and the check of your own."""

import numbers
import os
from collections.abc import Callable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, unmasked
from ._case import FilePath, Setting, names, settings, warn
from ._results import Result
from ._single import result_of
from ._typed import Comparison

#: A tangent, or a residual and a tangent.
Work = ArrayLike | tuple[ArrayLike, ArrayLike]
_Lists = tuple[list[float] | None, list[list[float]]]

#: No element of a model has fewer.
_UNKNOWNS_OF_U_AND_W = 12


def _floats(values: Any, name: str) -> Floats:
    try:
        return unmasked(name, values).astype(np.float64, casting="same_kind" if np.iscomplexobj(values) else "unsafe")
    except _native.InputError:
        raise
    except (TypeError, ValueError) as error:
        raise _native.InputError(f"the {name} must be an array of real numbers") from error


def _nested_lists(values: Any, dimensions: int, name: str, fewest: int = _UNKNOWNS_OF_U_AND_W) -> Any:
    """A vector or a square matrix. How many unknowns it must have is the model's to say."""
    array = _floats(values, name)
    shape = (max((*array.shape, fewest)),) * dimensions
    if array.shape != shape:
        raise _native.InputError(f"the {name} must have the shape {shape}, not {array.shape}")
    return array.tolist()


def _as_lists(work: Any, fewest: int) -> _Lists:
    if not (isinstance(work, tuple | list) and len(work) == 2 and np.ndim(work[1]) == 2):
        return None, _nested_lists(work, 2, "tangent", fewest)
    # A residual may be a column.
    return _floats(work[0], "residual").ravel().tolist(), _nested_lists(work[1], 2, "tangent", fewest)


def _states(state: ArrayLike | None) -> list[list[float]]:
    if state is None:
        return []
    states = np.atleast_2d(_floats(state, "state"))
    if states.ndim > 2 or states.size == 0:
        raise _native.InputError(f"give one state, or a state in each row; these have the shape {states.shape}")
    return [row.tolist() for row in states]


def element(
    state: ArrayLike, /, *, length: float = 1.0, model: FilePath = "gradient", **values: Setting
) -> tuple[Floats, Floats]:
    """An element's residual and tangent. The state is u, u', u'', w, w', w'' at each node in turn.

    A model's further fields follow those at each node, and its unknown numbers come last.
    """
    report = _native.element(os.fspath(model), length, _nested_lists(state, 1, "state"), settings(values))
    result = result_of(Result, report)
    return result["residual"], result["tangent"]


def check_tangent(
    tangent: Work | Callable[[Floats], Work],
    state: ArrayLike | None = None,
    /,
    *,
    length: float = 1.0,
    model: FilePath | None = "gradient",
    tolerance: float = 1e-6,
    **values: Setting,
) -> Comparison:
    """Compares your own element with `element`. The result has the `wrong` entries and an `explanation`.

    Give its tangent at one `state`, or its residual and its tangent. Or give a function from a state to either: it is
    tried at each row of `state`, or with none at 25 seeded states.

    With `model=None`, a function of any size and any theory is compared with differences of its own residual. `state`
    may then also be the number of its unknowns.
    """
    if not callable(tangent):
        if state is None or model is None:
            raise _native.InputError("a tangent needs its state and a model; without those, give a function")
        work, at = _as_lists(tangent, _UNKNOWNS_OF_U_AND_W), _nested_lists(state, 1, "state")
        return result_of(Comparison, _native.compare(os.fspath(model), length, at, settings(values), work, tolerance))

    def function(at: list[float]) -> _Lists:
        # Differences take steps that may leave the function's range.
        with np.errstate(all="ignore"):
            return _as_lists(tangent(np.array(at)), fewest=1)

    if model is not None:
        report = _native.compare_function(
            os.fspath(model), length, _states(state), settings(values), function, tolerance
        )
    elif values or state is None:
        raise _native.InputError(
            "without a model, give the function's states or the number of its unknowns, and no parameters"
        )
    else:
        is_count = isinstance(state, numbers.Integral)
        states = _native.seeded_states(max(np.asarray(state).item(), 0)) if is_count else _states(state)
        report = _native.check_against_residual(function, states, tolerance)
    return result_of(Comparison, report)


def export(
    model: FilePath = "gradient",
    to: Literal["c", "fortran", "uel", "python", "latex"] = "python",
    parameters: str | Sequence[str] = (),
    *,
    output: FilePath | None = None,
    name: str | None = None,
    deck: FilePath | None = None,
    **values: Setting,
) -> str:
    """A model's element as source code, which also goes to any `output`.

    The `parameters` are its arguments, in their order. Keywords are built in, and terms that are then zero are left
    out. With `to="uel"`, a sample input deck goes to any `deck`.
    """
    report = _native.export(os.fspath(model), to, names(parameters), settings(values), name, [output, deck])
    warn(report.warnings, depth=1)
    return report.text
