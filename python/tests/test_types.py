"""The declared types are those that results have, and a checker sees them."""

import typing

import gradbeam
import numpy as np
import pytest
from mypy import api


def assert_as_declared(result):
    """Every declared key is there, and the other way round but for arrays that the case names."""
    declared = {name: kind for name, kind in typing.get_type_hints(type(result)).items() if not name.startswith("_")}
    assert set(declared) - set(result) <= {"sensitivities", "field_sensitivities", "message", "growth", "modes"}
    assert all(isinstance(result[name], np.ndarray) for name in set(result) - set(declared))
    for name in set(declared) & set(result):
        kind = declared[name]
        values = [result[name]]
        if typing.get_origin(kind) is list:
            (kind,) = typing.get_args(kind)
            values = result[name]
        if kind in (float, int, bool, str) or isinstance(kind, type) and issubclass(kind, gradbeam.Result):
            assert all(type(value) is kind for value in values), name
        for value in values:
            if isinstance(value, gradbeam.Result) and type(value) is kind:
                assert_as_declared(value)


def test_results_have_their_declared_keys(magnet):
    solved = gradbeam.solve(magnet, sensitivities=["m_hat"])
    assert_as_declared(solved)
    assert_as_declared(solved.sensitivities["m_hat"])
    assert_as_declared(solved.field_sensitivities["m_hat"])
    assert_as_declared(gradbeam.trace({**magnet, "trace": {"parameter": "phi", "to": 5}}))
    assert_as_declared(gradbeam.equilibria(magnet)[0])
    assert_as_declared(gradbeam.check("elastica"))
    assert_as_declared(gradbeam.describe())
    assert_as_declared(gradbeam.check_tangent(np.eye(12), np.zeros(12), EA=1, EI=1))
    assert set(gradbeam.sweep(magnet, m_hat=[1]).record) == gradbeam.Record.__required_keys__


def test_a_checker_finds_misused_results_and_options(tmp_path):
    mistakes = [
        'text: str = gradbeam.solve("c").reactions[0].couple',
        'text = gradbeam.trace("c").events[0].modes[0].w',
        'text = gradbeam.sweep("c", P=[1, 2]).w_end',
        'gradbeam.sweep("c", output="rows.csv").w_end',
        'gradbeam.sweep("c", threads="two")',
        'gradbeam.sweep("c", tangent="backward")',
    ]
    sound = 'rows: int = gradbeam.sweep("c", output="f", resume=True, P=[1.5], phi="9 deg").rows'
    program = "\n".join(["import gradbeam", sound, *mistakes])
    report = api.run(["--cache-dir", str(tmp_path), "--ignore-missing-imports", "-c", program])[0]
    lines = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    assert lines == set(range(3, 3 + len(mistakes))), report


def test_an_input_error_has_its_place(tmp_path, magnet):
    (tmp_path / "case.toml").write_text("[beam]\nlength = 1\n  elemnts = 8\n")
    with pytest.raises(gradbeam.InputError) as raised:
        gradbeam.solve(tmp_path / "case.toml")
    assert (raised.value.file, raised.value.line, raised.value.column) == (str(tmp_path / "case.toml"), 3, 3)
    with pytest.raises(gradbeam.InputError) as raised:
        gradbeam.solve(magnet, tangent="backward")
    assert raised.value.line is None
