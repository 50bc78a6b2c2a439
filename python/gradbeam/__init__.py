"""Large deformations of strain-gradient elastic beams, magnetised ones included.

A case is the path of a case file, or a dict of the same shape. Keywords set its parameters and variables.
"""

from ._case import CaseWarning, ConvergenceError
from ._native import VERSION as __version__
from ._native import InputError
from ._results import Result, Rows, Written
from ._single import check, check_tangent, describe, element, equilibria, solve, trace
from ._sweep import sweep

__all__ = [
    "CaseWarning",
    "ConvergenceError",
    "InputError",
    "Result",
    "Rows",
    "Written",
    "__version__",
    "check",
    "check_tangent",
    "describe",
    "element",
    "equilibria",
    "solve",
    "sweep",
    "trace",
]
