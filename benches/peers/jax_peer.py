"""The standard studies in JAX: the same element and mesh in float64, batched by hand, on one core.

The batch is the last axis of every array, and the tangent is eliminated element by element. A scattered or sampled case
starts from a few Legendre terms of the inextensible beam, and a followed one from its last five rows.
"""

import math
import os
import time
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array as Batch
from jax import lax
from numpy.polynomial import Legendre, Polynomial, legendre
from studies import ANGLES, EA, Array, Timed, by_field, unsorted

os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false --xla_cpu_prefer_vector_width=512"
jax.config.update("jax_enable_x64", True)

ELEMENTS, POINTS, BATCH = 8, 9, 200
H = 1 / ELEMENTS
STRESSES = ELEMENTS, POINTS, BATCH
#: On the last correction. The error is about its square. With 3e-4, some batches of the sample would be off by 3e-5.
TOLERANCE = {"followed": 3e-5, "scattered": 3e-4, "sampled": 3e-5}
ITERATION_LIMIT = 40
GUESS_TERMS, PREDICTOR_ROWS = 6, 5
#: A sample is sorted into bands of angles this wide, and within each by its field.
ANGLE_BAND = 0.1
#: The unknowns of a node are u, u', u'', w, w', w''. The clamp holds u, w and w' by a penalty.
U, W, CLAMPED = [0, 1, 2, 6, 7, 8], [3, 4, 5, 9, 10, 11], np.array([0, 3, 4])
PENALTY = 1e40


def gauss_rule(count: int, length: float) -> tuple[Array, Array]:
    points, weights = legendre.leggauss(count)
    return (points + 1) * length / 2, weights * length / 2


def strain_rows() -> Array:
    """u', w', u'', w'', u''', w''' at the Gauss points, from an element's unknowns."""

    def monomials(x: Any, order: int) -> Array:
        return np.array([Polynomial.basis(power).deriv(order)(x) for power in range(6)])

    hermite = np.linalg.inv(np.array([monomials(x, order) for x in (0.0, H) for order in range(3)]))
    rows = np.zeros((6, POINTS, 12))
    for k in range(3):
        rows[2 * k][:, U] = rows[2 * k + 1][:, W] = monomials(gauss_rule(POINTS, H)[0], k + 1).T @ hermite
    return rows


def pointwise(g: Any, stress: Any, beta: Any, mx: Any, mz: Any) -> tuple[list[Any], dict[tuple[int, int], Any], Any]:
    """The gradient and upper Hessian of the energy density. The geometric stiffness takes the iterated stress."""
    du, b, a1, b1, a2, b2 = g
    a = 1 + du
    e, chi, moment = (a * a + b * b - 1) / 2, b1 * a - b * a1, beta * (b2 * a - b * a2)
    r = lax.rsqrt(a * a + b * b)
    along, across = (mx * a + mz * b) * r * r * r, (mz * a - mx * b) * r * r * r
    twist, c = across * r * r, along * r * r
    gradient = [
        EA * e * a + chi * b1 + moment * b2 + across * b,
        EA * e * b - chi * a1 - moment * a2 - across * a,
        *(-chi * b, chi * a, -moment * b, moment * a),
    ]
    hessian = {
        (0, 0): EA * a * a + stress + b1 * b1 + beta * b2 * b2 + c * b * b - 2 * twist * a * b,
        (0, 1): EA * a * b - a1 * b1 - beta * a2 * b2 - c * a * b + twist * (a * a - b * b),
        (1, 1): EA * b * b + stress + a1 * a1 + beta * a2 * a2 + c * a * a + 2 * twist * a * b,
        **{(0, 2): -b * b1, (0, 3): a * b1 + chi, (1, 2): a1 * b - chi, (1, 3): -a1 * a},
        **{(0, 4): -beta * b * b2, (0, 5): beta * a * b2 + moment},
        **{(1, 4): beta * a2 * b - moment, (1, 5): -beta * a2 * a},
        **{(2, 2): b * b, (2, 3): -a * b, (3, 3): a * a},
        **{(4, 4): beta * b * b, (4, 5): -beta * a * b, (5, 5): beta * a * a},
    }
    return gradient, hessian, (e, a, b)


