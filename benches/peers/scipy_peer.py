"""The followed study with scipy's solve_bvp, on the strong form.

With no forces on the beam the unknowns are the angle, the moment mu, chi and chi'. The strain follows from
EA e + 2 mu chi / (1 + 2e)^2 = 0. Each case starts from the mesh of the one before and from an extrapolated state,
the Jacobians are given, and the displacements are a quadrature afterwards.
"""

import time

import numpy as np
from numpy.polynomial import legendre
from scipy.integrate import solve_bvp
from studies import ANGLES, EA, Array, Timed

AT_START, AT_END = np.zeros((4, 4)), np.zeros((4, 4))
AT_START[0, 0] = AT_START[1, 3] = AT_END[2, 1] = AT_END[3, 3] = 1
POINTS, WEIGHTS = legendre.leggauss(40)


def stretch_squared(y: Array) -> Array:
    work = 4 * y[1] * y[2] / EA
    return np.asarray(1 - work / (1 - work / (1 - work) ** 2) ** 2)


def series(beta: float, m_hat: float, tolerance: float) -> Array:
    def slopes(_: Array, y: Array) -> Array:
        square = stretch_squared(y)
        return np.array([y[2] / square, m_hat * np.sin(y[0] - phi), y[3], (y[2] - y[1] / square) / beta])

    def jacobian(x: Array, y: Array) -> Array:
        matrix, square = np.zeros((4, 4, len(x))), stretch_squared(y)
        matrix[0, 2], matrix[1, 0], matrix[2, 3] = 1 / square, m_hat * np.cos(y[0] - phi), 1
        matrix[3, 1], matrix[3, 2] = -1 / (square * beta), 1 / beta
        return matrix

    x, guess, before, tips = np.linspace(0, 1, 9), np.zeros((4, 9)), None, []
    for phi in ANGLES:  # noqa: B007 (the closures read it)
        found = solve_bvp(
            slopes,
            lambda start, end: AT_START @ start + AT_END @ end,
            x,
            guess,
            fun_jac=jacobian,
            bc_jac=lambda *_: (AT_START, AT_END),
            tol=tolerance,
            max_nodes=100_000,
        )
        if not found.success:
            raise RuntimeError(found.message)
        x, guess, before = found.x, found.y if before is None else 2 * found.y - before(found.x), found.sol
        y = found.sol((POINTS + 1) / 2)
        tip = np.sqrt(stretch_squared(y)) * np.exp(1j * y[0]) @ WEIGHTS / 2
        tips.append([tip.real - 1, tip.imag])
    return np.array(tips)


def run(betas: Array, m_hats: Array, tolerance: float) -> Timed:
    start = time.perf_counter()
    tips = np.array([[series(beta, m_hat, tolerance) for m_hat in m_hats] for beta in betas])
    return Timed(tips, time.perf_counter() - start)
