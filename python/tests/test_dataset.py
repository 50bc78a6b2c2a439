import fcntl
import os
import shutil
import signal
import threading

import duckdb
import gradbeam
import numpy as np
import polars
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


def test_a_study_outlives_an_interruption_a_retired_worker_and_a_killed_one(magnet, client, ctrl_c, tmp_path):
    folder, ended, done = tmp_path / "rows", threading.Event(), []
    client.cluster.scale(3)
    client.wait_for_workers(3)
    (retired, _), (_, victim), _ = client.run(os.getpid).items()

    def in_mid_shard(*acts):
        for act in acts:
            finished = len(list(folder.glob("part-*")))
            while len(list(folder.glob("part-*"))) == finished or not list(tmp_path.glob("rows.work/*.partial")):
                if ended.wait(0.002):
                    return
            act()
            done.append(act)

    acts = ctrl_c, lambda: client.retire_workers([retired]), lambda: os.kill(victim, signal.SIGKILL)
    meddler = threading.Thread(target=in_mid_shard, args=acts)
    study = {**GRID, "m_hat": np.linspace(1, 20, 9600)}
    meddler.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            gradbeam.sweep(magnet, output=folder, client=client, shards=48, **study)
        written = gradbeam.sweep(magnet, output=folder, client=client, **study)
    finally:
        ended.set()
        meddler.join()
    assert len(done) == 3
    table, local = written.to_pandas(), gradbeam.sweep(magnet, **study)
    assert np.array_equal(table.case, local.case.ravel())
    assert np.array_equal(table.w_end, local.w_end.ravel())


def test_a_shard_that_another_run_holds_is_waited_for(magnet, tmp_path):
    folder = tmp_path / "rows"
    first = gradbeam.sweep(magnet, output=folder, shards=2, m_hat=[1, 2]).to_pandas()
    (folder / "part-00002.parquet").unlink()
    with (tmp_path / "rows.work/part-00002.parquet.partial").open("w") as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        threading.Timer(0.5, held.close).start()
        again = gradbeam.sweep(magnet, output=folder, shards=2, m_hat=[1, 2])
        assert held.closed
    assert again.to_pandas().equals(first)


def test_workers_that_are_yet_to_start_get_shards(magnet, client, tmp_path):
    gradbeam.sweep(magnet, output=tmp_path / "rows", client=client, m_hat=np.linspace(1, 2, 20_000), columns=["w_end"])
    assert len(list(tmp_path.glob("rows/part-*"))) == 100


def test_a_worker_that_finds_another_table_is_refused(magnet, client, tmp_path):
    table = tmp_path / "cases.csv"
    table.write_text("m_hat\n1\n2\n")

    def change_the_table_first():
        study = gradbeam._request.Request.study
        gradbeam._request.Request.study = lambda request: table.write_text("m_hat\n1\n3\n") and study(request)

    client.run(change_the_table_first)
    with pytest.raises(gradbeam.InputError, match="finds other cases"):
        gradbeam.sweep(magnet, output=tmp_path / "rows", client=client, table=table, shards=1)


def test_a_models_files_travel_to_the_workers(magnet, client, tmp_path, monkeypatch):
    # The workers have another working folder.
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.vw").write_text("extends bed\n")
    (tmp_path / "bed.vw").write_text("extends gradient\nparameter k\ninternal bed: k*w*delta(w)\n")
    written = gradbeam.sweep({**magnet, "model": "mine.vw"}, output="rows", client=client, shards=2, k=[1, 2, 3])
    assert np.allclose(written.to_pandas().w_end, gradbeam.sweep(magnet, foundation=[1, 2, 3]).w_end, atol=1e-10)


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


def test_polars_and_duckdb_read_the_folder_as_it_lies(magnet, tmp_path):
    folder = tmp_path / "rows"
    expected = gradbeam.sweep(magnet, output=folder, shards=3, m_hat=np.linspace(1, 9, 12)).to_pandas().w_end.tolist()
    assert polars.read_parquet(folder).sort("case")["w_end"].to_list() == expected
    for path in (folder, folder / "*"):
        assert [
            row[0] for row in duckdb.sql(f"select w_end from read_parquet('{path}') order by \"case\"").fetchall()
        ] == expected


def test_a_folder_and_its_work_may_part(magnet, tmp_path):
    study = {"shards": 3, "m_hat": np.linspace(1, 9, 12)}
    gradbeam.sweep(magnet, output=tmp_path / "rows", **study)
    (tmp_path / "rows").rename(tmp_path / "moved")
    (tmp_path / "moved/part-00002.parquet").unlink()
    with pytest.raises(gradbeam.InputError, match="came from another"):
        gradbeam.sweep(magnet, output=tmp_path / "moved", shards=3, m_hat=np.linspace(2, 9, 12))
    assert gradbeam.sweep(magnet, output=tmp_path / "moved", **study).resumed == 8
    assert len(gradbeam.sweep(magnet, output=tmp_path / "rows", shards=2, m_hat=[1, 2]).to_pandas()) == 2
    shutil.copytree(tmp_path / "moved", tmp_path / "other.work")
    with pytest.raises(gradbeam.InputError, match="holds something else"):
        gradbeam.sweep(magnet, output=tmp_path / "other", **study)
    # This is how release 0.1.2 left a study of that name.
    shutil.copy(tmp_path / "moved.work/_study.json", tmp_path / "other.work")
    (tmp_path / "other.work/_work").mkdir()
    with pytest.raises(gradbeam.InputError, match="holds something else"):
        gradbeam.sweep(magnet, output=tmp_path / "other", **study)


def test_a_shard_is_submitted_again_after_dask_has_given_it_up(magnet, client, tmp_path, monkeypatch):
    client.run_on_scheduler(lambda dask_scheduler: setattr(dask_scheduler, "allowed_failures", 0))

    def die_twice(*arguments):
        deaths = len(list(tmp_path.glob("death-*")))
        if deaths < 2:
            (tmp_path / f"death-{deaths}").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return gradbeam._dataset._write_shard(*arguments)

    monkeypatch.setattr(gradbeam._dataset, "_write_shard", die_twice)
    monkeypatch.setattr(gradbeam._dataset, "SUBMISSIONS", 1)
    with pytest.raises(RuntimeError, match="workers died at shard 1"):
        gradbeam.sweep(magnet, output=tmp_path / "rows", client=client, shards=1, m_hat=[1, 2])
    monkeypatch.setattr(gradbeam._dataset, "SUBMISSIONS", 2)
    assert len(gradbeam.sweep(magnet, output=tmp_path / "rows", client=client, shards=1, m_hat=[1, 2]).to_pandas()) == 2
    assert len(list(tmp_path.glob("death-*"))) == 2
