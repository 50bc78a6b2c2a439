"""Models with further fields and unknown numbers."""

import gradbeam
import numpy as np
import pytest

STRIP = {
    "model": "flexoelectric",
    "beam": {"length": 1},
    "parameters": {"EA": 1e8, "EI": 1, "width": 0.5, "thickness": 0.02, "permittivity": 0.05, "flexo": 2},
    "supports": [{"x": 0, "type": "clamp"}],
    "loads": [{"x": "L", "couple": "T"}],
}
SHEAR = {"length": 0.5, "model": "timoshenko", "EA": 100, "EI": 1, "GA": 30}


def test_unknown_numbers_and_totals_are_results():
    # The open circuit adds 0.8 to EI, and its potential is -0.8 times the curvature.
    found = gradbeam.solve(STRIP, T=0.9, sensitivities=["T"])
    assert (found.theta_end, found.potential) == pytest.approx((0.5, -0.4))
    assert found.sensitivities["T"].potential == pytest.approx(-0.8 / 1.8)
    rows = gradbeam.sweep(STRIP, T=0, potential=np.array([0.1, 0.2]))
    assert rows.charge == pytest.approx([0.225, 0.45])


def test_a_case_goes_on_from_a_state_with_a_field():
    case = {**STRIP, "model": "timoshenko", "parameters": {"EA": 1e5, "EI": 1, "GA": 20, "qz": 2}}
    direct, onward = gradbeam.solve(case, T=1), gradbeam.solve(case, T=1, start=gradbeam.solve(case, T=-1))
    assert onward.fields["gamma"][0] == pytest.approx(direct.fields["gamma"][0], rel=1e-6)


def test_an_element_has_its_further_unknowns():
    state = 0.1 * np.sin(np.arange(18))
    residual, tangent = gradbeam.element(state, **SHEAR)
    assert residual.shape == (18,) and tangent == pytest.approx(tangent.T)
    assert gradbeam.check_tangent(tangent, state, **SHEAR).status == "passed"
    tangent[6, 7] *= 2
    assert gradbeam.check_tangent(tangent, state, **SHEAR).wrong[0].entry == "K[gamma1, gamma1']"
    with pytest.raises(gradbeam.InputError, match="18 unknowns, and not 15"):
        gradbeam.element(np.zeros(15), **SHEAR)


def test_a_model_lists_them():
    assert [(own.kind, own.name) for own in gradbeam.describe("flexoelectric").further] == [
        ("unknown", "potential"),
        ("total", "charge"),
    ]
    assert [term.name for term in gradbeam.describe("nonlocal").ends] == ["boundary"]
