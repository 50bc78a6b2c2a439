"""Going on from a state, in a loop or along a trajectory."""

import pickle
import warnings

import gradbeam
import numpy as np
import pytest

WAY = {"phi": [0.5, 2.0, 4.0, 6.2, 3.0], "m_hat": [2.0, 12.0, 12.0, 14.0, 9.0]}


def test_a_start_a_trajectory_a_table_and_stages_agree_on_a_path_that_snaps(magnet, tmp_path):
    rows = [dict(zip(WAY, values, strict=True)) for values in zip(*WAY.values(), strict=True)]
    states = [gradbeam.solve(magnet, **rows[0])]
    for row in rows[1:]:
        states.append(gradbeam.solve(magnet, start=states[-1], **row))
    staged = [gradbeam.solve({**magnet, "stages": rows[1 : 1 + count]}, **rows[0]).w_end for count in range(len(rows))]
    np.savetxt(tmp_path / "way.txt", np.transpose(list(WAY.values())))
    from_table = {"table": tmp_path / "way.txt", "headings": list(WAY)}
    for study in ({"follow": list(WAY), **WAY}, {"follow": True, **from_table}, {"follow": list(WAY), **from_table}):
        followed = gradbeam.sweep(magnet, **study)
        assert np.allclose(followed.w_end, staged, rtol=0, atol=1e-9)
        assert followed.snapped.tolist() == [state.snapped for state in states] and followed.snapped.any()
    assert np.allclose([state.w_end for state in states], staged, rtol=0, atol=1e-9)
    assert gradbeam.sweep(magnet, beta=[0, 0.1], follow=list(WAY), **WAY).shape == (2, 5)


def test_what_cannot_be_gone_on_from_is_refused(magnet):
    with pytest.raises(gradbeam.InputError, match="a result of this process"):
        gradbeam.solve(magnet, start=pickle.loads(pickle.dumps(gradbeam.solve(magnet))))
    with pytest.raises(gradbeam.InputError, match="as many as the others"):
        gradbeam.sweep(magnet, follow=["phi", "m_hat"], phi=[0, 1], m_hat=[1, 2, 3])


def test_variables_keep_the_names_of_new_keywords(magnet):
    case = {**magnet, "loads": [{"x": 1, "fz": "start + headings"}]}
    expected = gradbeam.solve(case, start=1, headings=2).w_end
    assert gradbeam.sweep(case, start=3, headings=[0]).w_end[0] == pytest.approx(expected)


@pytest.mark.parametrize(("action", "count"), [("default", 1), ("always", 4)])
def test_a_loop_of_solves_warns_once(magnet, action, count):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter(action)
        for pull in (2e4, 3e4, 4e4, 5e4):
            gradbeam.solve({**magnet, "loads": [{"x": 1, "fx": pull}]})
    assert len({str(warning.message) for warning in caught}) == len(caught) == count
    assert caught[0].filename == __file__
