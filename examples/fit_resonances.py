"""Finds Young's modulus and a material length scale from the resonances of microcantilevers of several thicknesses.

The data are SYNTHETIC: computed here with known constants, with seeded noise added. Put your own in their place.

    python fit_resonances.py [FIGURE]
"""

import sys

import gradbeam
import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]

#: A nickel cantilever in the modified couple stress theory. The two unknowns are in GPa and in micrometres.
CASE = {
    "beam": {"length": "5 mm"},
    "parameters": {"width": "1 mm", "nu": 0.31, "density": "8900 kg/m^3", "E": "(modulus) GPa", "l2": "(scale) um"},
    "supports": [{"x": 0, "type": "clamp"}],
    "vibration": {"modes": 2},
}
UNKNOWNS, RESULTS = ["modulus", "scale"], ["frequency1", "frequency2"]
THICKNESSES = np.array([2e-6, 3e-6, 5e-6, 10e-6, 15e-6])
TRUE_CONSTANTS, NOISE = np.array([200.0, 1.5]), 0.005


def resonances(constants: Array, thicknesses: Array = THICKNESSES) -> tuple[Array, Array]:
    """The frequencies, mode after mode, and their exact derivatives by the two constants."""
    modulus, scale = constants.tolist()
    rows = gradbeam.sweep(
        CASE, thickness=thicknesses, modulus=modulus, scale=scale, columns=RESULTS, sensitivities=UNKNOWNS
    )
    rates = [np.concatenate([rows[f"d{result}_d{name}"] for result in RESULTS]) for name in UNKNOWNS]
    return np.concatenate([rows[result] for result in RESULTS]), np.column_stack(rates)


def identify(measured: Array) -> tuple[Array, Array]:
    """The constants and their standard errors, from a fit of relative frequencies."""
    fit = least_squares(
        lambda constants: resonances(constants)[0] / measured - 1,
        x0=[150.0, 0.5],
        jac=lambda constants: resonances(constants)[1] / measured[:, np.newaxis],
        bounds=(0, np.inf),
    )
    variance = 2 * fit.cost / (len(measured) - len(UNKNOWNS))
    return fit.x, np.sqrt(variance * np.diag(np.linalg.inv(fit.jac.T @ fit.jac)))


def draw(measured: Array, constants: Array, path: str) -> None:
    """Without a length scale a frequency is in proportion to the thickness."""
    figure, ax = plt.subplots(figsize=(6, 4), layout="constrained")
    fine = np.linspace(THICKNESSES[0], THICKNESSES[-1], 100)
    for label, own in {"fitted": constants, "classical": np.array([constants[0], 0.0])}.items():
        ax.plot(fine * 1e6, resonances(own, fine)[0][: len(fine)] / (fine * 1e6), label=label)
    ax.plot(THICKNESSES * 1e6, measured[: len(THICKNESSES)] / (THICKNESSES * 1e6), "ko", label="synthetic data")
    ax.set(xlabel="thickness (µm)", ylabel="frequency1 / thickness (Hz/µm)")
    ax.legend()
    figure.savefig(path)


if __name__ == "__main__":
    exact = resonances(TRUE_CONSTANTS)[0]
    noisy = exact * (1 + NOISE * np.random.default_rng(1).standard_normal(exact.shape))
    found, errors = identify(noisy)
    for name, true, value, error in zip(UNKNOWNS, TRUE_CONSTANTS, found, errors, strict=True):
        print(f"synthetic data made with a {name} of {true:g} give {value:.3f} +- {error:.3f}")
    for name in sys.argv[1:]:
        draw(noisy, found, name)
