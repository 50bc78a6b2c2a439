"""`check_tangent` on elements that are written here by hand, each with a usual mistake."""

import gradbeam
import numpy as np
import pytest
from numpy.polynomial import Polynomial, legendre

H = 0.6
VALUES = {"length": H, "EA": 50.0, "EI": 2.0, "B": 0.1}
POWERS = [Polynomial.basis(n) for n in range(6)]
BASIS = np.linalg.inv([[power.deriv(order)(end) for power in POWERS] for end in (-1, 1) for order in range(3)])


def by_hand(q, points=9, in_shapes=H / 2, in_strains=H / 2, in_integral=H / 2, m_hat=0, **factors):
    """The gradient beam as a textbook has it. `factors` multiply products in its geometric stiffness."""
    residual, tangent = np.zeros(12), np.zeros((12, 12))
    for xi, weight in zip(*legendre.leggauss(points), strict=True):
        table = np.array([[power.deriv(order)(xi) for power in POWERS] for order in range(4)]) @ BASIS
        table *= in_shapes ** (np.arange(6) % 3) / in_strains ** np.arange(4)[:, np.newaxis]
        du, dw = np.zeros((2, 4, 12))
        du[:, [0, 1, 2, 6, 7, 8]] = dw[:, [3, 4, 5, 9, 10, 11]] = table
        u, w, weight = du @ q, dw @ q, weight * in_integral

        def both(a, b):
            return np.outer(a, b) + np.outer(b, a)

        force, stretching = 50 * (u[1] + (u[1] ** 2 + w[1] ** 2) / 2), (1 + u[1]) * du[1] + w[1] * dw[1]
        residual += weight * force * stretching
        geometric = factors.get("uu", 1) * np.outer(du[1], du[1]) + np.outer(dw[1], dw[1])
        tangent += weight * (50 * np.outer(stretching, stretching) + factors.get("all", 1) * force * geometric)
        for k, modulus in ((2, 2.0), (3, 0.1)):
            moment = modulus * (w[k] * (1 + u[1]) - w[1] * u[k])
            bending = (1 + u[1]) * dw[k] + w[k] * du[1] - u[k] * dw[1] - w[1] * du[k]
            residual += weight * moment * bending
            first = factors.get(f"uw{k}", 1) * (modulus * w[k] if factors.get("linear") == k else moment)
            geometric = first * both(du[1], dw[k]) - moment * both(dw[1], du[k])
            geometric *= force / moment if factors.get("stress") == k and moment else 1
            geometric -= (factors.get("half") == k) * moment * np.outer(du[1], dw[k])
            tangent += weight * (modulus * np.outer(bending, bending) + factors.get("all", 1) * geometric)
        # A field along x.
        square, turn = (1 + u[1]) ** 2 + w[1] ** 2, (1 + u[1]) * dw[1] - w[1] * du[1]
        residual += weight * m_hat * w[1] * turn / square**1.5
        change = np.outer(turn, dw[1] - 3 * w[1] * stretching / square) + w[1] * (
            np.outer(dw[1], du[1]) - np.outer(du[1], dw[1])
        )
        tangent += weight * m_hat * change / square**1.5
    return residual, tangent


def opposite(work):
    return -work[0], work[1]


def test_a_right_element_passes_at_many_states():
    tried = []
    result = gradbeam.check_tangent(lambda q: tried.append(q) or by_hand(q), **VALUES)
    assert (result.status, result.states_tried, len(tried)) == ("passed", 25, 25)
    assert min(1 + q[1] for q in tried) < -0.9
    assert gradbeam.check_tangent(lambda q: by_hand(q)[1], tried[3:5], **VALUES).states_tried == 2
    assert gradbeam.check_tangent(by_hand(tried[7]), tried[7], **VALUES).status == "passed"


