"""Large deformations of strain-gradient elastic beams, magnetised ones included.

A case is the path of a case file, or a dict of the same shape. Keywords set its parameters and variables.
"""

from ._case import CaseWarning, ConvergenceError
from ._element import check_tangent, element, export
from ._native import VERSION as __version__
from ._native import InputError
from ._record import Record
from ._results import Result, Rows, Written
from ._single import applied_field, check, describe, equilibria, solve, trace
from ._sweep import sweep
from ._typed import (
    Check,
    Comparison,
    Equilibrium,
    EquilibriumPath,
    Event,
    Fields,
    Mode,
    Model,
    PathPoints,
    Reaction,
    Sensitivity,
)

__all__ = [
    "CaseWarning",
    "Check",
    "Comparison",
    "ConvergenceError",
    "Equilibrium",
    "EquilibriumPath",
    "Event",
    "Fields",
    "InputError",
    "Mode",
    "Model",
    "PathPoints",
    "Reaction",
    "Record",
    "Result",
    "Rows",
    "Sensitivity",
    "Written",
    "__version__",
    "applied_field",
    "check",
    "check_tangent",
    "describe",
    "element",
    "equilibria",
    "export",
    "solve",
    "sweep",
    "trace",
]
