"""The four outputs of `export`, compiled and run."""

import random
import runpy

import gradbeam
import numpy as np
import pytest
import scipy.linalg
from exported import BUILDS, FORTRAN, LANGUAGES, Exported, Refused, distance, sizes_of, turned_state

LOADS = {"qx": 0.3, "qz": -0.7, "pressure": 1.1, "foundation": 2.0, "m_hat": 3.0, "phi": 1.0, "psi": 0.4}
LOADS |= {"gravity_load": 0.6, "g_xx": 0.5, "g_xz": -0.4, "g_zz": 0.2, "EA": 40.0, "EI": 1.3}
GRADIENTS = {"B": 0.1, "C": 0.7}
SHIPPED = {
    "gradient": GRADIENTS,
    "coupled": GRADIENTS | {"D": 0.4},
    "hardening": GRADIENTS | {"cubic": 0.8},
    "elastica": {},
    "timoshenko": GRADIENTS | {"GA": 25.0, "S1": 0.2, "S2": 0.3},
    "nonlocal": {"lc": 0.3, "local_share": 0.4},
    "stress_driven": {"lc": 0.3},
    "flexoelectric": {"flexo": 0.5, "permittivity": 0.8, "width": 0.9, "thickness": 0.6},
}
pytestmark = pytest.mark.filterwarnings("ignore:the model has terms at the ends")


def assert_agrees(model, arguments, length=0.6, languages=LANGUAGES, **settings):
    sizes, dice = sizes_of(model, length), np.random.default_rng(3)
    states = [0 * sizes] + [turned_state(dice, sizes, angle) for angle in (0.5, 1.6, 3.0, -2.2, -3.0)]
    expected = [gradbeam.element(state, length=length, model=model, **arguments, **settings) for state in states]
    for to in languages:
        code = Exported(to, model, list(arguments), **settings)
        for state, due in zip(states, expected, strict=True):
            assert distance(code.work(state, 0, length, list(arguments.values())), due, sizes) < 1e-12, to


def test_no_shipped_model_is_left_out(root):
    assert set(SHIPPED) == {path.stem for path in (root / "kernel/models").glob("*.vw")}


@pytest.mark.parametrize("model", SHIPPED)
def test_a_shipped_model_with_all_its_terms(model):
    assert_agrees(model, LOADS | SHIPPED[model])


def test_a_block_magnet(monkeypatch):
    monkeypatch.setitem(BUILDS, "fortran", ("element.f90", [*FORTRAN, "-std=f2008"]))
    keys = {"X": 1, "Z": 2, "angle": 0.4, "remanence": 1.2, "length": 1, "width": 0.5, "depth": 2}
    block = {f"block_magnets.{key}": value for key, value in keys.items()}
    assert_agrees("elastica", {"EA": 3.0, "EI": 0.5}, L=1, magnetisation=30, area=1, **block)


def random_model(seed):
    dice = random.Random(seed)
    further = dice.sample(["field s", "field m", "unknown q"], dice.randrange(4))
    leaves = ["u'", "w'", "k", "c", "0.3", "w''/4", "x", "w", "e", "chi/3"] + [line[-1] for line in further]
    forms = ["@ + @", "@ - (@ - @)", "(@)*-(@)", "-(@)^2", "(@)/2/3*(@)", "(-2 - (@)^2)^-3", "(1 + (@)^2)^(-3/2)"]
    forms += ["(2 + sin(@))^(1/3)", "(2 + cos(@))^k", "sqrt(3 + (@)^2)", "exp(-(@)^2)", "log(2 + (@)^2)", "tan(sin(@))"]
    forms += ["atan(@)", "atan2(-2 - (@)^2, @)", "asin(cos(@)/2)", "acos(sin(@)/2)", "sinh(tanh(@))", "cosh(sin(@))"]
    forms += ["abs(@ - 0.01)", "max(sin(@), 0.2) + min(0.9, cos(@))", "1/(2 + (@)^2)"]

    def expression(depth, leaves=leaves):
        if depth == 0:
            return dice.choice(leaves)
        return "".join(
            expression(depth - 1, leaves) if c == "@" else c for c in dice.choice(forms[: dice.choice([5, 99])])
        )

    lines = ["extends gradient", "parameter k = 1", "parameter c < 0 = -1", *further]
    bases = {"s": "s*delta(s) + s'*delta(s')", "m": "delta(m*e - m^2/2)", "q": "delta(q*chi + q^2)"}
    lines += [f"internal of_{line[-1]}: {bases[line[-1]]}" for line in further]
    for index in range(4):
        # The multiplier m has no prime, and so is no quintic.
        strain = dice.choice(["w'*({})", "(w'*({}))'"]).format(expression(1, [own for own in leaves if own != "m"]))
        lines.append(f"{dice.choice(['internal', 'external'])} t{index}: ({expression(2)})*delta(u' + {strain})")
    return "\n".join(lines) + "\n"


