"""Finds a material length scale from the deflections of microcantilevers of several thicknesses.

The data are SYNTHETIC: computed here with a known length scale, with seeded noise added. Put your own in their place.

    python identify_length_scale.py
"""

import gradbeam
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]

#: An epoxy cantilever in the modified strain-gradient theory, with one length scale for all three.
CASE = {
    "beam": {"length": "10*thickness"},
    "parameters": {"width": "235 um", "E": "1.44 GPa", "nu": 0.38, "l0": "scale", "l1": "scale", "l2": "scale"},
    "supports": [{"x": 0, "type": "clamp", "curvature": 0}],
    "loads": [{"x": "L", "fz": "force"}],
}
THICKNESSES = np.array([[20e-6], [38e-6], [75e-6], [115e-6]])
FORCES = np.array([0.5e-3, 1e-3, 2e-3])
TRUE_SCALE, NOISE = 17.6e-6, 0.01


def deflections(scale: float) -> tuple[Array, Array]:
    """The tip deflections, and their exact derivatives by the length scale."""
    rows = gradbeam.sweep(
        CASE, thickness=THICKNESSES, force=FORCES, scale=f"{scale} m", columns=["w_end"], sensitivities=["scale"]
    )
    return rows["w_end"].ravel(), rows["dw_end_dscale"].ravel()


def identify(measured: Array) -> tuple[float, float]:
    """The length scale and its standard error. The fit is in micrometres, on relative deflections."""
    fit = least_squares(
        lambda micrometres: deflections(micrometres[0] * 1e-6)[0] / measured - 1,
        x0=[5.0],
        jac=lambda micrometres: (deflections(micrometres[0] * 1e-6)[1] * 1e-6 / measured)[:, np.newaxis],
        bounds=(0, np.inf),
    )
    variance = 2 * fit.cost / (len(measured) - 1) / np.sum(fit.jac**2)
    return fit.x[0] * 1e-6, np.sqrt(variance) * 1e-6


if __name__ == "__main__":
    exact = deflections(TRUE_SCALE)[0]
    scale, error = identify(exact * (1 + NOISE * np.random.default_rng(1).standard_normal(exact.shape)))
    print(f"synthetic data made with {TRUE_SCALE * 1e6:.2f} um give {scale * 1e6:.2f} +- {error * 1e6:.2f} um")
