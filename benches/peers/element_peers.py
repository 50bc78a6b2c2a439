"""The same elements from three other generators of code, each behind the signature of `gradbeam export --to c`.

Each is given the energy per length, and differentiates it itself. There are two ways to the tangent, and the benchmark
takes the faster: the Hessian of the whole energy, or that by the jets at each Gauss point with the sum of B^T D B.
"""

import sysconfig
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import casadi
import numpy as np
import symforce
import wrenfold
from numpy.polynomial import Polynomial, legendre
from wrenfold import sym

# No function here needs an epsilon against a singular point.
symforce.set_epsilon_to_zero()
symforce.set_log_level("error")

SIGNATURE = "void gradbeam_element(const double *q, double start, double h, const double *p, double *r, double *k)"
#: Where wrenfold's wheel puts its headers.
HEADERS = [
    sysconfig.get_path("include"),
    f"{sysconfig.get_path('data')}/include/site/python{sysconfig.get_python_version()}",
]

#: From a module with `sin`, `cos` and `sqrt`, the jets of each field, and the parameters.
Density = Callable[[Any, list[list[Any]], list[Any]], Any]


@dataclass(frozen=True)
class Element:
    model: str
    parameters: dict[str, float]
    fields: int
    #: Each with its Gauss points.
    densities: list[tuple[Density, int]]

    @property
    def size(self) -> int:
        return 6 * self.fields


def gradient(_: Any, jets: list[list[Any]], p: list[Any]) -> Any:
    u, w = jets
    e, along = u[1] + (u[1] ** 2 + w[1] ** 2) / 2, 1 + u[1]
    return (p[0] * e**2 + p[1] * (w[2] * along - w[1] * u[2]) ** 2 + p[2] * (w[3] * along - w[1] * u[3]) ** 2) / 2


def field(math: Any, jets: list[list[Any]], p: list[Any]) -> Any:
    along, across = 1 + jets[0][1], jets[1][1]
    return -p[3] * (math.cos(p[4]) * along + math.sin(p[4]) * across) / math.sqrt(along**2 + across**2)


def stretch_and_turn(math: Any, jets: list[list[Any]]) -> tuple[Any, Any]:
    u, w = jets[:2]
    square = (1 + u[1]) ** 2 + w[1] ** 2
    return math.sqrt(square), (w[2] * (1 + u[1]) - w[1] * u[2]) / square


def elastica(math: Any, jets: list[list[Any]], p: list[Any]) -> Any:
    stretch, turn = stretch_and_turn(math, jets)
    return (p[0] * (stretch - 1) ** 2 + p[1] * turn**2) / 2


def timoshenko(math: Any, jets: list[list[Any]], p: list[Any]) -> Any:
    (stretch, turn), gamma = stretch_and_turn(math, jets), jets[2]
    e, shear = stretch * math.cos(gamma[0]) - 1, stretch * math.sin(gamma[0])
    return (p[0] * e**2 + p[1] * (turn - gamma[1]) ** 2 + p[2] * shear**2) / 2


STIFF = {"EA": 100.0, "EI": 1.0}
ELEMENTS = {
    "gradient": Element("gradient", STIFF | {"B": 0.1}, 2, [(gradient, 9)]),
    "magnetised": Element("gradient", STIFF | {"B": 0.1, "m_hat": 3.0, "phi": 1.0}, 2, [(gradient, 9), (field, 6)]),
    "elastica": Element("elastica", STIFF, 2, [(elastica, 9)]),
    "timoshenko": Element("timoshenko", STIFF | {"GA": 30.0}, 3, [(timoshenko, 6)]),
}


@dataclass(frozen=True)
class Tools:
    math: Any
    symbol: Callable[[str], Any]
    #: Of one expression, by a list of symbols: the gradient and the Hessian, as lists.
    derivatives: Callable[[Any, list[Any]], tuple[list[Any], list[list[Any]]]]
    #: In a list of expressions, a list of symbols by a list of values.
    substitute: Callable[[list[Any], list[Any], list[Any]], list[Any]]
    is_zero: Callable[[Any], bool]


