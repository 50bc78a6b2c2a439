"""Finds the angles at which to magnetise the pieces of a strip, so that a uniform field bends it into a wanted shape.

python program_a_shape.py [FIGURE]
"""

import sys

import gradbeam
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares

Array = NDArray[np.float64]

LENGTH, PIECES = 0.02, 10
ANGLES = [f"psi{piece}" for piece in range(PIECES)]
CASE = {
    "beam": {"length": f"{LENGTH} m", "elements": 2 * PIECES},
    "parameters": {
        "width": "3 mm",
        "thickness": "0.3 mm",
        "E": "1 MPa",
        "magnetisation": "100 kA/m",
        "field": "50 mT",
        "phi": "0 deg",
    },
    "supports": [{"x": 0, "type": "clamp"}],
    "segments": [
        {"from": f"{piece}*L/{PIECES}", "to": f"{piece + 1}*L/{PIECES}", "psi": name}
        for piece, name in enumerate(ANGLES)
    ],
}


def wanted_angle(x: Array) -> Array:
    """A wave that leaves the clamp along x and has no curvature at the free end, as the strip must."""
    return 0.7 * np.sin(1.5 * np.pi * x / LENGTH)


def bend(angles: Array) -> gradbeam.Equilibrium:
    return gradbeam.solve(CASE, sensitivities=ANGLES, **dict(zip(ANGLES, angles.tolist(), strict=True)))


def program() -> tuple[Array, float]:
    """The angles, and the root mean square of the axis's miss in radians."""

    def miss(angles: Array) -> Array:
        fields = bend(angles).fields
        return np.asarray(fields["theta"] - wanted_angle(fields["x"]))

    def jacobian(angles: Array) -> Array:
        rates = bend(angles).field_sensitivities
        return np.column_stack([rates[name]["theta"] for name in ANGLES])

    fit = least_squares(miss, np.zeros(PIECES), jacobian)
    return fit.x, float(np.sqrt(np.mean(fit.fun**2)))


def draw(angles: Array, path: str) -> None:
    state = bend(angles)
    ax = state.plot()
    x = np.linspace(0, LENGTH, 401)
    wanted = np.cumsum(np.exp(1j * wanted_angle((x[1:] + x[:-1]) / 2)) * np.diff(x))
    ax.plot(wanted.real[::10], wanted.imag[::10], ".", color="black", label="wanted")
    middles = (np.arange(PIECES) + 0.5) * LENGTH / PIECES
    u, w, theta = (np.interp(middles, state.fields["x"], state.fields[name]) for name in ("u", "w", "theta"))
    ax.quiver(middles + u, w, np.cos(theta + angles), np.sin(theta + angles), color="C3", label="magnetisation")
    ax.legend()
    ax.get_figure(root=True).savefig(path)  # type: ignore[union-attr]


if __name__ == "__main__":
    found, error = program()
    print("angles in degrees:", np.degrees(found).round(1), f"\nthe axis misses by {np.degrees(error):.2f} degrees")
    for figure in sys.argv[1:]:
        draw(found, figure)