def test_a_finer_rule_is_no_mistake():
    result = gradbeam.check_tangent(lambda q: by_hand(q, m_hat=900), m_hat=900, tolerance=1e-9, **VALUES)
    assert result.status == "passed" and "9 Gauss points" in result.explanation
    result = gradbeam.check_tangent(lambda q: by_hand(q, m_hat=900, uu=0), m_hat=900, tolerance=1e-9, **VALUES)
    assert result.explanation == "the product of u' and u' in the geometric stiffness of `stretching` is missing"


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ({"points": 5}, "it has too few Gauss points: 5, where 9 are needed"),
        ({"points": 2}, "it has too few Gauss points: 2,"),
        ({"in_shapes": 1}, "the nodal derivatives are by xi in place of x, with xi from -1 to 1"),
        ({"in_shapes": 1 / 2}, "the nodal derivatives are by xi in place of x, with xi from 0 to 1"),
        ({"in_strains": 1}, "the strains have derivatives by xi in place of x, with"),
        ({"in_integral": 1}, "the integral is over xi in place of x"),
        ({"in_shapes": 1, "in_strains": 1}, "the nodal derivatives are by xi in place of x and the strains have"),
        ({"all": 0}, "all of the geometric stiffness is missing"),
        ({"uw2": 0}, "the product of u' and w'' in the geometric stiffness of `bending` is missing"),
        ({"uw3": -1}, "the product of u' and w''' in the geometric stiffness of `bending_gradient` has the wrong sign"),
        ({"stress": 2}, "both products in the geometric stiffness of `bending` have a wrong coefficient"),
        ({"uu": 3}, "the product of u' and u' in the geometric stiffness of `stretching` is multiplied by 3"),
        (
            {"half": 2},
            "the product of u' and w'' in the geometric stiffness of `bending`, where u' is varied, is missing",
        ),
        (
            {"linear": 2},
            "the product of u' and w'' has a wrong coefficient, perhaps in the geometric stiffness of `bending`",
        ),
        (
            {"uu": 0, "uw2": 2},
            "the product of u' and u' in the geometric stiffness of `stretching` is missing and the product",
        ),
    ],
)
def test_a_mistake_is_named(mistake, cause):
    result = gradbeam.check_tangent(lambda q: by_hand(q, **mistake), **VALUES)
    assert result.status == "failed" and result.explanation.startswith(cause)
    assert gradbeam.check_tangent(by_hand(result.state, **mistake)[1], result.state, **VALUES).explanation.startswith(
        cause
    )
    with_sign = gradbeam.check_tangent(lambda q: opposite(by_hand(q, **mistake)), **VALUES).explanation
    assert with_sign == f"{result.explanation}, and the residual has the opposite sign"


def test_a_sign_an_order_and_a_mistake_with_no_name():
    assert (
        gradbeam.check_tangent(lambda q: opposite(by_hand(q)), **VALUES).explanation
        == "the residual has the opposite sign"
    )
    order = [0, 3, 1, 4, 2, 5, 6, 9, 7, 10, 8, 11]
    reordered = gradbeam.check_tangent(lambda q: by_hand(q[np.argsort(order)])[1][np.ix_(order, order)], **VALUES)
    assert "ordered u, w, u', w'" in reordered.explanation
    straight = by_hand(np.zeros(12))[1]
    assert "of the straight element" in gradbeam.check_tangent(lambda q: (straight @ q, straight), **VALUES).explanation
    for entry in (1, np.nan):
        result = gradbeam.check_tangent(lambda q, entry=entry: by_hand(q)[1] + np.diag([0] * 11 + [entry]), **VALUES)
        assert ([own.entry for own in result.wrong], result.explanation) == (["K[w2'', w2'']"], None)


def truss(q, length=1.0, modulus=1.0, geometric=1):
    """A bar in space, with six unknowns."""
    axis = np.array([length, 0, 0]) + q[3:] - q[:3]
    now = np.linalg.norm(axis)
    force, along = modulus * (now / length - 1), np.outer(axis, axis) / now**2
    block = modulus / length * along + geometric * force / now * (np.eye(3) - along)
    return np.kron([-1, 1], force * axis / now), np.kron([[1, -1], [-1, 1]], block)


