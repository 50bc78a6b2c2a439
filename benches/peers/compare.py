"""Measures gradbeam beside its peers. Start it with benches/peers/run."""

import statistics
import sys
from collections.abc import Callable

import auto_peer
import casadi_peer
import jax_peer
import matplotlib.pyplot as plt
import numba_peer
import numpy as np
import scipy_peer
from launch import HERE, ROOT, ROWS, SCRATCH, enlarged, launch
from studies import ANGLES, BETAS, M_HATS, Array, Timed

ROUNDS = 7
#: Tables are compared so with those of a beam that does not stretch. A coarse mesh of so slender a beam would lock.
RIGID = ["--set=EA=1e8", "--set=elements=32"]
#: The slower peers solve a part of the grid, with both ends of each range.
SOME_BETAS, SOME_M_HATS = [0, 10, 19], [0, 24, 49]


def gradbeam(study: str, *flags: str, threads: int = 1) -> Timed:
    seconds, _ = launch(HERE / f"{study}.toml", "--threads", str(threads), *flags)
    tips = np.loadtxt(ROWS, delimiter=",", skiprows=1, usecols=(5, 6, 7) if study == "frequencies" else (5, 6))
    return Timed(tips.reshape(len(BETAS), len(M_HATS), len(ANGLES), -1), seconds)


def spread(values: list[float], digits: int = 1) -> str:
    return f"{statistics.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"


def check_agreement(what: str, difference: float, allowed: float) -> None:
    if not difference <= allowed:
        raise RuntimeError(f"{what}: the tables differ by {difference}")
    print(f"  {what}: the tables agree to {difference:.1e}")


def ratios_of(study: str, casadi_rows: slice) -> None:
    """The median and the range over rounds, in each of which the programs take turns."""
    # Each with the values of beta that it solves, the flags for its beam, and the difference that its method explains.
    peers: dict[str, tuple[Callable[[], Timed], slice, list[str], float]] = {
        "JAX": (lambda: jax_peer.run(study), slice(None), [], 1e-6),
        "Numba": (lambda: numba_peer.run(study), slice(None), RIGID, 1e-5),
        "CasADi": (lambda: casadi_peer.run(study == "followed", BETAS[casadi_rows], SCRATCH), casadi_rows, [], 1e-6),
    }
    print(study)
    for name, (run, rows, flags, allowed) in peers.items():
        check_agreement(name, np.abs(gradbeam(study, *flags).tips[rows] - run().tips).max(), allowed)
        rounds = [(gradbeam(study).rate, run().rate) for _ in range(ROUNDS)]
        print("    gradbeam, cases/s", spread([ours for ours, _ in rounds], 0))
        print("    the peer, cases/s", spread([theirs for _, theirs in rounds], 0))
        print("    ratio            ", spread([ours / theirs for ours, theirs in rounds], 2))
    gains = [gradbeam(study, threads=2).rate / gradbeam(study).rate for _ in range(ROUNDS)]
    print("  two threads to one", spread(gains, 2))


def sampled() -> None:
    """Rows that have no neighbours: beside JAX on the same points, and beside the same beams on a grid."""
    case = HERE / "sampled.toml"
    launch(case)
    table = np.loadtxt(ROWS, delimiter=",", skiprows=1, usecols=(1, 2, 3, 5, 6))
    theirs = jax_peer.on_sample(table[:, :3])
    print("sampled")
    check_agreement("JAX", np.abs(table[:, 3:] - theirs().tips).max(), 1e-6)
    rounds = [
        (len(table) / launch(case, "--threads=1")[0], theirs().rate, gradbeam("scattered").rate) for _ in range(ROUNDS)
    ]
    print("    gradbeam, cases/s", spread([ours for ours, _, _ in rounds], 0))
    print("    the peer, cases/s", spread([peer for _, peer, _ in rounds], 0))
    print("    ratio            ", spread([ours / peer for ours, peer, _ in rounds], 2))
    print("  the gain from a grid", spread([on_grid / ours for ours, _, on_grid in rounds], 2))


def ratios() -> None:
    ratios_of("followed", slice(None))
    sampled()
    ratios_of("scattered", slice(None, None, 19))


def snap_map() -> None:
    rounds = [(launch(HERE / "snap-map.toml", "--threads=1")[0], *auto_peer.run(SCRATCH)) for _ in range(ROUNDS)]
    launch(HERE / "snap-map.toml", *RIGID)
    folds = np.loadtxt(ROWS, delimiter=",", skiprows=1, usecols=-1)
    print("snap-map")
    check_agreement("AUTO", np.abs(folds - rounds[0][1]).max(), 1e-4)
    print("    gradbeam, rows/s", spread([len(folds) / ours for ours, _, _ in rounds], 0))
    print("    the peer, rows/s", spread([len(folds) / theirs for _, _, theirs in rounds], 0))
    print("    ratio           ", spread([theirs / ours for ours, _, theirs in rounds], 2))


def frequencies() -> None:
    """The scattered study with three frequencies: beside the same without, and beside CasADi with SciPy."""
    rows = slice(None, None, 19)

    def theirs() -> Timed:
        return casadi_peer.run(False, BETAS[rows], SCRATCH, vibrates=True)

    print("frequencies")
    check_agreement("CasADi", np.abs(gradbeam("frequencies").tips[rows] / theirs().tips - 1).max(), 1e-6)
    rounds = [(gradbeam("frequencies").rate, gradbeam("scattered").rate, theirs().rate) for _ in range(ROUNDS)]
    print("    gradbeam, cases/s", spread([ours for ours, _, _ in rounds], 0))
    print("    the peer, cases/s", spread([peer for _, _, peer in rounds], 0))
    print("    ratio            ", spread([ours / peer for ours, _, peer in rounds], 1))
    print("    time over that of a row without", spread([plain / ours for ours, plain, _ in rounds], 2))


def kinds() -> None:
    """Each kind of study on one thread, and the same at ten times its size."""
    for case in sorted(HERE.glob("*.toml")):
        large = enlarged(case, 10)
        rounds = [(launch(large, "--threads=1", watch=True), launch(case, "--threads=1")[0]) for _ in range(ROUNDS)]
        rows = len(ROWS.read_text().splitlines()) - 1
        print(f"{case.stem:14} {spread([seconds * 1e6 / rows for _, seconds in rounds])} µs a row; at ten times:")
        megabytes = max(peak for (_, peak), _ in rounds)
        print(f"  {spread([longer / seconds for (longer, _), seconds in rounds])} times as long, {megabytes:.0f} MB")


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
        for times in (1, 10, 100):
            output = SCRATCH / f"large.{ending}"
            seconds, megabytes = launch(enlarged(HERE / "followed.toml", times), output=output, watch=True)
            print(f"  {ending:8} {times * 100_000:>10,} cases: {seconds:6.2f} s, {megabytes:4.0f} MB")
            output.unlink()


if __name__ == "__main__":
    SCRATCH.mkdir(parents=True, exist_ok=True)
    parts = {
        "ratios": ratios,
        "map": snap_map,
        "frequencies": frequencies,
        "kinds": kinds,
        "precision": precision,
        "size": size,
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