def shapes(xi: float) -> np.ndarray:
    """Derivatives 0 to 3, by xi, of the six quintics on [-1, 1]."""
    powers = [Polynomial.basis(n) for n in range(6)]
    conditions = np.array([[power.deriv(order)(end) for power in powers] for end in (-1, 1) for order in range(3)])
    basis = np.round(16 * np.linalg.inv(conditions)) / 16
    return np.asarray([[power.deriv(order)(xi) for power in powers] for order in range(4)] @ basis)


def work(tools: Tools, element: Element, q: list[Any], h: Any, p: list[Any], by_jets: bool) -> list[Any]:
    """The residual, and then the tangent by rows. Only its lower triangle is computed."""
    size, half = element.size, h / 2
    places = [
        [3 * (element.fields * node + own) + k for node in (0, 1) for k in range(3)] for own in range(element.fields)
    ]
    # In derivatives by xi the shape functions are numbers.
    scaled = [value * half ** (i % 3) for i, value in enumerate(q)]
    symbols = [[tools.symbol(f"jet{own}{order}") for order in range(4)] for own in range(element.fields)]
    listed = [symbol for own in symbols for symbol in own]
    energy: Any = 0
    forces: list[Any] = [0] * size
    matrix: list[list[Any]] = [[0] * size for _ in range(size)]
    for density, points in element.densities:
        by_x = [[symbol / half**order for order, symbol in enumerate(own)] for own in symbols]
        at_point = half * density(tools.math, by_x, p)
        first, second = tools.derivatives(at_point, listed)
        for xi, weight in zip(*legendre.leggauss(points), strict=True):
            table = shapes(xi)
            rows = [dict(zip(own, map(float, table[order]), strict=True)) for own in places for order in range(4)]
            rows = [{i: value for i, value in row.items() if abs(value) > 1e-14} for row in rows]
            jets = [sum(value * scaled[i] for i, value in row.items()) for row in rows]
            if not by_jets:
                energy += float(weight) * tools.substitute([at_point], listed, jets)[0]
                continue
            pairs = [(a, b) for a in range(len(rows)) for b in range(a + 1) if not tools.is_zero(second[a][b])]
            values = tools.substitute(first + [second[a][b] for a, b in pairs], listed, jets)
            moduli = dict(zip(pairs, values[len(first) :], strict=True))
            moduli |= {(b, a): value for (a, b), value in moduli.items()}
            for a, row in enumerate(rows):
                stress = [
                    sum(d * rows[b][j] for (c, b), d in moduli.items() if c == a and j in rows[b]) for j in range(size)
                ]
                for i, shape in row.items():
                    forces[i] += float(weight * shape) * values[a]
                    for j in range(i + 1):
                        matrix[i][j] += float(weight * shape) * stress[j]
    if by_jets:
        forces = [force * half ** (i % 3) for i, force in enumerate(forces)]
        matrix = [[entry * half ** (i % 3 + j % 3) for j, entry in enumerate(row)] for i, row in enumerate(matrix)]
    else:
        forces, matrix = tools.derivatives(energy, q)
    return forces + [matrix[max(i, j)][min(i, j)] for i in range(size) for j in range(size)]


def by_casadi(element: Element, by_jets: bool, folder: Path) -> Path:
    def derivatives(root: Any, by: list[Any]) -> tuple[list[Any], list[list[Any]]]:
        second, first = casadi.hessian(root, casadi.vcat(by))
        return casadi.vertsplit(first), [[second[i, j] for j in range(len(by))] for i in range(len(by))]

    def substitute(roots: list[Any], old: list[Any], new: list[Any]) -> list[Any]:
        return list(casadi.vertsplit(casadi.substitute(casadi.vcat(roots), casadi.vcat(old), casadi.vcat(new))))

    tools = Tools(casadi, casadi.SX.sym, derivatives, substitute, lambda entry: bool(entry.is_zero()))
    q, h, p = casadi.SX.sym("q", element.size), casadi.SX.sym("h"), casadi.SX.sym("p", len(element.parameters))
    listed = casadi.densify(casadi.vcat(work(tools, element, casadi.vertsplit(q), h, casadi.vertsplit(p), by_jets)))
    generator = casadi.CodeGenerator("peer.c")
    generator.add(casadi.Function("peer", [q, h, p], [listed[: element.size], listed[element.size :]], {"cse": True}))
    source = Path(generator.generate(f"{folder}/"))
    call = "const double *in[] = {q, &h, p}; double *out[] = {r, k}; peer(in, out, 0, 0, 0);"
    source.write_text(f"{source.read_text()}\n{SIGNATURE} {{ {call} }}\n")
    return source


