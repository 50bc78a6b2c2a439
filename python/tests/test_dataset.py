import os
import signal
import threading

import gradbeam
import numpy as np
import pytest
from distributed import Client, LocalCluster

GRID = {"m_hat": np.linspace(1, 20, 2400), "phi": np.linspace(0, 2.5, 200), "follow": "phi", "columns": ["w_end"]}


@pytest.fixture
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        yield client


def test_a_killed_worker_loses_no_row(magnet, client, tmp_path):
    folder, victim, unfinished = tmp_path / "rows", next(iter(client.run(os.getpid).values())), []

    def kill_in_mid_run():
        while not list(folder.glob("part-*")):
            if ended.wait(0.005):
                return
        os.kill(victim, signal.SIGKILL)
        unfinished.append(24 - len(list(folder.glob("part-*"))))

    killer, ended = threading.Thread(target=kill_in_mid_run), threading.Event()
    killer.start()
    try:
        written = gradbeam.sweep(magnet, output=folder, client=client, shards=24, **GRID)
    finally:
        ended.set()
        killer.join()
    assert unfinished[0] > 0
    table, local = written.to_pandas(), gradbeam.sweep(magnet, **GRID)
    assert np.array_equal(table.case, local.case.ravel())
    assert np.array_equal(table.w_end, local.w_end.ravel())


def test_a_worker_with_another_model_is_refused(magnet, client, tmp_path):
    def pretend():
        gradbeam._dataset.fingerprint = lambda model: "0123"

    client.run(pretend, workers=list(client.nthreads())[:1])
    with pytest.raises(gradbeam.InputError, match="has the fingerprint 0123"):
        gradbeam.sweep(magnet, output=tmp_path / "rows", client=client, m_hat=[1, 2])
    assert not (tmp_path / "rows").exists()


def test_a_repeat_run_does_only_what_is_missing(magnet, tmp_path):
    folder, fields = tmp_path / "rows", np.linspace(1, 10, 40)
    first = gradbeam.sweep(magnet, output=folder, shards=4, m_hat=fields).to_pandas()
    (folder / "part-00002.parquet").unlink()
    kept = (folder / "part-00001.parquet").stat().st_mtime_ns
    again = gradbeam.sweep(magnet, output=folder, shards=7, m_hat=fields)
    assert (again.rows, again.resumed) == (40, 30)
    assert (folder / "part-00001.parquet").stat().st_mtime_ns == kept
    assert again.to_pandas().equals(first)
    with pytest.raises(gradbeam.InputError, match="another case or model"):
        gradbeam.sweep(magnet, output=folder, shards=4, m_hat=fields + 1)
