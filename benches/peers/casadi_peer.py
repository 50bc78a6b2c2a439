"""The standard studies in CasADi: the same element and mesh, generated C for this processor, sparse LDL, one thread."""

import subprocess
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np
from numpy.polynomial import Polynomial, legendre
from studies import ANGLES, EA, M_HATS, Array, Timed

TOLERANCE, BATCH = 1e-7, len(M_HATS)


def element(h: float) -> Any:
    s = Polynomial([0, 1])
    shapes = [
        -((s - 1) ** 3) * (1 + 3 * s + 6 * s**2),
        -((s - 1) ** 3) * s * (1 + 3 * s) * h,
        -((s - 1) ** 3) * s**2 * h * h / 2,
        s**3 * (10 - 15 * s + 6 * s**2),
        s**3 * (-4 + 7 * s - 3 * s**2) * h,
        (s - 1) ** 2 * s**3 * h * h / 2,
    ]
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


def newton_step(elements: int, folder: Path) -> Any:
    """One compiled Newton correction, mapped over a batch of cases."""
    library = folder / f"casadi-{version('casadi')}-{elements}.so"
    if not library.exists():
        size = 6 * elements + 6
        free = [i for i in range(size) if i not in (0, 3, 4)]
        re, ke = ca.SX.sym("r", 12, elements), ca.SX.sym("k", 12, 12 * elements)
        r, k = ca.SX(size, 1), ca.SX(size, size)
        for i in range(elements):
            at = slice(6 * i, 6 * i + 12)
            r[at] += re[:, i]
            k[at, at] += ca.triu2symm(ca.triu(ke[:, 12 * i : 12 * i + 12]))
        step = ca.SX.zeros(size)
        step[free] = -ca.ldl_solve(r[free], *ca.ldl(k[free, free], False))
        solve = ca.Function("solve", [re, ke], [step])
        d, p = ca.MX.sym("d", size), ca.MX.sym("p", 3)
        local = ca.horzcat(*[d[6 * i : 6 * i + 12] for i in range(elements)])
        one = ca.Function("one", [d, p], [solve(*element(1 / elements).map(elements)(local, p))])
        generator = ca.CodeGenerator("step.c")
        generator.add(one.map("step", "serial", BATCH, [], []))
        source = generator.generate(f"{folder}/")
        flags = ["-O3", "-march=native", "-fno-math-errno", "-shared", "-fPIC"]
        subprocess.run(["gcc", *flags, source, "-o", library, "-lm"], check=True)
    return ca.external("step", str(library))


def run(followed: bool, betas: Array, folder: Path, elements: int = 8) -> Timed:
    """Compilation and output are not timed."""
    buffer, call = newton_step(elements, folder).buffer()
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

    tips, start = np.zeros((len(betas), BATCH, len(ANGLES), 2)), time.perf_counter()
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
            tips[row, :, i] = d[:, [-6, -3]]
    return Timed(tips, time.perf_counter() - start)
