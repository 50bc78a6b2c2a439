import json
import signal
import subprocess
import sys
import threading

import gradbeam
import numpy as np
import pyarrow.parquet
import pytest


def test_arrays_broadcast_and_each_row_is_what_solve_gives(magnet):
    betas, fields = np.array([[0], [0.1]]), np.linspace(1, 10, 3)
    rows = gradbeam.sweep(magnet, beta=betas, m_hat=fields, EA=1e6)
    assert rows.shape == (2, 3)
    assert rows.w_end[1, 2] == pytest.approx(gradbeam.solve(magnet, beta=0.1, m_hat=10, EA=1e6).w_end, abs=1e-10)
    assert rows.stable.dtype == bool and (rows.status == "converged").all()
    grid = rows.to_xarray()
    assert grid.w_end.dims == ("beta", "m_hat")
    assert grid.w_end.sel(beta=0.1, m_hat=10) == rows.w_end[1, 2]
    assert rows.to_pandas().w_end.tolist() == rows.w_end.ravel().tolist()
    assert len(rows.plot().lines) >= 2


def test_a_followed_array_snaps(magnet):
    angles = np.radians(np.arange(0, 361, 15))
    rows = gradbeam.sweep(magnet, m_hat=[1, 10], phi=angles, follow="phi")
    assert rows.to_xarray().snapped.dims == ("m_hat", "phi")
    assert np.argwhere(rows.snapped).tolist() == [[1, 18]]


def test_a_case_files_sweep_is_a_grid(root):
    rows = gradbeam.sweep(root / "examples/cantilever.toml", columns=["w_end"], elements=8)
    assert dict(rows.to_xarray().sizes) == {"beta": 4, "P": 101}
    assert list(rows) == ["case", "beta", "P", "status", "w_end"]


def test_a_failed_row_is_empty_and_warned_of(magnet):
    with pytest.warns(gradbeam.CaseWarning, match="1 of 3 cases failed"):
        rows = gradbeam.sweep(magnet, EA=[1e5, 1e18, 1e5])
    assert rows.status[1].startswith("round-off")
    assert np.isnan(rows.w_end[1]) and rows.w_end[0] == rows.w_end[2]
    assert rows.to_pandas().stable.isna().tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"EI": [1, -1]}, "`EI` must be > 0"),
        ({"EI": [1, np.nan]}, "finite"),
        ({"EI": [1, 2], "beta": [1, 2, 3]}, "do not broadcast"),
        ({"EI": ["a"]}, "real numbers"),
        ({"EI": [1], "columns": ["wend"]}, "did you mean `w_end`"),
        ({"EI": [1], "resume": True}, "need an `output`"),
    ],
)
def test_bad_input(magnet, keywords, message):
    with pytest.raises(gradbeam.InputError, match=message):
        gradbeam.sweep(magnet, **keywords)


def test_files_hold_the_same_rows_and_their_record(magnet, tmp_path):
    fields = np.linspace(1, 10, 50)
    expected = gradbeam.sweep(magnet, m_hat=fields).w_end.tolist()
    for name in ("rows.csv", "rows.parquet"):
        assert gradbeam.sweep(magnet, m_hat=fields, output=tmp_path / name).to_pandas().w_end.tolist() == expected
    record = json.loads(pyarrow.parquet.read_metadata(tmp_path / "rows.parquet").metadata[b"gradbeam"])
    assert (record["fingerprint"], record["version"]) == (gradbeam.describe().fingerprint, gradbeam.__version__)
    assert "m_hat = 10" in record["case"]


def test_other_threads_run_during_a_study(magnet, capsys):
    study = threading.Thread(target=lambda: gradbeam.sweep(magnet, m_hat=np.linspace(1, 9, 100_000), progress=True))
    study.start()
    turns = 0
    while study.is_alive():
        study.join(0.001)
        turns += 1
    # Held for the whole solve, the GIL would allow a turn only while Python code runs around it.
    assert turns > 20
    assert "100,000 of 100,000 cases" in capsys.readouterr().err


def test_ctrl_c_stops_an_endless_study(magnet, tmp_path):
    magnet["sweep"] = {"beta": {"from": 0.01, "to": 1, "count": 10**9}}
    script = f"import gradbeam; gradbeam.sweep({magnet}, output='rows.csv', progress=True)"
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stderr=subprocess.PIPE) as process:
        try:
            process.stderr.read(10)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (tmp_path / "rows.csv.partial").exists() and not (tmp_path / "rows.csv").exists()


def test_what_lies_under_a_mask_is_not_taken(magnet):
    fields = np.ma.array([1.0, 999.0], mask=[False, True])
    for call in (
        lambda: gradbeam.sweep(magnet, m_hat=fields),
        lambda: gradbeam.sweep(magnet, m_hat=[fields, fields]),
        lambda: gradbeam.sweep({**magnet, "sweep": {"m_hat": fields}}),
        lambda: gradbeam.solve(magnet, m_hat=fields[1]),
        lambda: gradbeam.element(np.ma.masked_equal(np.arange(12), 3), EA=1, EI=1),
    ):
        with pytest.raises(gradbeam.InputError, match="masked"):
            call()
    assert gradbeam.sweep(magnet, m_hat=np.ma.array([1.0, 2.0])).shape == (2,)


def test_a_csv_result_has_the_types_of_a_parquet_one(magnet, tmp_path):
    (tmp_path / "cases.csv").write_text("label,id,note,m_hat\n007,NA,-x,1\n1e3,true,,2\n")
    frames = [
        gradbeam.sweep(magnet, table=tmp_path / "cases.csv", output=tmp_path / name).to_pandas()
        for name in ("rows.csv", "rows.parquet")
    ]
    assert frames[0].label.tolist() == ["007", "1e3"] and frames[0].equals(frames[1])
