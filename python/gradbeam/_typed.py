"""The keys of each kind of `Result`, with their types. All values are in SI and radians."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Values
from ._results import Result


class _Arrays(Result):
    """Arrays of one length, some of whose names depend on the case."""

    def __getitem__(self, name: str) -> Values:
        values: Values = super().__getitem__(name)
        return values


class Fields(_Arrays):
    """Values along the beam, with the outputs of the model, such as `chi` and `M`."""

    x: Floats
    u: Floats
    w: Floats
    theta: Floats
    force_x: Floats
    force_z: Floats
    axial_force: Floats
    shear_force: Floats
    moment: Floats


class Reaction(Result):
    """What the support at `x` exerts on the beam."""

    x: float
    fx: float
    fz: float
    couple: float


class _Measures(Result):
    u_end: float
    w_end: float
    theta_start: float
    theta_end: float
    #: The signed w of greatest size.
    w_max: float
    #: None if the model implies no stored energy.
    energy: float | None


class Sensitivity(_Measures):
    """The exact derivative of each result by one name."""


class _Sensitivities(Result):
    def _part(self, name: str) -> type[Result]:
        return Sensitivity


class FieldSensitivity(_Arrays):
    """The exact derivatives of the displacements and of the angle by one name, at the points of the `fields`."""

    u: Floats
    w: Floats
    theta: Floats


class _FieldSensitivities(Result):
    def _part(self, name: str) -> type[Result]:
        return FieldSensitivity


class Mode(_Arrays):
    """The displacements of a mode of buckling or of vibration, the greatest being one."""

    x: Floats
    u: Floats
    w: Floats


class Equilibrium(_Measures):
    """One state of the beam. With `[vibration]` it also has `omega1` and on, and `frequency1` and on.

    A model's totals and unknown numbers are here too, under their own names.
    """

    _parts = {
        "fields": Fields,
        "reactions": Reaction,
        "modes": Mode,
        "sensitivities": _Sensitivities,
        "field_sensitivities": _FieldSensitivities,
    }

    status: str
    iterations: int
    #: Both are None under loads that are not conservative, unless the case has `[vibration]`.
    stable: bool | None
    unstable_modes: int | None
    snapped: bool
    #: Whether any state on the way here was unstable.
    passed_unstable: bool
    elements: int
    #: The estimated error of an automatic mesh.
    error: float | None
    in_range: bool
    reactions: list[Reaction]
    fields: Fields
    #: These two are there only with `[vibration]`.
    growth: float
    modes: list[Mode]
    #: By name; there only if any were asked for.
    sensitivities: Mapping[str, Sensitivity]
    field_sensitivities: Mapping[str, FieldSensitivity]
    #: There only if the status is "touched": which part the beam reaches, and at what loads.
    message: str


class Event(_Measures):
    """A fold, a branch point or flutter. With `[vibration]` it has the `omega` of its mode, and the state's roots."""

    _parts = {"modes": Mode}

    kind: Literal["fold", "branch", "flutter"]
    branch: int
    #: Of the traced parameter.
    value: float
    in_range: bool
    modes: list[Mode]


class PathPoints(_Arrays):
    """The equilibria along a path. The traced parameter is among the keys, under its own name."""

    branch: NDArray[np.int64]
    u_end: Floats
    w_end: Floats
    theta_start: Floats
    theta_end: Floats
    w_max: Floats
    in_range: NDArray[np.bool_]
    #: These hold None where they have no value.
    energy: Values
    stable: Values
    unstable_modes: Values
    event: Values


class EquilibriumPath(Result):
    """A path of equilibria. One that fails on its way keeps what it found, and has the cause in its `status`."""

    _parts = {"events": Event, "path": PathPoints}

    status: str
    parameter: str
    events: list[Event]
    #: Why each branch ends.
    ends: NDArray[np.str_]
    error: float | None
    path: PathPoints


class Finding(Result):
    """The worst agreement of one term with one independent value."""

    model: str
    term: str
    against: str
    #: None if it is not finite, or if the term was not tried.
    error: float | None
    limit: float
    entry: str
    state: str
    passed: bool


class Check(Result):
    """The check of a model's code."""

    _parts = {"checks": Finding}

    status: Literal["passed", "failed"]
    checks: list[Finding]


class WrongEntry(Result):
    entry: str
    #: Its row and column, counted from 1.
    place: NDArray[np.int64]
    theirs: float | None
    expected: float


class Comparison(Result):
    """The comparison of your element with a model's, or with its own residual."""

    _parts = {"wrong": WrongEntry}

    status: Literal["passed", "failed"]
    wrong: list[WrongEntry]
    explanation: str | None
    #: That at which the entries are `wrong`.
    state: Floats
    states_tried: int
    states_failed: int


class Parameter(Result):
    name: str
    #: Whether it rises with the loads.
    load: bool
    unit: str | None
    range: str
    default: str
    description: str


class Term(Result):
    name: str
    joined: bool
    internal: bool
    work: str
    integration: str
    symmetric: bool
    conservative: bool
    objective: bool
    residual_operations: int
    operations: int
    #: Otherwise it runs from a tape.
    generated: bool


class Equation(Result):
    """One of the strong form, or with `boundary` a natural boundary condition."""

    conjugate: str
    boundary: bool
    internal: str
    external: str
    #: What the terms at the ends add.
    at_ends: str
    #: Whether it is that of an unknown number, whose sides are integrated over the length.
    integral: bool
    #: The same three.
    latex: Mapping[str, str]


class Definition(Result):
    """A name that the equations use."""

    name: str
    text: str
    latex: str


class PartTerm(Result):
    """A term of a part, or one with rates, as it is written."""

    name: str
    internal: bool
    work: str


class Part(Result):
    """What a case can attach, in the section of this name."""

    _parts = {"parameters": Parameter, "terms": PartTerm}

    name: str
    description: str
    placement: Literal["along", "point", "once"]
    parameters: list[Parameter]
    terms: list[PartTerm]


class Further(Result):
    """What a model has beside u and w."""

    kind: Literal["field", "unknown", "total"]
    name: str
    unit: str | None
    description: str


class Model(Result):
    """What a model has, and the equations that follow from it."""

    _parts = {
        "parameters": Parameter,
        "further": Further,
        "terms": Term,
        "ends": PartTerm,
        "rate_terms": PartTerm,
        "equations": Equation,
        "definitions": Definition,
        "parts": Part,
    }

    name: str
    description: str
    fingerprint: str
    parameters: list[Parameter]
    further: list[Further]
    terms: list[Term]
    ends: list[PartTerm]
    rate_terms: list[PartTerm]
    basis_operations: int
    outputs: NDArray[np.str_]
    has_energy: bool
    equations: list[Equation]
    definitions: list[Definition]
    parts: list[Part]