@pytest.mark.filterwarnings("ignore:.*changes nothing")
@pytest.mark.parametrize("seed", range(10))
def test_a_random_model(seed):
    assert_agrees(random_model(seed), {"EA": 3.0, "EI": 0.5, "k": 1.3}, c=-0.7)


@pytest.mark.filterwarnings("ignore:.*has no unit")
@pytest.mark.parametrize("length", [2e-8, 3e-6, 40.0])
def test_laboratory_units_and_defaults(length):
    sizes = {"thickness": length / 5, "width": length, "l2": length / 9, "l1": length / 7, "L": 5 * length}
    assert_agrees("timoshenko", sizes, length, ["c"], E="169 GPa", nu=0.28)


def test_parts_and_values_that_vary_along_the_element():
    keys = {"electrodes.voltage": 2.0, "prestrain.curvature": 0.4, "magnets.moment": 3e6, "taper": 0.3}
    settings = {"electrodes.gap": 2, "electrodes.permittivity": 1, "width": 1, "EA": 30, "EI": "(1 - taper*x)^3"}
    settings |= {"magnets.X": 2, "magnets.Z": 1, "magnets.angle": 1, "magnets.beam_moment": 2, "magnets.radius": 0.1}
    assert_agrees("elastica", keys, **settings)


@pytest.mark.parametrize("to", LANGUAGES)
def test_start_is_x_at_the_left_node(to):
    sizes = sizes_of("elastica", 0.5)
    state = turned_state(np.random.default_rng(1), sizes, 2)
    due = gradbeam.element(state, length=0.5, model="elastica", EA=30, EI="2 + sin(x + 0.7)", qz="max(x + 0.7, 1)^2.5")
    found = Exported(to, "elastica", [], EA=30, EI="2 + sin(x)", qz="max(x, 1)^2.5").work(state, 0.7, 0.5, [])
    assert distance(found, due, sizes) < 1e-12


def test_names_that_a_language_has_or_that_differ_only_in_case():
    names = ["int", "do", "np", "state", "residual", "t1", "xi", "half", "NAN", "y0", "K0", "k0", "k0_", "α", "β"]
    names += ["_", "__class__", "None", "PROPS", "du", "n" * 80, "n" * 81, "point", "e_", "real"]
    lines = [f"parameter {name} = 0    # */ ends?? a line \\" for name in names]
    stiffness = " + ".join(f"{index + 1}*{name}" for index, name in enumerate(names))
    model = "\n".join(["# coding: ü", "extends gradient", *lines, "EE = e^2", "ee = 2*EE"])
    model += f"\ninternal {'t' * 90}: ({stiffness})*ee*delta(w)\n"
    assert_agrees(model, {name: 0.1 + index**0.5 / 99 for index, name in enumerate(names)}, EA=1, EI=1)


@pytest.mark.parametrize("to", LANGUAGES)
def test_the_energy_the_mass_and_the_damping(to):
    values = {"EA": 1e4, "EI": 2.0, "GA": 900.0, "mass": 3.0, "drag": 0.6, "retardation": 0.01}
    code = Exported(to, "timoshenko", list(values), rotary_inertia=0.002, name="Beam_7")
    given = (0.0, 0.25, list(values.values()))
    state, direction = turned_state(np.random.default_rng(2), sizes_of("timoshenko", 0.25), 2.5), np.cos(np.arange(18))
    ahead, behind = (code.energy(state + step * direction, *given) for step in (1e-7, -1e-7))
    assert (ahead - behind) / 2e-7 == pytest.approx(code.work(state, *given)[0] @ direction, rel=1e-7)

    of_element = [
        code.work(0 * state, *given)[1],
        *(code.matrix(own, 0 * state, *given) for own in ("damping", "mass")),
    ]
    stiffness, damping, mass = np.zeros((3, 45, 45))
    for first in range(0, 36, 9):
        for total, own in zip((stiffness, damping, mass), of_element, strict=True):
            total[first : first + 18, first : first + 18] += own
    free = np.ix_(*[np.setdiff1d(np.arange(45), [0, 3, 36, 39])] * 2)
    zero, one = np.zeros((41, 41)), np.eye(41)
    pencil = np.block([[zero, one], [-stiffness[free], -damping[free]]]), np.block([[one, zero], [zero, mass[free]]])
    roots = scipy.linalg.eigvals(*pencil)
    case = {"model": "timoshenko", "beam": {"length": 1, "elements": 4}, "parameters": {"EA": 1e4, "EI": 2, "GA": 900}}
    case["supports"] = [{"x": x, "type": "pin"} for x in (0, 1)]
    case["vibration"] = {"mass": 3, "drag": 0.6, "retardation": 0.01, "rotary_inertia": 0.002}
    solved = gradbeam.solve(case)
    assert np.abs(roots - (solved.growth + 1j * solved.omega1)).min() < 1e-6 * solved.omega1


