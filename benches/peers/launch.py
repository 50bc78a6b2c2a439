"""Runs a study in gradbeam as a whole process."""

import re
import subprocess
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SCRATCH = ROOT / "target" / "peers"
ROWS = SCRATCH / "rows.csv"


def launch(case: Path, *flags: str, output: Path = ROWS, watch: bool = False) -> tuple[float, float]:
    """The seconds and the peak megabytes (with `watch`). The case's `# flags:` line is passed on."""
    own_flags = " ".join(re.findall(r"^# flags:(.*)$", case.read_text(), re.MULTILINE)).split()
    command = [str(ROOT / "target/release/gradbeam"), "sweep", str(case), "-o", str(output), *own_flags, *flags]
    # Replacing the last round's table would add some 10 ms of the file system's.
    output.unlink(missing_ok=True)
    start = time.perf_counter()
    process = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    # The kernel's own count would include this interpreter, from before the exec.
    status, peak = Path(f"/proc/{process.pid}/status"), 0.0
    while watch and process.poll() is None:
        marks = [line for line in status.read_text().splitlines() if line.startswith("VmHWM")]
        peak = max([peak, *(int(mark.split()[1]) / 1024 for mark in marks)])
        time.sleep(0.01)
    if process.wait():
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, peak


def enlarged(case: Path, times: int) -> Path:
    """The study with this many times the values on its first range."""
    large = SCRATCH / "large.toml"
    text = re.sub(r"(?<=count = )\d+", lambda count: str(times * int(count[0])), case.read_text(), count=1)
    large.write_text(text)
    return large
