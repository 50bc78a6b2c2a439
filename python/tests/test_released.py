"""What each release wrote still opens, and a program written against it still runs."""

import pickle
import runpy
import shutil

import gradbeam
import numpy as np
import pytest


@pytest.fixture
def studies(root, tmp_path, monkeypatch):
    shutil.copytree(root / "tests/released/studies", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_program_runs(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(root / "tests/released/program.py"), run_name="__main__")
    assert (tmp_path / "cluster/part-00001.parquet").exists()


def test_an_unfinished_folder_keeps_its_shards(studies):
    fields = [1e-3, 2e-3, 3e-3]
    kept = (studies / "unfinished-folder/part-00001.parquet").read_bytes()
    written = gradbeam.sweep("followed.toml", field=fields, output="unfinished-folder", shards=3)
    assert (written.rows, written.resumed) == (42, 28)
    assert (studies / "unfinished-folder/part-00001.parquet").read_bytes() == kept
    table = written.to_pandas()
    assert table.notna().all(axis=None)
    assert np.allclose(table.w_end, gradbeam.sweep("followed.toml", field=fields).w_end.ravel(), rtol=0, atol=2e-8)


def test_pickled_results_open(studies):
    result, rows = pickle.loads((studies / "results.pickle").read_bytes())
    assert result.w_end == pytest.approx(gradbeam.solve("followed.toml", field="4 mT", phi=1).w_end, rel=1e-6)
    assert result.to_pandas().w.iloc[-1] == pytest.approx(result.w_end)
    assert rows.to_xarray().w_end.shape == (1, 7, 2)


def test_the_program_of_0_1_1_runs(root):
    runpy.run_path(str(root / "tests/released/0.1.1/program.py"), run_name="__main__")


def test_pickled_results_of_0_1_1_open(root):
    folder = root / "tests/released/0.1.1/studies"
    result, rows = pickle.loads((folder / "results.pickle").read_bytes())
    now = gradbeam.solve(folder / "steered.toml", strength="0.2 A*m^2", place=1)
    assert (result.w_end, result.omega1) == pytest.approx((now.w_end, now.omega1), rel=1e-6)
    assert rows.to_xarray().w_end.shape == (2, 9)
