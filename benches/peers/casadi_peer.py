"""The standard studies in CasADi: the same element and mesh, generated C for this processor, sparse LDL, one thread."""

import subprocess
import time
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np
from numpy.polynomial import Polynomial, legendre
from scipy.linalg.lapack import dsygvx
from studies import ANGLES, EA, M_HATS, Array, Timed

TOLERANCE, BATCH = 1e-7, len(M_HATS)
MODES = 3


def shape_functions(h: float) -> list[Polynomial]:
    s = Polynomial([0, 1])
    return [
        -((s - 1) ** 3) * (1 + 3 * s + 6 * s**2),
        -((s - 1) ** 3) * s * (1 + 3 * s) * h,
        -((s - 1) ** 3) * s**2 * h * h / 2,
        s**3 * (10 - 15 * s + 6 * s**2),
        s**3 * (-4 + 7 * s - 3 * s**2) * h,
        (s - 1) ** 2 * s**3 * h * h / 2,
    ]


def element(h: float) -> Any:
    shapes = shape_functions(h)
    d, p, g = ca.SX.sym("d", 12), ca.SX.sym("p", 3), ca.SX.sym("g", 6)
    a, b = 1 + g[0], g[1]
    e, chi, dchi = (a * a + b * b - 1) / 2, g[3] * a - b * g[2], g[5] * a - b * g[4]
    density = (EA * e**2 + chi**2 + p[0] * dchi**2) / 2 - (p[1] * a + p[2] * b) / ca.sqrt(a * a + b * b)
    point = ca.Function("point", [g, p], list(ca.hessian(density, g)))
    r, k = ca.SX(12, 1), ca.SX(12, 12)
    for t, weight in zip(*legendre.leggauss(9), strict=True):
        dense = np.zeros((6, 12))
        for order in (1, 2, 3):
            values = [n.deriv(order)((t + 1) / 2) / h**order for n in shapes]
            dense[2 * order - 2, [0, 1, 2, 6, 7, 8]] = dense[2 * order - 1, [3, 4, 5, 9, 10, 11]] = values
        rows = ca.sparsify(ca.DM(dense))
        hessian, gradient = point(rows @ d, p)
        r += (rows.T * weight * h / 2) @ gradient
        k += (rows.T * weight * h / 2) @ (hessian @ rows)
    return ca.Function("element", [d, p], [r, ca.triu2symm(ca.triu(k))], {"cse": True})


def free_unknowns(elements: int) -> list[int]:
    return [i for i in range(6 * elements + 6) if i not in (0, 3, 4)]


def compiled(name: str, elements: int, folder: Path) -> Any:
    """Newton's correction, the "step", or the dense "tangent", mapped over a batch of cases."""
    library = folder / f"casadi-{version('casadi')}-{name}-{elements}.so"
    if not library.exists():
        size, free = 6 * elements + 6, free_unknowns(elements)
        re, ke = ca.SX.sym("r", 12, elements), ca.SX.sym("k", 12, 12 * elements)
        r, k = ca.SX(size, 1), ca.SX(size, size)
        for i in range(elements):
            at = slice(6 * i, 6 * i + 12)
            r[at] += re[:, i]
            k[at, at] += ca.triu2symm(ca.triu(ke[:, 12 * i : 12 * i + 12]))
        step = ca.SX.zeros(size)
        step[free] = -ca.ldl_solve(r[free], *ca.ldl(k[free, free], False))
        solve = ca.Function("solve", [re, ke], [step if name == "step" else ca.densify(k[free, free])])
        d, p = ca.MX.sym("d", size), ca.MX.sym("p", 3)
        local = ca.horzcat(*[d[6 * i : 6 * i + 12] for i in range(elements)])
        one = ca.Function("one", [d, p], [solve(*element(1 / elements).map(elements)(local, p))])
        generator = ca.CodeGenerator(f"{name}.c")
        generator.add(one.map(name, "serial", BATCH, [], []))
        source = generator.generate(f"{folder}/")
        flags = ["-O3", "-march=native", "-fno-math-errno", "-shared", "-fPIC"]
        subprocess.run(["gcc", *flags, source, "-o", library, "-lm"], check=True)
    return ca.external(name, str(library))


def mass_matrix(elements: int) -> Array:
    shapes, matrix = shape_functions(1 / elements), np.zeros((6 * elements + 6, 6 * elements + 6))
    own = np.array([[(a * b).integ()(1) / elements for b in shapes] for a in shapes])
    for first in range(0, 6 * elements, 3):
        at = first + np.array([0, 1, 2, 6, 7, 8])
        matrix[np.ix_(at, at)] += own
    free = free_unknowns(elements)
    return np.asfortranarray(matrix[np.ix_(free, free)])


def frequencies(d: Array, p: Array, elements: int, folder: Path) -> Callable[[], Array]:
    """What gives the lowest of the batch in `d` and `p`, by LAPACK's eigenvalues of M against K."""
    buffer, call = compiled("tangent", elements, folder).buffer()
    mass = mass_matrix(elements)
    size = len(mass)
    tangents = np.zeros((BATCH, size, size))

    def lowest() -> Array:
        buffer.set_arg(0, d.data)
        buffer.set_arg(1, p.data)
        buffer.set_res(0, tangents.data)
        call()
        found = [
            dsygvx(mass, k.T, jobz="N", range="I", il=size - MODES + 1, iu=size, overwrite_b=True) for k in tangents
        ]
        inverse_squares = np.array([values[MODES - 1 :: -1] for values, *_ in found])
        return np.asarray(inverse_squares**-0.5, dtype=np.float64)

    return lowest


def run(followed: bool, betas: Array, folder: Path, elements: int = 8, vibrates: bool = False) -> Timed:
    """Compilation and output are not timed. If it `vibrates`, the results are its frequencies."""
    buffer, call = compiled("step", elements, folder).buffer()
    d, p, step = np.zeros((BATCH, 6 * elements + 6)), np.zeros((BATCH, 3)), np.zeros((BATCH, 6 * elements + 6))
    buffer.set_arg(0, d.data)
    buffer.set_arg(1, p.data)
    buffer.set_res(0, step.data)

    def converge(beta: float, phi: float, tolerance: float) -> None:
        p[:, 0], p[:, 1], p[:, 2] = beta, M_HATS * np.cos(phi), M_HATS * np.sin(phi)
        for _ in range(60):
            call()
            d[:] += step
            if np.abs(step[:, 1::3]).max() < tolerance:
                return
        raise RuntimeError(f"no convergence at beta={beta}, phi={phi}")

    read = frequencies(d, p, elements, folder) if vibrates else lambda: d[:, [-6, -3]]
    tips, start = np.zeros((len(betas), BATCH, len(ANGLES), MODES if vibrates else 2)), time.perf_counter()
    for row, beta in enumerate(betas):
        d[:], history = 0, [np.zeros_like(d)] * 3
        for i, phi in enumerate(ANGLES):
            if followed:
                if i > 2:
                    d[:] = 3 * history[-1] - 3 * history[-2] + history[-3]
                converge(beta, phi, TOLERANCE)
                history = [*history[1:], d.copy()]
            else:
                d[:], steps = 0, max(1, int(np.ceil(phi / np.radians(40))))
                for j in range(1, steps + 1):
                    converge(beta, phi * j / steps, TOLERANCE if j == steps else 1e-2)
            tips[row, :, i] = read()
    return Timed(tips, time.perf_counter() - start)