@pytest.mark.parametrize("to", LANGUAGES)
def test_the_terms_at_the_ends_under_the_longest_name(to):
    code = Exported(to, "stress_driven", ["EA", "EI", "lc", "retardation"], name="n" * 31)
    # The curvature is 0.3 at the left node, and 0.5 at the right one.
    given = (np.array([0, 0, 0, 0, 0, 0.3, 0, 0, 0, 0, 0, 0.5]), 0, 0.7, [9, 2, 0.1, 0.01])
    for end, flags, curvature in [("left", [0, 1, 0], 0.3), ("right", [0, 0, 1], 0.5)]:
        if to == "uel":
            energy = code.uel(*given, jprops=flags)[2] - code.energy(*given)
        else:
            (energy,) = code.call(f"_{end}_end_energy", [0], *given)
        assert energy == pytest.approx(2 * 0.1 * curvature**2 / 2, rel=1e-12)


def test_a_mass_from_the_density():
    mass = Exported("c", "elastica", ["E", "density", "diameter"]).matrix("mass", np.zeros(12), 0, 3, [1, 5, 2])
    across = np.isin(np.arange(12), [3, 9])
    assert across @ mass @ across == pytest.approx(3 * 5 * np.pi, rel=1e-14)


def test_python_broadcasts_over_states_places_and_parameters():
    element = Exported("python", "gradient", ["EA", "EI", "g_xx"]).module["element"]
    dice = np.random.default_rng(4)
    states, starts, parameters = dice.uniform(-0.2, 0.2, (3, 1, 12)), np.arange(4), dice.uniform(1, 2, (4, 3))
    residuals, tangents = element(states, starts, 0.5, parameters)
    assert (residuals.shape, tangents.shape) == ((3, 4, 12), (3, 4, 12, 12))
    assert tangents[2, 1] == pytest.approx(element(states[2, 0], 1, 0.5, parameters[1])[1], rel=1e-14)
    with pytest.raises(ValueError, match="12 unknowns and 3 parameters"):
        element(states, 0, 1, [1, 2])


def test_the_uel_answers_each_request_or_refuses_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = Exported("uel", "gradient", ["EA", "EI", "pressure"])
    given = (turned_state(np.random.default_rng(5), sizes_of("gradient", 1), 1), 3, 1, [50, 1, 2])
    forces, matrix, _ = code.uel(*given)
    assert "UNSYMM" in code.code and np.abs(matrix - matrix.T).max() > 0.1
    assert (code.uel(*given, lflags=(2, 1, 2, 0, 0, 0, 0))[1] == matrix).all()
    assert (code.uel(*given, lflags=(2, 1, 5, 0, 0, 0, 0))[0] == forces).all()
    assert not code.matrix("mass", *given).any() and not code.matrix("damping", *given).any()
    # A quarter of the first step has gone.
    assert code.uel(*given, jprops=[1])[0] == pytest.approx(code.uel(*given[:3], [50, 1, 0.5])[0], rel=1e-14)
    assert (code.uel(*given, jprops=[1], step=2)[0] == forces).all()

    dynamic, perturbed = (11, 1, 1, 0, 0, 0, 0), (1, 1, 1, 1, 0, 0, 0)
    for wrong in ({"lflags": dynamic}, {"lflags": perturbed}, {"rise": 0.01}, {"loads": 1}):
        with pytest.raises(Refused):
            code.uel(*given, **wrong)
    for wrong in ((np.zeros(18), *given[1:]), (*given[:3], [50, 1]), (*given[:2], -1, given[3])):
        with pytest.raises(Refused):
            code.uel(*wrong)


