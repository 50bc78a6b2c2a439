"""Checks the soak's answers against `tests/reference/spectral.py`, which shares nothing with the finite element.

    cargo bench --bench soak -- 400 soak.jsonl
    python benches/soak/against_spectral.py soak.jsonl [COUNT]

The loading history is followed here too, by the rules of docs/theory.md and with none of the solver's methods: short
even steps, dense eigenvalues, and a viscous descent wherever the state is lost or turns unstable.
Needs numpy, scipy and jax.
"""

import copy
import functools
import json
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jax
import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import NDArray
from scipy.linalg import eigh, null_space

sys.path.insert(0, str(Path(__file__).parents[2] / "tests" / "reference"))
from spectral import Beam, complete

Vector = NDArray[np.floating[Any]]

DEGREE = 18
# Steps of the load: the longest, and the shortest, at which a critical point counts as found and is passed by BEYOND.
LONGEST, SHORTEST, BEYOND = 1 / 40, 1e-8, 1e-4
# In radians: the most that a step of the load may turn the beam, and the same for a step of a descent.
STEP_TURN, FALL_TURN = 0.1, 0.05
# A descent from just beyond a branch point that ends this near has found a stable branch.
NEARBY = 0.15
FALL_LIMIT = 5000
# Two states are one within this many times the tolerance, or the second, which is this method's own error.
SAME_STATE, OWN_ERROR = 10, 1e-4
# The arrays of a beam that depend on where its segment starts.
ARRAYS = ("V", "dV", "S", "wt", "to_mid", "factor")


class NoRestError(Exception):
    """A descent found no equilibrium."""


def new_beam(start: str, end: str, has_gradient: bool, place: float, segment: float) -> Any:
    def stiffness(x: Vector) -> Vector:
        return np.where(x > place, segment, 1.0)

    profile = {"EI": stiffness, "B": stiffness}
    return Beam(start, end, (0.0, place, 1.0), DEGREE, profile, smooth_chi=has_gradient)


@functools.cache
def compiled(start: str, end: str, has_gradient: bool) -> Callable[..., Any]:
    """The residual, the tangent and the slopes' derivatives, compiled once for all beams with these supports."""
    template = new_beam(start, end, has_gradient, 0.5, 1.0)

    def evaluate(arrays: dict[str, Any], y: Vector, p: dict[str, float]) -> Any:
        beam = copy.copy(template)
        vars(beam).update(arrays)
        fields = beam.fields(y[: beam.size])
        rates = jax.jacfwd(lambda z: [beam.fields(z)[name] for name in ("e", "theta")])(y[: beam.size])
        return beam.residual(y, p), jax.jacfwd(beam.residual)(y, p), fields, rates

    jitted: Callable[..., Any] = jax.jit(evaluate)
    return jitted


@dataclass
class Linearised:
    residual: Vector
    tangent: Vector
    fields: dict[str, Vector]
    # The derivatives of e and of theta at the Gauss points.
    strain_rate: Vector
    turn_rate: Vector


