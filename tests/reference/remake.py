"""Makes the values of expected.csv again, without gradbeam, and compares them with that file.

    pip install numpy scipy jax
    python tests/reference/remake.py [CASE ...]

Each value is found with Legendre series of two degrees. Both must agree with the file to a hundredth of its tolerance.
"""

import csv
import sys
from collections import defaultdict
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import theories
from scipy.integrate import solve_ivp
from scipy.interpolate import barycentric_interpolate
from scipy.optimize import bisect, brentq
from spectral import Beam

DEGREES = (40, 56)
AGREEMENT = 0.01
PI = np.pi
COLUMN = {"start": "pin", "end": "roller"}
CENTRED = {"end": "clamp", "breaks": (0, 0.5, 1)}
EPSILON_0, HBAR_C = 8.8541878188e-12, 3.16152677e-26
#: The wire near the magnets: its length, its EA L²/EI, and the `dipole` of 1 A m².
WIRE, WIRE_AXIAL = 0.02, 16 * (20 / 0.6) ** 2
WIRE_DIPOLE = 1e-7 * 128e3 * 16 / (3e6 * 0.6e-3**2 * WIRE)


def loaded(fixed, loads, **beam):
    """The state that raising `loads` leads to."""

    def results(degree):
        model = Beam(degree=degree, **beam)
        found = model.report(model.ramp(fixed, loads), {**fixed, **loads})
        return {**found, "w_max": found["w_mid"]}

    return results


def buckled_column(gradient, load):
    """A side load leads it onto the buckled branch, and is then taken away."""

    def results(degree):
        model = Beam(degree=degree, **COLUMN)
        state = model.ramp({"B": gradient}, {"q": 0.5})
        state = model.ramp({"B": gradient, "q": 0.5}, {"fx": -16}, steps=160, y=state)
        state = model.ramp({"B": gradient, "fx": -16}, {"q": (0.5, 0)}, y=state)
        state = model.ramp({"B": gradient}, {"fx": (-16, -load)}, y=state)
        values = {"B": gradient, "fx": -load}
        return {**model.report(state, values), "stable": model.lowest(state, values)[0] > 0}

    return results


def first_branch(fixed, name, sign, below, above=0.1, **beam):
    """The load at which the straight beam's lowest eigenvalue is zero."""

    def results(degree):
        model = Beam(degree=degree, **beam)

        def lowest(load):
            values = {**fixed, name: sign * load}
            return model.lowest(model.newton(np.zeros(model.total), values), values)[0]

        return {"first_branch": brentq(lowest, above, below, xtol=1e-12)}

    return results


def first_fold(gradient):
    """The angle of a turning field at which the cantilever snaps."""

    def results(degree):
        model = Beam(degree=degree)
        fixed = {"B": gradient, "m": 10}
        state = model.ramp(fixed, {"phi": 4.35}, steps=80)
        return {"first_fold": model.fold(state, {**fixed, "phi": 4.35}, "phi", "u_end", 0.01)}

    return results


def count_by_shooting(couple, degrees):
    """The inextensible cantilever's equilibria: the curvatures at the clamp that leave none at the tip."""

    def results(_):
        starts = np.linspace(-2, 2, 4001) * np.sqrt(couple)

        def rates(_, state):
            angle, curvature = np.split(state, 2)
            return np.concatenate([curvature, -couple * np.sin(np.radians(degrees) - angle)])

        ends = solve_ivp(rates, (0, 1), np.concatenate([0 * starts, starts]), rtol=1e-10, atol=1e-10).y[:, -1]
        return {"count": np.count_nonzero(np.diff(np.sign(ends[len(starts) :])))}

    return results


def folding(fixed, name, control, step, convert=lambda value: value, **beam):
    """The first fold as `name` rises from zero, found in steps of the result `control`."""

    def results(degree):
        model = Beam(degree=degree, **beam)
        state = model.newton(np.zeros(model.total), fixed)
        return {"first_fold": convert(model.fold(state, fixed, name, control, step))}

    return results