def run_deck(code, deck):
    """The freedoms by node and number, as a static step of Abaqus would find them."""
    cards = []
    for line in deck.replace(",\n", ",").splitlines():
        if line.startswith("*") and not line.startswith("**"):
            cards.append((line, []))
        elif not line.startswith("**"):
            cards[-1][1].append(line.split(", "))

    def data(keyword):
        return [np.array(row, float) for line, rows in cards if line.split(",")[0] == keyword for row in rows]

    nodes = {int(row[0]): row[1] for row in data("*NODE")}
    at_node, *shared = [row.astype(int) for row in data("*USER ELEMENT")]
    assert not {3, 4, 5, 6} & {*at_node}
    elements = []
    for (line, rows), (_, properties) in zip(cards, cards[1:], strict=False):
        for _, left, right, *third in np.array(rows if line.startswith("*ELEMENT") else [], int):
            freedoms = [(node, own) for node in (left, right) for own in at_node]
            freedoms += [(node, own) for node in third for own in shared[0][1:]]
            values = np.concatenate(properties).astype(float)
            elements.append((freedoms, nodes[left], nodes[right] - nodes[left], values[:-3], values[-3:]))
    names = sorted({freedom for own in elements for freedom in own[0]})
    held = {names.index((row[0], row[1])): (row[3] if len(row) > 3 else 0) for row in data("*BOUNDARY")}
    free, state = np.setdiff1d(np.arange(len(names)), list(held)), np.zeros(len(names))
    for share in np.repeat(np.linspace(0.1, 1, 10), 8):
        forces, matrix = np.zeros(len(names)), np.zeros((len(names),) * 2)
        for freedoms, start, length, props, jprops in elements:
            places = [names.index(freedom) for freedom in freedoms]
            own = code.uel(state[places], start, length, props, jprops=jprops, time=2 * share)
            forces[places] += own[0]
            matrix[np.ix_(places, places)] += own[1]
        step = np.zeros(len(names))
        step[list(held)] = share * np.array(list(held.values())) - state[list(held)]
        step[free] = np.linalg.solve(matrix[np.ix_(free, free)], (forces - matrix @ step)[free])
        state += step
    return dict(zip(names, state, strict=True))


@pytest.mark.parametrize(
    ("model", "held"),
    [("gradient", {}), ("timoshenko", {"gamma": 0}), ("nonlocal", {}), ("stress_driven", {}), ("flexoelectric", {})],
)
def test_the_sample_deck_gives_what_solve_does(model, held, tmp_path):
    settings = {"EA": 400, "L": 2} | {name: value for name, value in SHIPPED[model].items() if name not in ("B", "C")}
    code = Exported("uel", model, ["EI", "qz"], deck=tmp_path / "beam.inp", **settings)
    deck = (tmp_path / "beam.inp").read_text()
    assert f"C   {deck.splitlines()[-4]}" in code.code
    found = run_deck(code, deck)
    case = {"model": model, "beam": {"length": settings.pop("L"), "elements": 4}}
    case["supports"] = [{"x": 0, "type": "clamp", **held}, {"x": 2, "w": 0.6}]
    solved = gradbeam.solve(case, EI=1, qz=1, **settings)
    assert found[5, 2] == pytest.approx(0.6) and found[5, 1] == pytest.approx(solved.u_end, rel=1e-8)


def test_the_example_gets_mattiassons_values(root):
    path = root / "examples/exported_element.py"
    tips = runpy.run_path(str(path))["tip_displacements"](np.arange(1, 41) / 4)
    table = [[0.05643, 0.30172], [0.16064, 0.49346], [0.38763, 0.71379], [0.55500, 0.81061]]
    assert tips[[3, 7, 19, 39]] == pytest.approx(np.array(table), abs=6e-6)
    assert len(path.read_text().splitlines()) < 60


def test_a_file_is_written_and_a_refusal_writes_none(tmp_path):
    assert gradbeam.export(to="c", parameters="EA,EI", output=tmp_path / "a.c") == (tmp_path / "a.c").read_text()
    with pytest.raises(gradbeam.InputError, match="`EI` .* has no value"):
        gradbeam.export(to="c", parameters="EA", output=tmp_path / "b.c")
    with pytest.warns(gradbeam.CaseWarning, match="L is taken as the element's"):
        assert_agrees("gradient", {"EA": 9, "EI": 1, "beta": 0.2}, languages=["python"])
    assert [path.name for path in tmp_path.iterdir()] == ["a.c"]
