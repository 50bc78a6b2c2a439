"""A sweep from Python against the command line on one thread, and a single solve: `python benches/python_rate.py`."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import gradbeam

ROOT = Path(__file__).resolve().parents[1]
CASE = ROOT / "benches/peers/followed.toml"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


with tempfile.TemporaryDirectory() as folder:
    output, columns = f"{folder}/rows.csv", ["u_end", "w_end"]
    command = [
        f"{ROOT}/target/release/gradbeam",
        "sweep",
        str(CASE),
        "--threads=1",
        "--columns=u_end,w_end",
        "-o",
        output,
    ]
    ways: dict[str, Callable[[], object]] = {
        "to arrays": lambda: gradbeam.sweep(CASE, columns=columns, threads=1),
        "to a CSV file": lambda: gradbeam.sweep(CASE, columns=columns, threads=1, output=output),
    }
    for name, way in ways.items():
        shares = [
            seconds(lambda: subprocess.run(command, check=True, capture_output=True)) / seconds(way) for _ in range(15)
        ]
        print(f"{name}: {statistics.median(shares):.0%} of the command line's rate")

wire = ROOT / "examples/guidewire.toml"
times = [seconds(lambda: gradbeam.solve(wire)) for _ in range(500)]
print(f"one solve of {wire.name}: {statistics.median(times) * 1e3:.2f} ms")