def wire_near(magnets, **beam):
    """`magnets` are in lengths of the wire, degrees and A m²."""
    placed = [(x, z, np.radians(angle), moment) for x, z, angle, moment in magnets]
    found = loaded({"EA": WIRE_AXIAL}, {"dipole": WIRE_DIPOLE}, magnets=placed, **beam)
    return lambda degree: {name: WIRE * value for name, value in found(degree).items()}


def pull_in(length, width, thickness, modulus, gap, fringe=0.0, stress=0.0, lg=0.0, casimir=False, **beam):
    """The voltage, for a beam in SI."""
    bending, axial = modulus * width * thickness**3 / 12, 12 * (length / thickness) ** 2
    fixed = {
        "EA": axial,
        "B": (lg / length) ** 2,
        "C": axial * (lg / length) ** 2,
        "free_e": -stress / modulus,
        "fringe": fringe * length / width,
        "casimir": casimir * PI**2 * HBAR_C * width / (240 * length * bending),
    }

    def voltage(electric):
        return np.sqrt(2 * bending * electric / (EPSILON_0 * width * length))

    control = "w_mid" if "end" in beam else "w_end"
    return folding(fixed, "electric", control, gap / length / 30, voltage, gap=gap / length, **beam)


def arch_branch(degree):
    """The load at which the symmetric path of the bistable arch loses its stability."""
    model = Beam(degree=degree, **CENTRED, initial=lambda x: 0.15 * jnp.sin(2 * PI * x))
    fixed = {"EA": 1.2e5}
    below = model.ramp(fixed, {"mid_down": 18})

    def lowest(load):
        values = {**fixed, "mid_down": load}
        return model.lowest(model.ramp(fixed, {"mid_down": (18, load)}, steps=4, y=below), values)[0]

    # Newton's method fails on the point itself, so the eigenvalue is interpolated.
    loads = [18.1, 18.2, 18.3, 18.45, 18.5]
    return {"first_branch": float(barycentric_interpolate([lowest(load) for load in loads], loads, 0))}


def frequencies(fixed, loads, inertia=None, lead=None, **beam):
    """The lowest three, once `loads` are raised. A side load that is taken away again may `lead` the way."""

    def results(degree):
        model = Beam(degree=degree, **beam)
        state = model.ramp(fixed, lead) if lead else None
        state = model.ramp({**fixed, **(lead or {})}, loads, steps=200 if lead else 40, y=state)
        if lead:
            state = model.ramp({**fixed, **loads}, {name: (size, 0) for name, size in lead.items()}, y=state)
        roots = model.roots(state, {**fixed, **loads}, 6, **(inertia or {}))
        found = {f"omega{rank}": omega for rank, omega in enumerate(np.sort(roots.imag)[3:], 1)}
        return {**found, "growth": roots.real.max(), "stable": roots.real.max() < 1e-6}

    return results


def flutter(gradient, **damping):
    """The thrust at which Beck's column starts to grow, by bisection."""

    def results(degree):
        model = Beam(degree=degree)

        def excess(thrust):
            values = {"B": gradient, "along": -thrust}
            roots = model.roots(model.newton(np.zeros(model.total), values), values, 4, **damping)
            return roots.real.max() - (0 if damping else 1e-5)

        return {"first_flutter": bisect(excess, 5, 30, xtol=1e-9)}

    return results


def biased_resonator(degree):
    length, width, thickness = 200e-6, 20e-6, 2e-6
    bending, mass = 169e9 * width * thickness**3 / 12, 2330 * width * thickness
    electric = EPSILON_0 * width * 13**2 * length / (2 * bending)
    found = frequencies({"EA": 12 * (length / thickness) ** 2}, {"electric": electric}, gap=-0.01)(degree)
    return {"frequency1": found["omega1"] * np.sqrt(bending / mass) / (2 * PI * length**2)}


DEEP = np.radians(215)