def _by_diff(root: Any, by: list[Any]) -> tuple[list[Any], list[list[Any]]]:
    first = [root.diff(symbol) for symbol in by]
    return first, [[entry.diff(symbol) for symbol in by[: i + 1]] for i, entry in enumerate(first)]


def by_wrenfold(element: Element, by_jets: bool, folder: Path) -> Path:
    def substitute(roots: list[Any], old: list[Any], new: list[Any]) -> list[Any]:
        return list(sym.subs(sym.vector(*roots), list(zip(old, new, strict=True))))

    tools = Tools(sym, sym.symbols, _by_diff, substitute, lambda entry: bool(entry.is_identical_to(sym.zero)))
    size, count = element.size, len(element.parameters)

    def peer(q: Any, h: Any, p: Any) -> list[Any]:
        listed = work(tools, element, list(q), h, list(p), by_jets)
        return [
            wrenfold.OutputArg(sym.vector(*own), name) for name, own in (("r", listed[:size]), ("k", listed[size:]))
        ]

    vectors = [Annotated[sym.MatrixExpr, wrenfold.Shape(rows, 1)] for rows in (size, count)]
    peer.__annotations__ = {"q": vectors[0], "h": wrenfold.FloatScalar, "p": vectors[1]}
    code = wrenfold.generate_function(peer, wrenfold.CppGenerator())

    def span(name: str, rows: int) -> str:
        return f"wf::make_span({name}, wf::make_constant_value_pack<{rows}, 1>(), wf::make_constant_value_pack<1, 1>())"

    call = (
        f"theirs::peer<double>({span('q', size)}, h, {span('p', count)}, {span('r', size)}, {span('k', size * size)});"
    )
    source = folder / "peer.cpp"
    code = wrenfold.CppGenerator().apply_preamble(code, "theirs").replace("#pragma once", "")
    source.write_text(f'{code}\nextern "C" {SIGNATURE} {{ {call} }}\n')
    return source


def by_symforce(element: Element, by_jets: bool, folder: Path) -> Path:
    # These read the epsilon as they are imported.
    import symforce.symbolic as sf
    from symforce import codegen
    from symforce.values import Values

    def substitute(roots: list[Any], old: list[Any], new: list[Any]) -> list[Any]:
        return [sf.S(root).subs(dict(zip(old, new, strict=True))) for root in roots]

    tools = Tools(sf, sf.Symbol, _by_diff, substitute, lambda entry: bool(entry == 0))
    size, count = element.size, len(element.parameters)
    q, p = ([sf.Symbol(f"{name}{i}") for i in range(rows)] for name, rows in (("q", size), ("p", count)))
    listed = work(tools, element, q, sf.Symbol("h"), p, by_jets)
    inputs, outputs = Values(q=q, h=sf.Symbol("h"), p=p), Values(r=listed[:size], k=listed[size:])
    generated = codegen.Codegen(inputs, outputs, codegen.CppConfig(), name="peer").generate_function(folder)
    # Lists need nothing of Eigen.
    lines = [
        line
        for line in generated.generated_files[0].read_text().splitlines()
        if "Eigen" not in line and "pragma" not in line
    ]
    arrays = [
        f"(std::array<double, {rows}> *){name}"
        for name, rows in (("q", size), ("p", count), ("r", size), ("k", size * size))
    ]
    call = "sym::Peer<double>(*{}, h, *{}, {}, {});".format(*arrays)
    source = folder / "peer.cpp"
    source.write_text(
        "\n".join(["#include <array>", "#include <cmath>", *lines, f'extern "C" {SIGNATURE} {{ {call} }}\n'])
    )
    return source


PEERS = {"CasADi": by_casadi, "SymForce": by_symforce, "wrenfold": by_wrenfold}