def test_an_element_of_any_size_is_checked_against_its_own_residual():
    assert gradbeam.check_tangent(truss, 6, model=None).status == "passed"
    assert gradbeam.check_tangent(by_hand, 12, model=None).states_tried == 9
    assert gradbeam.check_tangent(lambda q: (np.sinh(q), np.cosh([q])), 1, model=None).status == "passed"
    assert "geometric stiffness" in gradbeam.check_tangent(lambda q: truss(q, geometric=0), 6, model=None).explanation
    assert (
        gradbeam.check_tangent(lambda q: opposite(truss(q)), 6, model=None).explanation
        == "the residual has the opposite sign"
    )

    def follower(q, change=lambda matrix: matrix):
        return np.array([q[0] + np.sin(q[1]), q[1]]), change(np.array([[1, np.cos(q[1])], [0, 1]]))

    for change, cause in [
        (np.transpose, "transposed"),
        (lambda k: (k + k.T) / 2, "symmetric"),
        (lambda k: 2 * k, "by 2"),
    ]:
        assert gradbeam.check_tangent(lambda q, change=change: follower(q, change), 2, model=None).explanation.endswith(
            cause
        )


@pytest.mark.parametrize("length", [1e-8, 1e-3, 1e3])
def test_that_check_has_no_units(length):
    states = length * np.random.default_rng(1).uniform(-0.2, 0.2, (3, 6))
    for geometric, status in [(1, "passed"), (1.001, "failed")]:
        assert (
            gradbeam.check_tangent(
                lambda q, g=geometric: truss(q, length, 3e7 * length**2, g), states, model=None
            ).status
            == status
        )
    values = {"model": "timoshenko", "length": length, "EA": 1e4, "GA": 3e3, "EI": length**2}
    sizes = np.tile(length ** np.array([1.0, 0, -1, 1, 0, -1, 0, -1, -2]), 2)
    state = sizes * np.random.default_rng(2).uniform(-0.2, 0.2, 18)
    for wrong, count in [(0, 0), (1e-4, 1)]:

        def element(q, wrong=wrong):
            residual, tangent = gradbeam.element(q, **values)
            tangent[2, 17] *= 1 + wrong
            return residual, tangent

        assert len(gradbeam.check_tangent(element, state, model=None).wrong) == count


@pytest.mark.filterwarnings("ignore:.*too rough")
def test_a_kink_a_narrow_bump_and_few_digits_are_no_mistakes():
    for function, size in [
        (lambda q: (np.maximum(q, 0), np.diag(1.0 * (q > 0))), 3),
        (lambda q: (q + np.arctan(1e6 * q) / 1e6, np.diag(1 + 1 / (1 + 1e12 * q**2))), 2),
        (lambda q: (truss(q)[0].astype("f4"), truss(q)[1]), 6),
        (lambda q: (truss(q)[0].round(9), truss(q)[1]), 6),
    ]:
        assert gradbeam.check_tangent(function, size, model=None).status == "passed"
        doubled = gradbeam.check_tangent(lambda q, f=function: (f(q)[0], 2 * f(q)[1]), size, model=None)
        assert doubled.status == "failed"


def test_what_cannot_be_judged_does_not_pass():
    dice = np.random.default_rng(1)
    for function, state, model, cause in [
        (lambda q: (dice.normal(size=2), np.eye(2)), 2, None, "too rough"),
        (lambda q: (q * np.nan, np.eye(2)), 2, None, "not finite"),
        (lambda q: np.eye(2), 2, None, "residual too"),
        (truss, None, None, "number of its unknowns"),
        (truss, 0, None, "from 1 to"),
        (lambda q: np.eye(6), None, "gradient", "12 unknowns, and not 6"),
        (lambda q: "none", None, "gradient", "real numbers"),
        (np.eye(12), None, "gradient", "needs its state"),
    ]:
        with pytest.raises(gradbeam.InputError, match=cause):
            gradbeam.check_tangent(function, state, model=model, **(VALUES if model else {}))
    with pytest.raises(ZeroDivisionError):
        gradbeam.check_tangent(lambda q: 1 // 0, **VALUES)
