"""Measures gradbeam beside its peers. Start it with benches/peers/run."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

import casadi_peer
import matplotlib.pyplot as plt
import numpy as np
import scipy_peer
from studies import ANGLES, BETAS, M_HATS, Array, Timed

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SCRATCH = ROOT / "target" / "peers"
ROUNDS = 7
#: The slower peers solve a part of the grid, with both ends of each range.
SOME_BETAS, SOME_M_HATS = [0, 10, 19], [0, 24, 49]


def launch(case: Path, output: Path, *flags: str, watch: bool = False) -> tuple[float, float]:
    """The seconds and the peak megabytes (with `watch`) of a whole process."""
    command = [str(ROOT / "target/release/gradbeam"), "sweep", str(case), "--columns", "u_end,w_end", "-o", str(output)]
    # Replacing the last round's table would add some 10 ms of the file system's.
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    process = subprocess.Popen([*command, *flags], stderr=subprocess.DEVNULL)
    # The kernel's own count would include this interpreter, from before the exec.
    status, peak = Path(f"/proc/{process.pid}/status"), 0.0
    while watch and process.poll() is None:
        marks = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        peak = max([peak, *(int(mark.split()[1]) / 1024 for mark in marks)])
        time.sleep(0.01)
    if process.wait():
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, peak


def gradbeam(study: str, *flags: str, threads: int = 1) -> Timed:
    seconds, _ = launch(HERE / f"{study}.toml", SCRATCH / "rows.csv", "--threads", str(threads), *flags)
    tips = np.loadtxt(SCRATCH / "rows.csv", delimiter=",", skiprows=1, usecols=(5, 6))
    return Timed(tips.reshape(len(BETAS), len(M_HATS), len(ANGLES), 2), seconds)


def spread(values: list[float], digits: int = 1) -> str:
    return f"{statistics.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"


def ratios() -> None:
    """The median and the range over rounds, in each of which the programs take turns."""
    for study, rows in [("followed", slice(None)), ("scattered", slice(None, None, 19))]:
        rounds = [
            (gradbeam(study), gradbeam(study, threads=2), casadi_peer.run(study == "followed", BETAS[rows], SCRATCH))
            for _ in range(ROUNDS)
        ]
        difference = max(np.abs(one.tips[rows] - peer.tips).max() for one, _, peer in rounds)
        if not difference <= 1e-6:
            raise RuntimeError(f"{study}: the tables differ by {difference}")
        print(f"{study}: the tables agree to {difference:.1e}")
        print("  gradbeam, cases/s ", spread([one.rate for one, _, _ in rounds], 0))
        print("  CasADi, cases/s   ", spread([peer.rate for _, _, peer in rounds], 0))
        print("  ratio             ", spread([one.rate / peer.rate for one, _, peer in rounds]))
        print("  two threads to one", spread([two.rate / one.rate for one, two, _ in rounds], 2))


def precision() -> None:
    """The followed study's time against its greatest error in u_end and w_end."""

    def part(tips: Array) -> Array:
        return tips[SOME_BETAS][:, SOME_M_HATS]

    def by_scipy(tolerance: float) -> Timed:
        return scipy_peer.run(BETAS[SOME_BETAS], M_HATS[SOME_M_HATS], tolerance)

    reference = by_scipy(1e-9).tips
    ours = {f"{n} elements": gradbeam("followed", "--set", f"elements={n}") for n in (2, 4, 8, 16, 32)}
    theirs = {f"{n} elements": casadi_peer.run(True, BETAS[SOME_BETAS], SCRATCH, n) for n in (2, 4, 8, 16)}
    curves = {
        "gradbeam": {name: (run.rate, part(run.tips)) for name, run in ours.items()},
        "CasADi": {name: (run.rate, run.tips[:, SOME_M_HATS]) for name, run in theirs.items()},
        "solve_bvp": {f"tol 1e-{k}": ((run := by_scipy(10.0**-k)).rate, run.tips) for k in range(2, 8)},
    }
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "gradbeam"})
    figure, axes = plt.subplots(figsize=(6.5, 4.2), layout="constrained")
    for program, runs in curves.items():
        points = {name: (np.abs(tips - reference).max(), 1e6 / rate) for name, (rate, tips) in runs.items()}
        axes.loglog(*zip(*points.values(), strict=True), "o-", label=program)
        for name, (error, microseconds) in points.items():
            print(f"  {program:10} {name:12} error {error:.1e}, {microseconds:7.1f} µs a case")
    axes.set(xlabel="greatest error in u_end and w_end", ylabel="µs a case, one thread")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "docs/figures/work-precision.svg", metadata={"Date": None, "Creator": None})


def size() -> None:
    """Time and memory as the followed study grows, on all cores."""
    for ending in ("csv", "parquet"):
        for betas in (20, 200, 2000):
            case, output = SCRATCH / "large.toml", SCRATCH / f"large.{ending}"
            case.write_text((HERE / "followed.toml").read_text().replace("count = 20,", f"count = {betas},"))
            seconds, megabytes = launch(case, output, watch=True)
            print(f"  {ending:8} {betas * 5000:>10,} cases: {seconds:6.2f} s, {megabytes:4.0f} MB")
            output.unlink()


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    for name in sys.argv[1:] or ["ratios", "precision", "size"]:
        {"ratios": ratios, "precision": precision, "size": size}[name]()