#: models/exudyn is not among them: it is Exudyn's published result. Those in hard/, steps/ and spectra/ name their own.
RECIPES = {
    **{f"core/circle-B{b}": loaded({"B": b}, {"couple": 2 * PI}) for b in (0, 1)},
    **{f"core/tip-load-B{b}": loaded({"B": b}, {"fz": 5}) for b in (0, 0.001, 0.1, 1)},
    **{f"core/magnet-B{b}": loaded({"B": b, "phi": PI / 2}, {"m": 10}) for b in (0, 0.2)},
    **{f"core/elastica-B{b}": buckled_column(b, 21.6) for b in (0, 0.01, 0.05, 0.1, 0.2, 1)},
    "core/two-turns": loaded({"EA": 1e8}, {"couple": 4 * PI}),
    "core/tip-load-slender": loaded({"EA": 1e10}, {"fz": 5}),
    "core/axial-gradient": loaded({"EA": 200, "C": 5, "B": 0.05}, {"h": 30, "q": 20}),
    "core/membrane": loaded({"EA": 1e4, "B": 0.01}, {"q": 2000}, end="clamp", breaks=(0, 0.5, 1), smooth_chi=True),
    "models/coupled": loaded({"EA": 200, "C": 5, "B": 0.05, "D": 1.5}, {"fz": 4}),
    "models/hardening": loaded({"B": 0.05, "cubic": 0.3}, {"fz": 6}),
    **{f"paths/column-B{b}": first_branch({"B": b}, "fx", -1, 15, **COLUMN) for b in (0, 0.1)},
    "paths/column-curvature-fixed": first_branch({"B": 0.1}, "fx", -1, 25, curvature_fixed=("start", "end"), **COLUMN),
    "paths/field-reversed": first_branch({"B": 0.2}, "m", -1, 5),
    "paths/self-weight": first_branch({}, "h", -1, 10),
    **{f"paths/fold-B{b}": first_fold(b) for b in (0, 0.2)},
    "paths/perfect-column": buckled_column(0.1, 21.6),
    "paths/ends-crossed": buckled_column(0, 21.7),
    "paths/one-state": count_by_shooting(10, 90),
    "paths/three-states": count_by_shooting(10, 150),
    "paths/many-states": count_by_shooting(70, 165),
    "real/curvature-clamp": loaded({"B": 0.05}, {"fz": 5}, curvature_fixed=("start",)),
    "real/field-gradient": loaded({"B": 0.05, "phi": PI / 6}, {"m": 2, "gxx": 3, "gxz": 4, "gzz": -1.5}),
    "real/follower-tip": loaded({"B": 0.05}, {"follower": 8}),
    "real/foundation": loaded({"B": 0.01, "k": 200}, {"fz": 15}),
    "real/inner-couple": loaded({}, {"fz": 1, "mid_fz": -4, "mid_couple": 3}, breaks=(0, 0.37, 1)),
    "real/magnetic-tip": loaded(
        {"phi": 2 * PI / 3},
        {"m": 15},
        breaks=(0, 0.7, 1),
        profile={"EI": lambda x: 1 + 2 * (x > 0.7), "m": lambda x: 1.0 * (x > 0.7)},
    ),
    "real/magnetisation-wave": loaded(
        {"B": 0.01, "phi": PI / 2, "psi": 2 * PI}, {"m": 30}, profile={"psi": lambda x: x}
    ),
    "real/pressure": loaded({}, {"pressure": 13}),
    "real/taper": loaded({}, {"fz": 2}, profile={"EI": lambda x: (1 - x / 2) ** 3}),
    "real/thin-boundary-layer": loaded({"B": 1e-4}, {"fz": 5}),
    "devices/magnet": wire_near([(1, 1.5, 90, 0.5)]),
    "devices/magnets-and-tip": wire_near(
        [(0.25, 1.75, 110, 3), (2.25, -0.5, 20, 1)],
        breaks=(0, 0.7, 1),
        profile={"magnetised": lambda x: 1.0 * (x > 0.7)},
    ),
    "devices/magnet-jump": folding(
        {"EA": WIRE_AXIAL}, "dipole", "w_end", 0.01, lambda value: value / WIRE_DIPOLE, magnets=[(1.1, 0.5, PI / 3, 1)]
    ),
    "devices/pull-in-cantilever": pull_in(1000e-6, 100e-6, 10e-6, 188.28e9, -1e-6, fringe=0.42),
    "devices/pull-in-bridge": pull_in(250e-6, 50e-6, 1e-6, 169e9, -2e-6, fringe=0.65, stress=30e6, **CENTRED),
    "devices/pull-in-casimir": pull_in(2e-6, 0.2e-6, 0.02e-6, 160e9, 0.06e-6, lg=0.2e-6, casimir=True),
    "devices/pull-in-part": pull_in(
        200e-6, 20e-6, 2e-6, 169e9, 3e-6, breaks=(0, 0.5, 1), profile={"electric": lambda x: 1.0 * (x > 0.5)}
    ),
    "devices/thermal-buckling": first_branch({"B": 0.01}, "free_e", 1, 7e-4, above=1e-5, end="clamp"),
    "devices/bimorph": loaded({"B": 0.02}, {"q": -6, "free_chi": 3}),
    "devices/springs": loaded({"ku": 20, "kw": 5, "ktheta": 2}, {"fz": 12}),
    "devices/arch-215": folding(
        {"EA": 1e6 * DEEP**2},
        "mid_down",
        "w_mid",
        -0.002,
        lambda value: value / DEEP**2,
        start="pin",
        **CENTRED,
        initial=lambda x: DEEP * (0.5 - x),
    ),
    "devices/shallow-arch": folding(
        {"EA": 1.2e5}, "mid_down", "w_mid", -2e-4, **CENTRED, initial=lambda x: 0.045 * jnp.sin(2 * PI * x)
    ),
    "devices/bistable-arch": arch_branch,
    "devices/hook": loaded({"B": 0.01, "phi": 0.5}, {"m": 6, "fx": 8}, initial=lambda x: PI * x**2),
    "devices/tilted": loaded({}, {"q": -15}, initial=lambda x: PI / 3 + 0 * x),
    **{f"vibration/cantilever-B{b}": frequencies({"B": b}, {}) for b in (0, 0.01)},
    "vibration/pinned-curvature-held": frequencies(
        {"B": 0.1}, {}, start="pin", end="pin", curvature_fixed=("start", "end")
    ),
    "vibration/bent": frequencies({"B": 0.05}, {"fz": 5}),
    "vibration/magnetised": frequencies({"B": 0.02, "phi": 2}, {"m": 10}),
    "vibration/buckled": frequencies({}, {"fx": -4}, lead={"q": 0.5}),
    "vibration/buckled-strip": frequencies({"EA": 1e4, "B": 0.005}, {"u_end": -0.1}, lead={"q": 20}, end="clamp"),
    "vibration/axial-mode": frequencies({"EA": 100, "C": 0.5, "B": 0.01}, {}),
    "vibration/rotary-and-micro": frequencies({"EA": 2500, "B": 0.01}, {"q": 6}, {"rotary": 4e-4, "micro": 0.05}),
    "vibration/tip-mass": frequencies({}, {"fz": 2}, {"tip": 0.5, "tip_rotary": 0.01}),
    "vibration/taper": frequencies(
        {}, {"fz": 1}, {"mass": lambda x: 1 - x / 2}, profile={"EI": lambda x: (1 - x / 2) ** 3}
    ),
    "vibration/beck": flutter(0),
    "vibration/beck-B0.01": flutter(0.01),
    "vibration/beck-internal-damping": flutter(0, retardation=0.01),
    "vibration/beck-drag": flutter(0, drag=10),
    "vibration/beck-below": frequencies({}, {"along": -19}),
    "vibration/beck-above": frequencies({}, {"along": -22}),
    "vibration/biased-resonator": biased_resonator,
    **theories.RECIPES,
}


def main(cases):
    expected = defaultdict(list)
    with open(Path(__file__).with_name("expected.csv")) as file:
        for row in csv.DictReader(file):
            expected[row["case"]].append(row)
    differing = 0
    for case in cases or RECIPES:
        found = [RECIPES[case](degree) for degree in DEGREES]
        for row in expected[case]:
            values = [float(results[row["quantity"]]) for results in found]
            agrees = all(abs(value - float(row["value"])) <= AGREEMENT * float(row["tolerance"]) for value in values)
            differing += not agrees
            remark = "" if agrees else f"  DIFFERS: {values} against {row['value']}"
            print(f"{case},{row['verb']},{row['quantity']},{values[-1]:.12g},{row['tolerance']}{remark}", flush=True)
    print(f"{differing} values differ", file=sys.stderr)
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
