"""The standard studies as a smaller problem: the inextensible beam, with θ in 11 integrated Legendre polynomials.

Newton's method is written out as straight-line code, which Numba compiles for many cases at once.
"""

import math
import time
from collections.abc import Iterable
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numpy.polynomial import Legendre, legendre
from studies import ANGLES, Array, Timed, by_field, unsorted

llvmlite.binding.set_option("", "-force-vector-width=8")

TERMS, LANES, ITERATION_LIMIT = 11, 40, 40
#: On the last correction. The error is about its square.
TOLERANCE = 3e-4
#: One array has the terms of each lane, and then these.
BETA, M_HAT, PHI, SIZE, TIP_U, TIP_W, END = ((TERMS + k) * LANES for k in range(7))

POINTS, WEIGHTS = (legendre.leggauss(TERMS)[0] + 1) / 2, legendre.leggauss(TERMS)[1] / 2
#: They are orthonormal, so the bending stiffness is the identity.
SLOPES = [Legendre.basis(k, [0, 1]) * math.sqrt(2 * k + 1) for k in range(TERMS)]
BASIS = np.array([slope.integ(lbnd=0)(POINTS) for slope in SLOPES])
CURVATURE_RATES = np.array([slope.deriv()(POINTS) for slope in SLOPES])
GRADIENT = (CURVATURE_RATES * WEIGHTS) @ CURVATURE_RATES.T


def combination(factors: Iterable[float], name: str) -> str:
    return "(" + " + ".join(f"{factor:.17g} * {name}{k}" for k, factor in enumerate(factors) if factor) + ")"


def taylor(first: int, count: int) -> str:
    text = "0.0"
    for k in reversed(range(count)):
        text = f"({(-1) ** k / math.factorial(2 * k + first)!r} + z * {text})"
    return text


def angle_lines(prefix: str) -> list[str]:
    """The sine s and cosine t of `prefix` θ at each point. Polynomials vectorise, and are good to 1e-9."""
    lines = [f"c{j} = a[{j * LANES} + i]" for j in range(TERMS)]
    for q in range(TERMS):
        lines += [f"h = 0.5 * ({prefix} {combination(BASIS[:, q], 'c')})", "z = h * h"]
        lines += [f"hs = h * {taylor(1, 7)}", f"s{q} = 2 * hs * {taylor(0, 8)}", f"t{q} = 1 - 2 * hs * hs"]
    return lines


def newton_lines() -> list[str]:
    """The residual r and the tangent k, which is factorised as l·lᵀ/d as it is made."""
    lines = [f"beta, m, phi = a[{BETA} + i], a[{M_HAT} + i], a[{PHI} + i]", *angle_lines("phi -")]
    for j in range(TERMS):
        gradient = np.where(np.abs(GRADIENT[j]) > 1e-6, GRADIENT[j], 0)
        lines.append(f"r{j} = m * {combination(WEIGHTS * BASIS[j], 's')} - c{j}")
        lines += [f"r{j} -= beta * {combination(gradient, 'c')}"] if gradient.any() else []
        for k in range(j + 1):
            field = combination(WEIGHTS * BASIS[j] * BASIS[k], "t")
            lines.append(f"k{j}_{k} = m * {field} + beta * {gradient[k]:.17g} + {int(j == k)}")
            lines += [f"k{j}_{k} -= k{j}_{p} * l{k}_{p}" for p in range(k)]
            lines.append(f"l{j}_{k} = k{j}_{k} * d{k}" if k < j else f"d{j} = 1 / k{j}_{j}")
        lines += [f"r{j} -= l{j}_{k} * r{k}" for k in range(j)]
    for j in reversed(range(TERMS)):
        lines.append(f"r{j} = r{j} * d{j}" + "".join(f" - l{k}_{j} * r{k}" for k in range(j + 1, TERMS)))
    lines += [f"a[{j * LANES} + i] = c{j} + r{j}" for j in range(TERMS)]
    return [*lines, f"a[{SIZE} + i] = " + " + ".join(f"r{j} * r{j}" for j in range(TERMS))]


def for_all_lanes(lines: list[str]) -> Any:
    scope: dict[str, Any] = {}
    exec(f"def f(a):\n  for i in range({LANES}):\n" + "".join(f"    {line}\n" for line in lines), scope)
    return numba.njit("void(f8[::1])", fastmath=True, error_model="numpy")(scope["f"])


newton = for_all_lanes(newton_lines())
find_tips = for_all_lanes(
    [
        *angle_lines(""),
        f"a[{TIP_U} + i] = {combination(WEIGHTS, 't')} - 1",
        f"a[{TIP_W} + i] = {combination(WEIGHTS, 's')}",
    ]
)


def iterate(a: Array, phi: float, tolerance: float) -> None:
    a[PHI:SIZE] = phi
    for _ in range(ITERATION_LIMIT):
        newton(a)
        late = 0
        for i in range(LANES):
            late += a[SIZE + i] > tolerance * tolerance
        if late == 0:
            return
    raise RuntimeError("no convergence")


converge: Any = numba.njit(fastmath=True)(iterate)


def fill_tips(beta: Array, m_hat: Array, is_followed: bool, tips: Array) -> None:
    a, past = np.zeros(END), np.zeros((2, BETA))
    for block in range(len(tips)):
        a[:], past[:] = 0, 0
        a[BETA:M_HAT], a[M_HAT:PHI] = beta[block], m_hat[block]
        for row, phi in enumerate(ANGLES):
            if is_followed:
                for i in range(BETA):
                    now = a[i]
                    a[i] = 3 * (now - past[0, i]) + past[1, i] if row > 2 else now
                    past[1, i], past[0, i] = past[0, i], now
            else:
                # From the straight beam, by one correction at a smaller angle if the field is turned far.
                a[:BETA] = 0
                if phi > 1.2:
                    converge(a, min(0.5 * phi, 1.2), 1e9)
            converge(a, phi, TOLERANCE)
            find_tips(a)
            for i in range(LANES):
                tips[block, row, 0, i], tips[block, row, 1, i] = a[TIP_U + i], a[TIP_W + i]


solve_all: Any = numba.njit("void(f8[:, ::1], f8[:, ::1], b1, f8[:, :, :, ::1])", fastmath=True)(fill_tips)


def run(study: str) -> Timed:
    """Compilation and output are not timed."""
    beta, m_hat = (values.reshape(-1, LANES) for values in by_field())
    tips = np.zeros((len(beta), len(ANGLES), 2, LANES))
    start = time.perf_counter()
    solve_all(beta, m_hat, study == "followed", tips)
    seconds = time.perf_counter() - start
    return Timed(unsorted(tips), seconds)
