"""Draws how the stiffness of a cantilever changes with its size, in each theory that gradbeam ships.

All have one material length of 1 µm, and the beam keeps its proportions.

    python size_effect.py size-effect.svg
"""

import sys

import gradbeam
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

THICKNESSES = np.geomspace(0.2e-6, 50e-6, 60)
SCALE = "1 um"
CASE = {
    "beam": {"length": "5*thickness"},
    "supports": [{"x": 0, "type": "clamp"}],
    "loads": [{"x": "L", "fz": "1e-8*E*thickness^2"}],
}
COMMON: dict[str, str | float] = {"width": "2*thickness", "E": "100 GPa"}
LAM: dict[str, str | float] = {"nu": 0.3, "l0": SCALE, "l1": SCALE, "l2": SCALE}
#: The model and the parameters of each theory. The flexoelectric length is flexo/√(permittivity·E).
THEORIES: dict[str, tuple[str, dict[str, str | float]]] = {
    "modified strain gradient": ("gradient", LAM),
    "the same with shear": ("timoshenko", LAM),
    "flexoelectric, open circuit": ("flexoelectric", {"permittivity": "10 nF/m", "flexo": "31.6 uC/m"}),
    "modified couple stress": ("gradient", {"nu": 0.3, "l2": SCALE}),
    "stress-driven nonlocal": ("stress_driven", {"lc": SCALE}),
    "simple gradient": ("gradient", {"lg": SCALE}),
    "shear alone": ("timoshenko", {"nu": 0.3}),
    "two-phase nonlocal, half local": ("nonlocal", {"lc": SCALE, "local_share": 0.5}),
}


def deflections(model: str, parameters: dict[str, str | float]) -> Array:
    case = {**CASE, "model": model, "parameters": {**COMMON, **parameters}}
    return np.asarray(gradbeam.sweep(case, thickness=THICKNESSES, columns=["w_end"])["w_end"], dtype=np.float64)


def stiffnesses() -> dict[str, Array]:
    """Of each theory, over that of the classical beam."""
    classical = deflections("elastica", {})
    return {name: classical / deflections(*theory) for name, theory in THEORIES.items()}


def draw(ratios: dict[str, Array], path: str) -> None:
    figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
    for name, ratio in ratios.items():
        ax.loglog(THICKNESSES * 1e6, ratio, label=name)
    ax.set(xlabel="thickness (µm)", ylabel="stiffness over that of the classical beam")
    ax.legend()
    figure.savefig(path)


if __name__ == "__main__":
    draw(stiffnesses(), sys.argv[1] if len(sys.argv) > 1 else "size-effect.svg")
