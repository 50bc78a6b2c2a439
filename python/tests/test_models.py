import gradbeam
import numpy as np
import pytest

BED = "extends gradient\nparameter k [N/m^2] = 0\ninternal bed: k*w*delta(w)\n"


def test_a_model_is_given_as_text_or_as_a_path_and_an_edit_takes_effect(magnet, tmp_path):
    expected = gradbeam.solve(magnet, foundation=5).w_end
    assert gradbeam.solve({**magnet, "model": BED}, k=5).w_end == pytest.approx(expected, abs=1e-10)
    path = tmp_path / "bed.vw"
    for factor in (1, 2):
        path.write_text(BED.replace("k*w", f"{factor}*k*w"))
        rows = gradbeam.sweep({**magnet, "model": path}, k=[5 / factor])
        assert rows.w_end[0] == pytest.approx(expected, abs=1e-10)
        assert rows.record["model_files"] == {str(path): path.read_text()}
        assert set(rows.record) == set(gradbeam.Record.__annotations__) - {"data_files"}

    assert [term.name for term in gradbeam.describe(path).terms if not term.generated] == ["bed"]
    residual, _ = gradbeam.element([0, 0, 0, 1, 0, 0] * 2, model=BED, EA=1, EI=1, k=6)
    assert np.allclose(residual[[3, 9]], 3)


def test_a_case_is_checked_and_a_mistake_has_its_place(magnet):
    report = gradbeam.check({**magnet, "model": BED}, k=5)
    assert report.status == "passed"
    assert all("of the case" in check.state for check in report.checks if check.term == "bed")
    with pytest.raises(gradbeam.InputError, match="did you mean `chi`") as raised:
        gradbeam.solve({**magnet, "model": "extends gradient\ninternal t: chii*delta(chi)"})
    assert (raised.value.line, raised.value.column) == (2, 13)