class Element:
    """The element's matrix by its uu, uw and ww blocks, which skips the products that are zero."""

    def __init__(self) -> None:
        weights = gauss_rule(POINTS, H)[1]
        self.rows = strain_rows()
        self.to_residual = (self.rows * weights[:, None]).reshape(-1, 12).T
        pairs = list(pointwise(np.zeros(6), 0, 0, 0, 0)[1])
        to_matrix = np.stack([np.einsum("q,qa,qb->abq", weights, self.rows[i], self.rows[j]) for i, j in pairs], 2)
        to_matrix = to_matrix + to_matrix.transpose(1, 0, 2, 3) * np.array([i != j for i, j in pairs])[:, None]
        self.blocks: list[tuple[list[tuple[int, int]], Array]] = []
        where, offset = np.zeros((12, 12), int), 0
        for kind, (left, right) in enumerate([(U, U), (U, W), (W, W)]):
            entries = [(i, j) for i in left for j in right if kind == 1 or i <= j]
            terms = [n for n, (i, j) in enumerate(pairs) if i % 2 + j % 2 == kind]
            matrix = np.array([to_matrix[i, j, terms].ravel() for i, j in entries])
            self.blocks.append(([pairs[n] for n in terms], matrix))
            for n, (i, j) in enumerate(entries):
                where[i, j] = where[j, i] = offset + n
            offset += len(entries)
        self.where = np.column_stack([where, offset + np.arange(12)])

    def augmented(self, local: Batch, stress: Batch, *parameters: Batch) -> tuple[Batch, Any]:
        """The tangent with the negative residual as its last column, and the strain and slopes at the points."""
        jets = (self.rows.reshape(-1, 12) @ local).reshape(6, POINTS, BATCH)
        gradient, hessian, strain = pointwise(jets, stress, *parameters)
        parts = [matrix @ jnp.concatenate([hessian[pair] for pair in pairs]) for pairs, matrix in self.blocks]
        return jnp.concatenate([*parts, -self.to_residual @ jnp.concatenate(gradient)])[self.where], strain


def solve_dense(augmented: Batch) -> Batch:
    """Gauss-Jordan elimination. The barriers keep XLA from repeating work in each fused loop."""
    for i in range(len(augmented)):
        row = augmented[i] / augmented[i, i]
        augmented = lax.optimization_barrier((augmented - augmented[:, i : i + 1] * row).at[i].set(row))
    return augmented[:, -1]


def correction(element: Element, state: Batch, stress: Batch, *parameters: Batch) -> tuple[Batch, Batch]:
    """Newton's step for a state by node, unknown and case; and the stresses after it."""

    def forward(front: Batch, of_element: tuple[Batch, Batch]) -> tuple[Batch, Any]:
        k, strain = element.augmented(*of_element, *parameters)
        padded = [jnp.pad(front[:, :6], ((0, 6), (0, 6), (0, 0))), jnp.pad(front[:, 6:], ((0, 6), (0, 0), (0, 0)))]
        k = k + jnp.concatenate(padded, 1)
        rows = []
        for _ in range(6):
            rows.append(lax.optimization_barrier(k[0, 1:] / k[0, 0]))
            k = lax.optimization_barrier(k[1:, 1:] - k[1:, :1] * rows[-1])
        return k, (rows, strain)

    def backward(known: Batch, rows: list[Batch]) -> tuple[Batch, Batch]:
        for row in rows[::-1]:
            known = jnp.concatenate([(row[-1] - sum(row[i] * known[i] for i in range(len(known))))[None], known])
        return known[:6], known

    clamp = jnp.zeros((6, 7, BATCH)).at[CLAMPED, CLAMPED].set(PENALTY)
    front, (rows, (e, a, b)) = lax.scan(forward, clamp, (jnp.concatenate([state[:-1], state[1:]], 1), stress))
    tip = solve_dense(front)
    _, local = lax.scan(backward, tip, rows, reverse=True)
    slope = jnp.einsum("qa,eab->eqb", element.rows[:2].reshape(-1, 12), local)
    return jnp.concatenate([local[:, :6], tip[None]]), EA * (e + a * slope[:, :POINTS] + b * slope[:, POINTS:])


