"""How `remake.py` finds the values of the cases in fields/: each theory's energy, on the rod of `rod.py`."""

from collections import defaultdict

import numpy as np
from rod import Rod


def elastica(f, p):
    return (p["EA"] * f["eps"] ** 2 + f["kappa"] ** 2) / 2


def timoshenko(f, p):
    p = defaultdict(float, p)
    gradients = p["C"] * f["deps"] ** 2 + p["B"] * f["dkappa"] ** 2
    of_shear = p["S1"] * (f["dtheta"] - 2 * f["kappa"]) ** 2 + p["S2"] * (f["dtheta"] + f["kappa"]) ** 2 / 4
    return elastica(f, p) + (p["GA"] * f["shear"] ** 2 + gradients + of_shear) / 2


def two_phase(f, p):
    of_field = f["Mn"] * f["kappa"] - (f["Mn"] ** 2 + p["lc"] ** 2 * f["dMn"] ** 2) / 2
    return elastica(f, p) + (1 - p["share"]) * (of_field - f["kappa"] ** 2 / 2)


def flexoelectric(f, p):
    """For flexo·width = 1, and permittivity·width/thickness = 1.25."""
    potential = p["potential"] if "potential" in p else f["potential"]
    return elastica(f, p) - f["kappa"] * potential - 1.25 * potential**2 / 2


SHEAR = {"energy": timoshenko, "series": ("shear",)}
NONLOCAL = {
    "energy": two_phase,
    "series": ("Mn",),
    "at_ends": lambda f, p: -(1 - p["share"]) * p["lc"] * f["Mn"] ** 2 / 2,
}
STRESS_DRIVEN = {
    "energy": lambda f, p: elastica(f, p) + p["lc"] ** 2 * f["dkappa"] ** 2 / 2,
    "at_ends": lambda f, p: p["lc"] * f["kappa"] ** 2 / 2,
}
SIMPLE = {"start": "pin", "end": "roller"}
#: With no local share, only Mn determines kappa. So it too is held at the ends, where it is zero anyway.
ERINGEN = {**NONLOCAL, **SIMPLE, "held": [(name, side) for name in ("Mn", "kappa") for side in ("start", "end")]}


def loaded(fixed, loads, rotary=0.0, length=1.0, frequency=1.0, **rod):
    """The state that raising `loads` leads to. `length` and `frequency` are the units of the results."""

    def results(degree):
        model = Rod(degree=degree, **rod)
        state, values = model.ramp({"EA": 1e5, **fixed}, loads)
        fields, squares = model.fields(state), model.omega_squares(state, values, 3, rotary=rotary)
        omegas = {f"omega{rank}": frequency * omega for rank, omega in enumerate(np.sqrt(squares), 1)}
        return {**fields, **omegas, "w_max": length * fields["w_mid"], "stable": squares[0] > 0}

    return results


def epoxy(length, width, thickness, lengths, force=0.0, **rod):
    """A beam in SI, with Lam's three length scales and perhaps a force at its middle."""
    modulus, density, (l0, l1, l2) = 1.44e9, 1220, lengths
    area, inertia, shear = width * thickness, width * thickness**3 / 12, modulus / 2.76
    bending, gradient = modulus * inertia + 2 * shear * area * l0**2, shear * (2 * l0**2 + 4 * l1**2 / 5)
    fixed = {
        "EA": modulus * area * length**2 / bending,
        "GA": 5 / 6 * shear * area * length**2 / bending,
        "S1": 8 * shear * area * l1**2 / (15 * bending),
        "S2": shear * area * l2**2 / bending,
        "C": gradient * area / bending,
        "B": gradient * inertia / (bending * length**2),
    }
    frequency = np.sqrt(bending / (density * area)) / length**2
    loads = {"mid_fz": force * length**2 / bending}
    return loaded(fixed, loads, inertia / (area * length**2), length, frequency, **SHEAR, **rod)


def column(degree):
    return {"first_branch": Rod(degree=degree, **SHEAR, **SIMPLE).buckling_load({"EA": 1e5, "GA": 10}, (5, 7))}


RECIPES = {
    **{f"fields/shear-tip-GA{ga}": loaded({"EA": 1e7, "GA": ga}, {"fz": 1}, **SHEAR) for ga in (1, 50)},
    "fields/shear-slender": loaded({"EA": 1e9, "GA": 3e8}, {"fz": 10}, **SHEAR),
    "fields/shear-gradient": loaded({"GA": 30, "B": 0.02}, {"fz": 4, "couple": 1}, **SHEAR),
    "fields/shear-inner-load": loaded({"GA": 20}, {"mid_fz": 12, "fz": -1}, breaks=(0, 0.4, 1), **SHEAR),
    "fields/shear-magnetised": loaded({"GA": 20, "phi": 2}, {"m": 6, "q": -3}, **SHEAR),
    "fields/shear-column": column,
    "fields/shear-bent-modes": loaded({"EA": 1200, "GA": 385}, {"fz": 2}, rotary=1 / 1200, **SHEAR),
    "fields/couple-stress": epoxy(
        352e-6, 35.2e-6, 17.6e-6, (0, 0, 17.6e-6), 2e-3, breaks=(0, 0.5, 1), smooth=("shear",), **SIMPLE
    ),
    "fields/lam-modes": epoxy(120e-6, 40e-6, 20e-6, [17.6e-6] * 3),
    "fields/two-phase-tip": loaded({"lc": 0.1, "share": 0.3}, {"fz": 3}, **NONLOCAL),
    "fields/eringen-modes": loaded({"lc": 0.1, "share": 0}, {}, **ERINGEN),
    "fields/lim-modes": loaded({"lc": 0.1, "share": 4}, {}, **ERINGEN),
    "fields/stress-driven-small": loaded({"lc": 0.1}, {"fz": 1e-4}, **STRESS_DRIVEN),
    "fields/stress-driven-modes": loaded({"lc": 0.05}, {}, **STRESS_DRIVEN),
    "fields/flexo-open": loaded({}, {"fz": 3}, energy=flexoelectric, numbers=("potential",)),
    "fields/flexo-driven": loaded({}, {"fz": -1, "potential": 1.5}, energy=flexoelectric),
}
