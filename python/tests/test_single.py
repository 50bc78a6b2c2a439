import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import gradbeam
import matplotlib.pyplot as plt
import numpy as np
import pytest

plt.switch_backend("Agg")
STATE = np.array([0, 0.01, 0.02, 0, 0.3, 1.1, -0.05, -0.2, -0.4, 0.25, 0.6, 0.9])


def test_a_dict_with_keywords_gives_the_reference_value(magnet):
    result = gradbeam.solve(magnet, elements=32, B=0.2)
    assert result.w_end == pytest.approx(0.732509497086, abs=1e-6)
    assert result["stable"] is True
    assert result.fields.w[-1] == pytest.approx(result.w_end)
    assert list(result.to_pandas())[:4] == ["x", "u", "w", "theta"]
    assert pickle.loads(pickle.dumps(result)).w_end == result.w_end


def test_a_path_gives_folds_and_a_dashed_plot(root):
    result = gradbeam.trace(root / "examples/field-path.toml")
    assert [event.kind for event in result.events] == ["fold", "fold"]
    assert np.degrees(result.events[0].value) == pytest.approx(267.578, abs=1e-3)
    _, axes = plt.subplots()
    assert [line.get_linestyle() for line in result.plot("theta_end", axes).lines[:3]] == ["-", "--", "-"]


def test_equilibria(magnet):
    found = gradbeam.equilibria(magnet, phi="150 deg")
    assert [state.stable for state in found] == [True, True, False]
    assert found[0].plot().get_aspect() == 1


def test_errors_have_the_command_lines_messages(magnet, tmp_path):
    with pytest.raises(gradbeam.InputError, match="`EI` must be > 0, but is -1"):
        gradbeam.solve(magnet, EI=-1)
    with pytest.raises(gradbeam.InputError, match="did you mean `beta`"):
        gradbeam.solve(magnet, betta=1)
    with pytest.raises(gradbeam.InputError, match="one finite number"):
        gradbeam.solve(magnet, EI=float("nan"))
    with pytest.raises(gradbeam.ConvergenceError, match="round-off"):
        gradbeam.solve(magnet, EA=1e18)
    with pytest.raises(FileNotFoundError, match="absent.toml"):
        gradbeam.solve(tmp_path / "absent.toml")
    with pytest.warns(gradbeam.CaseWarning, match="radians") as caught:
        gradbeam.solve(magnet, phi=90)
    assert caught[0].filename == __file__


def test_the_element_tangent_is_the_derivative_of_its_residual():
    def element(state):
        return gradbeam.element(state, length=0.5, EA=100, EI=1, B=0.1, m_hat=3, phi=1)

    columns = [(element(STATE + 1e-6 * unit)[0] - element(STATE - 1e-6 * unit)[0]) / 2e-6 for unit in np.eye(12)]
    assert np.transpose(columns) == pytest.approx(element(STATE)[1], abs=1e-5)


def test_a_missing_term_is_named():
    _, lacking = gradbeam.element(STATE, EA=100, EI=1)
    result = gradbeam.check_tangent(lacking, STATE, EA=100, EI=1, B=0.1)
    assert (result.status, result.explanation) == ("failed", "the term `bending_gradient` is missing")


def test_check():
    result = gradbeam.check("elastica")
    assert result.status == "passed"
    assert len(result.checks) > 20


def test_a_long_solve_stops_on_ctrl_c(magnet, ctrl_c):
    # The beam is wound up by 300 turns of the field, and snaps back in each.
    case = {**magnet, "beam": {"length": 1, "elements": 4000}, "stages": [{"phi": 2000}]}
    timer = threading.Timer(0.2, ctrl_c)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        gradbeam.solve(case)
    timer.join()


def test_the_deepest_case_fits_the_stack_of_a_small_thread(magnet):
    chain = {f"v{k}": f"v{k + 1}" for k in range(390)}
    case = {**magnet, "parameters": {**magnet["parameters"], **chain, "m_hat": "v0", "v390": 10}}
    usual = threading.stack_size(512 * 1024)
    try:
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(gradbeam.solve, case).result().w_end == gradbeam.solve(magnet).w_end
    finally:
        threading.stack_size(usual)


def test_past_pull_in_is_an_answer_with_a_warning(root):
    switch = root / "examples/pull-in-cantilever.toml"
    with pytest.warns(gradbeam.CaseWarning, match="voltage = 2.437 V"):
        past = gradbeam.solve(switch, thickness="10 um", bias="3 V")
    assert past.status == "touched" and past.w_end is None and "2.437 V" in past.message


def test_frequencies_modes_and_flutter(root):
    column = root / "examples/beck-column.toml"
    free = gradbeam.solve(column, sensitivities=["EI"])
    assert free.omega1 == pytest.approx(3.5160153) and free.frequency1 == pytest.approx(free.omega1 / (2 * np.pi))
    assert free.sensitivities["EI"].omega1 == pytest.approx(free.omega1 / 2)
    assert free.modes[0].w[-1] == 1 and len(free.plot("modes").lines) >= 4
    path = gradbeam.trace(column)
    assert path.events[0].kind == "flutter" and path.events[0].value == pytest.approx(20.05094)
    assert path.path.growth[-1] > 0 and path.plot("omega2").get_ylabel() == "omega2"