def first_guess(beta: Batch, m_hat: Batch, phi: Batch) -> Batch:
    """The state of an inextensible beam of a few terms. Load steps would take 16 iterations of the full mesh."""
    slopes = [Legendre.basis(k, [0, 1]) * np.sqrt(2 * k + 1) for k in range(GUESS_TERMS)]

    def at(x: Array, order: int = 0) -> Array:
        return np.array([slope.integ(lbnd=0).deriv(order)(x) for slope in slopes]).T

    x, weights = gauss_rule(GUESS_TERMS + 1, 1)
    stiffness = np.eye(GUESS_TERMS)[..., None] + ((at(x, 2).T * weights) @ at(x, 2))[..., None] * beta
    products = np.einsum("qi,qj,q->ijq", at(x), at(x), weights)

    def correct(count: Batch, terms: Batch) -> Batch:
        lag = jnp.where(count == 0, jnp.minimum(phi, 1.2), phi) - at(x) @ terms
        force = (at(x).T * weights) @ (m_hat * jnp.sin(lag)) - (stiffness * terms).sum(1)
        return terms + solve_dense(jnp.concatenate([stiffness + products @ (m_hat * jnp.cos(lag)), force[:, None]], 1))

    def field(slope: Batch, change: Batch) -> list[Any]:
        pieces = H / 2 * (slope[:-1] + slope[1:]) + H * H / 12 * (change[:-1] - change[1:])
        return [np.tri(ELEMENTS + 1, ELEMENTS, -1) @ pieces, slope, change]

    terms = lax.fori_loop(0, 3 + (phi.max() > 1.2) + (phi.max() > 2), correct, jnp.zeros((GUESS_TERMS, BATCH)))
    nodes = np.linspace(0, 1, ELEMENTS + 1, dtype=np.float64)
    theta, bend = at(nodes) @ terms, at(nodes, 1) @ terms
    a, b = jnp.cos(theta), jnp.sin(theta)
    return jnp.stack(field(a - 1, -b * bend) + field(b, a * bend), 1)


def converge(study: str, element: Element, state: Batch, stress: Batch, beta: Batch, m_hat: Batch, phi: Batch) -> Any:
    """The state and its stresses, by Newton's method from these."""

    def iterate(last: Any) -> Any:
        step, stress = correction(element, last[0], last[1], beta, m_hat * jnp.cos(phi), m_hat * jnp.sin(phi))
        return last[0] + step, stress, jnp.abs(step[:, 1::3]).max(), last[3] + 1

    def goes_on(last: Any) -> Any:
        return (last[2] > TOLERANCE[study]) & (last[3] < ITERATION_LIMIT)

    return lax.while_loop(goes_on, iterate, (state, stress, jnp.inf, 0))[:2]


def tips_alone(study: str, *case: Batch) -> Any:
    """u_end and w_end by case, each from nothing."""
    return converge(study, Element(), first_guess(*case), jnp.zeros(STRESSES), *case)[0][-1, ::3]


def tips_of(study: str, beta: Batch, m_hat: Batch) -> Any:
    """u_end and w_end by angle and case."""
    if study == "scattered":
        return lax.map(lambda phi: tips_alone(study, beta, m_hat, phi), ANGLES)
    element = Element()

    def next_row(carried: Any, row: Any) -> Any:
        (past, stress), (phi, weights) = carried, row
        state, stress = converge(study, element, jnp.tensordot(weights, past, 1), stress, beta, m_hat, phi)
        return (jnp.concatenate([state[None], past[:-1]]), stress), state[-1, ::3]

    known = [min(max(row, 1), PREDICTOR_ROWS) for row in range(len(ANGLES))]
    weights = np.array([[(-1.0) ** j * math.comb(rows, j + 1) for j in range(PREDICTOR_ROWS)] for rows in known])
    at_rest = jnp.zeros((PREDICTOR_ROWS, ELEMENTS + 1, 6, BATCH)), jnp.zeros(STRESSES)
    return lax.scan(next_row, at_rest, (ANGLES, weights))[1]


def compiled(solve: Callable[..., Any], inputs: Iterable[Array]) -> Callable[[], tuple[Array, float]]:
    """What solves each batch, and gives the results and the seconds. XLA's threads keep the core that they start on."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    batches = tuple(values.reshape(-1, BATCH) for values in inputs)
    program = jax.jit(lambda batches: lax.map(lambda batch: solve(*batch), batches)).lower(batches).compile()
    os.sched_setaffinity(0, cores)

    def timed() -> tuple[Array, float]:
        start = time.perf_counter()
        return np.asarray(program(batches)), time.perf_counter() - start

    return timed


@cache
def on_grid(study: str) -> Callable[[], tuple[Array, float]]:
    return compiled(partial(tips_of, study), by_field())


def run(study: str) -> Timed:
    """Compilation and output are not timed."""
    tips, seconds = on_grid(study)()
    return Timed(unsorted(tips), seconds)


def on_sample(cases: Array) -> Callable[[], Timed]:
    """The same for rows of beta, m_hat and phi. Like cases share a batch, and converge together."""
    _, m_hat, phi = cases.T
    order = np.lexsort((m_hat, np.floor(phi / ANGLE_BAND)))
    program = compiled(partial(tips_alone, "sampled"), cases[np.pad(order, (0, -len(order) % BATCH), "edge")].T)

    def timed() -> Timed:
        tips, seconds = program()
        return Timed(tips.transpose(0, 2, 1).reshape(-1, 2)[np.argsort(order)], seconds)

    return timed