class History:
    def __init__(self, case: dict[str, Any]) -> None:
        self.case = case
        kind = case["start"], case["end"], case["fixed"]["B"] > 0
        rising = case["rising"]
        # A needless break off the middle would be an imperfection of a symmetric beam.
        needs_break = case["segment"] != 1 or rising["mid_fz"] != 0 or rising["mid_couple"] != 0
        self.place = case["place"] if needs_break else 0.5
        self.beam = new_beam(*kind, self.place, case["segment"])
        self.evaluate = functools.partial(compiled(*kind), {name: getattr(self.beam, name) for name in ARRAYS})
        self.size = self.beam.size
        self.conservative = rising["follower"] == 0 and (rising["pressure"] == 0 or case["end"] != "free")
        self.snapped = False

    def at(self, y: Vector, s: float) -> Linearised:
        p = complete({**self.case["fixed"], **{name: s * value for name, value in self.case["rising"].items()}})
        residual, tangent, fields, rates = jax.tree.map(np.asarray, self.evaluate(y, p))
        return Linearised(residual, tangent, fields, *rates)

    def metric(self, here: Linearised) -> Vector:
        """That of the viscous motion: the mean square change of the slope."""
        weights = self.beam.wt[:, None]
        metric: Vector = here.turn_rate.T @ (weights * here.turn_rate)
        metric += here.strain_rate.T @ (weights * here.strain_rate)
        return metric

    def softest(self, here: Linearised) -> tuple[float, Vector]:
        """The lowest real eigenvalue and its mode. The stiff axis is scaled down, or its round-off would hide them."""
        scales = np.where(np.arange(self.size) < self.beam.n, self.case["fixed"]["EA"] ** -0.5, 1.0)
        free = scales[:, None] * null_space(here.tangent[self.size :, : self.size] * scales)
        tangent, metric = (
            free.T @ whole[: self.size, : self.size] @ free for whole in (here.tangent, self.metric(here))
        )
        shift = 1e3
        while np.linalg.eigvalsh(tangent + tangent.T + 2 * shift * metric)[0] <= 0:
            shift *= 10
            if shift > 1e8:
                return -shift, np.zeros(self.size)
        if self.conservative:
            inverses, modes = eigh(
                metric, (tangent + tangent.T) / 2 + shift * metric, subset_by_index=[len(metric) - 1] * 2
            )
        else:
            inverses, modes = np.linalg.eig(np.linalg.solve(tangent + shift * metric, metric))
        index = np.argmax(np.where(inverses.imag == 0, inverses.real, 0))
        return 1 / inverses[index].real - shift, free @ modes[:, index].real

    def turn(self, here: Linearised, step: Vector) -> float:
        return float(np.abs(here.turn_rate @ step[: self.size]).max())

    def converge(self, y: Vector, s: float, reach: float) -> tuple[Vector, Linearised] | None:
        """Newton's method, whose corrections must stay within `reach`."""
        for count in range(12):
            here = self.at(y, s)
            step = -np.linalg.solve(here.tangent, here.residual)
            size = self.turn(here, step)
            if not size < reach:
                return None
            y = y + step
            if count > 0 and size < 1e-8:
                return y, here
            reach = reach if count == 0 else max(0.6 * size, 1e-7)
        return None

    def upwards(self, y: Vector, s: float, mode: Vector) -> float:
        """The sign with which a mode's first highest peak is positive."""
        step = np.zeros_like(y)
        step[: self.size] = 1e-6 * mode / np.abs(mode).max()
        w = self.at(y + step, s).fields["w"] - self.at(y - step, s).fields["w"]
        return float(np.sign(w[np.argmax(np.abs(w) > 0.98 * np.abs(w).max())]))

    def fall(self, y: Vector, s: float) -> Vector:
        """Implicit Euler steps of the viscous motion, each short and stable, until it rests in a stable state."""
        reach = 0.02 * FALL_TURN
        for _ in range(FALL_LIMIT):
            here = self.at(y, s)
            if here.fields["e"].min() < -1 / 3:
                break
            lowest, mode = self.softest(here)
            viscosity = max(0.0, -2 * lowest)
            for _ in range(60):
                matrix = here.tangent.copy()
                matrix[: self.size, : self.size] += viscosity * self.metric(here)
                step = -np.linalg.solve(matrix, here.residual)
                if self.turn(here, step) <= reach:
                    break
                viscosity = 2 * viscosity + 1e-4
            reach = min(1.2 * reach, FALL_TURN)
            if self.turn(here, step) < 1e-9:
                if lowest > 0:
                    return y
                step[: self.size] += 1e-4 * self.upwards(y, s, mode) * mode / self.turn(here, mode)
            y = y + step
        raise NoRestError

    def cross(self, y: Vector, s: float) -> Vector:
        """From a stable state just before a critical point to the state at `s`, just beyond it."""
        onward = self.converge(y, s, 1e-2)
        if onward and self.softest(onward[1])[0] > 0:
            return onward[0]
        stays = onward is not None and self.case["on_instability"] == "stay"
        try:
            rest = self.fall(onward[0] if onward else y, s)
        except NoRestError:
            if not stays:
                raise
            rest = None
        if onward and rest is not None and self.turn(onward[1], rest - y) < NEARBY:
            return rest
        if onward and stays:
            return onward[0]
        assert rest is not None
        self.snapped = True
        return rest

    def value_at(self, field: Vector, x: float) -> float:
        """From its values at the Gauss points of the piece that holds x."""
        piece = (self.beam.x > self.place) == (x > self.place)
        return float(Legendre.fit(self.beam.x[piece], field[piece], piece.sum() - 1)(x))

    def follow(self, points: int) -> dict[str, Any]:
        """The end of the history, with w at this many even points."""
        y, s, length, stable = np.zeros(self.beam.total), 0.0, LONGEST, True
        speed = np.inf
        while s < 1:
            goal = min(s + length, 1.0)
            found = self.converge(y, goal, float(np.clip(3 * speed * length, 1e-5, STEP_TURN)))
            is_stable = found is not None and self.softest(found[1])[0] > 0
            if found and (is_stable or not stable):
                speed = self.turn(found[1], found[0] - y) / (goal - s)
                y, s, length, stable = found[0], goal, min(1.5 * length, LONGEST), is_stable
            elif length > SHORTEST * max(s, 1e-10):
                length, speed = length / 3, 1.5 * speed
            else:
                s, length, speed = min(s * (1 + BEYOND), 1.0), s * BEYOND, np.inf
                y = self.cross(y, s)
                stable = self.softest(self.at(y, s))[0] > 0
        fields = self.at(y, 1.0).fields
        state = {name: float(value) for name, value in fields.items() if value.ndim == 0}
        w = [self.value_at(fields["w"], x) for x in np.linspace(0, 1, points)]
        return {"state": state, "w": w, "stable": stable if self.conservative else None, "snapped": self.snapped}


def judge(record: dict[str, Any]) -> str:
    answer = record["answer"]
    try:
        own = History(record["beam"]).follow(len(answer["w"]) if answer else 0)
    except NoRestError:
        own = None
    if own is None or answer is None:
        verdict = "no rest" if own is answer else "disagree"
    else:
        gaps = {name: own["state"][name] - value for name, value in answer["state"].items()}
        # Whole turns of a pinned beam leave its state as it is.
        turns = 2 * np.pi * round(gaps["theta_start"] / (2 * np.pi))
        gap = max(abs(value - turns * name.startswith("theta")) for name, value in gaps.items())
        gap = max(gap, np.abs(np.subtract(own["w"], answer["w"])).max())
        same_flags = own["stable"] == answer["stable"] and own["snapped"] == answer["snapped"]
        verdict = (
            "agree" if same_flags and gap <= max(SAME_STATE * record["beam"]["tolerance"], OWN_ERROR) else "disagree"
        )
    if verdict == "disagree":
        print(f"{json.dumps(record)}\n  spectral: {own}", flush=True)
    return verdict


def main() -> int:
    records = [json.loads(line) for line in Path(sys.argv[1]).read_text().splitlines()]
    records.sort(key=lambda record: record["seed"])
    counts = Counter(map(judge, records[: int(sys.argv[2])] if len(sys.argv) > 2 else records))
    print(dict(counts))
    return int("disagree" in counts)


if __name__ == "__main__":
    sys.exit(main())
