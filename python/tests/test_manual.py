"""The manual's Python, its Slurm script and the example run as they are written."""

import os
import re
import runpy
import shutil
import subprocess

import dask_jobqueue
import matplotlib.pyplot as plt
import numpy
import pandas
import pytest
from distributed import LocalCluster


def blocks(root, language, page="python"):
    return re.findall(rf"```{language}\n(.*?)```", (root / f"docs/{page}.md").read_text(encoding="utf-8"), re.DOTALL)


@pytest.fixture
def folder(root, tmp_path, monkeypatch):
    shutil.copytree(root / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_python_blocks(root, folder, monkeypatch):
    real = dask_jobqueue.SLURMCluster

    class WithoutSlurm(LocalCluster):
        """Lets dask-jobqueue judge the options, and then starts the workers here."""

        def __init__(self, **options):
            loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
            with real(**options, scheduler_options=dict(loopback)) as cluster:
                assert "#SBATCH" in cluster.job_script() and "--lifetime 55m" in cluster.job_script()
            super().__init__(n_workers=2, threads_per_worker=1, **loopback)

        def adapt(self, minimum_jobs, maximum_jobs):
            return super().adapt(minimum=min(minimum_jobs, 2), maximum=min(maximum_jobs, 2))

    monkeypatch.setattr(dask_jobqueue, "SLURMCluster", WithoutSlurm)
    plt.switch_backend("Agg")
    names = {}
    for block in blocks(root, "python"):
        exec(block, names)
    assert len(names["table"]) == 100_000


@pytest.mark.parametrize("page", ["export", "checking"])
def test_the_python_blocks_of_another_page(root, page):
    names = {}
    for block in blocks(root, "python", page):
        exec(block, names)
    assert "gradbeam" in names


def test_the_slurm_array(root, folder):
    (script,) = blocks(root, "bash")
    # `cargo test` has built the binary.
    path = f"{os.environ.get('CARGO_TARGET_DIR', root / 'target')}/debug{os.pathsep}{os.environ['PATH']}"
    (folder / "rows.work").mkdir()
    (folder / "rows.work/part-00017.parquet.partial").write_text("of a run that is under way")
    for task in [*range(1, 17), 3]:
        variables = {"PATH": path, "SLURM_ARRAY_TASK_ID": str(task), "SLURM_CPUS_PER_TASK": "1"}
        subprocess.run(["bash", "-c", script], env=variables, check=True)
    assert pandas.read_parquet(folder / "rows").case.tolist() == list(range(100_000))


def test_the_length_scale_is_identified(root):
    example = runpy.run_path(str(root / "examples/identify_length_scale.py"))
    scale, _ = example["identify"](example["deflections"](12e-6)[0])
    assert scale == pytest.approx(12e-6, rel=1e-6)


def test_a_shape_is_programmed_and_drawn(root, tmp_path):
    plt.switch_backend("Agg")
    example = runpy.run_path(str(root / "examples/program_a_shape.py"))
    angles, miss = example["program"]()
    assert miss < 0.005
    example["draw"](angles, tmp_path / "shape.svg")
    assert "magnetisation" in (tmp_path / "shape.svg").read_text()


def test_resonances_give_the_modulus_and_the_length_scale(root, tmp_path):
    plt.switch_backend("Agg")
    example = runpy.run_path(str(root / "examples/fit_resonances.py"))
    measured = example["resonances"](numpy.array([180, 2.2]))[0]
    constants, _ = example["identify"](measured)
    assert constants == pytest.approx([180, 2.2], rel=1e-6)
    example["draw"](measured, constants, tmp_path / "fit.svg")
    assert "classical" in (tmp_path / "fit.svg").read_text()


def test_the_size_effect_of_every_theory_is_drawn(root, tmp_path):
    plt.switch_backend("Agg")
    example = runpy.run_path(str(root / "examples/size_effect.py"))
    ratios, slenderness = example["stiffnesses"](), 1e-6 / example["THICKNESSES"]
    assert ratios["modified couple stress"] == pytest.approx(1 + 12 / 2.6 * slenderness**2, rel=1e-6)
    assert ratios["shear alone"] == pytest.approx(1 / (1 + 0.78 / 25), rel=1e-6)
    assert ratios["two-phase nonlocal, half local"].max() < 1 < ratios["stress-driven nonlocal"].min()
    example["draw"](ratios, tmp_path / "size.svg")
    assert "flexoelectric" in (tmp_path / "size.svg").read_text()
