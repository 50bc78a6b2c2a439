"""Times the exported C beside the same element from other generators, with one compiler and the same flags."""

import ctypes
import shutil
import statistics
import subprocess
import time
from pathlib import Path

import numpy as np
from element_peers import ELEMENTS, HEADERS, PEERS, SIGNATURE, Element
from launch import ROOT, SCRATCH

ROUNDS = 7
FLAGS = [["-O2"], ["-O3", "-march=native", "-fno-math-errno"]]
#: Each round goes so often through so many states.
REPEATS, STATES = 400, 64
LENGTH = 0.7
DRIVER = f"""{SIGNATURE};
void run(int repeats, int states, int n, const double *q, double h, const double *p, double *r, double *k) {{
    for (int i = 0; i < repeats * states; i++) gradbeam_element(q + i % states * n, 0, h, p, r, k);
}}
"""


def by_gradbeam(element: Element, folder: Path) -> Path:
    source = folder / "element.c"
    flags = ["--to=c", f"--parameters={','.join(element.parameters)}", f"--output={source}"]
    subprocess.run([ROOT / "target/release/gradbeam", "export", element.model, *flags], check=True)
    return source


class Compiled:
    def __init__(self, source: Path, element: Element, flags: list[str]) -> None:
        driver, library = source.with_name("driver.c"), source.with_name(f"{''.join(flags)}.so")
        driver.write_text(DRIVER)
        # Without the last flag a shared library calls its own functions by way of a table.
        options = [*flags, "-shared", "-fPIC", *(f"-I{folder}" for folder in HEADERS), "-fno-semantic-interposition"]
        subprocess.run(["gcc", *options, source, driver, "-o", library, "-lm", "-lstdc++"], check=True)
        self.library = ctypes.CDLL(str(library))
        self.states = np.random.default_rng(1).uniform(-0.2, 0.2, (STATES, element.size))
        self.parameters = np.array(list(element.parameters.values()))
        self.work = np.zeros((element.size + 1, element.size))

    def seconds(self) -> float:
        """For each call. The work at the last state is kept."""
        q, p, r, k = (array.ctypes for array in (self.states, self.parameters, self.work[0], self.work[1:]))
        start = time.perf_counter()
        self.library.run(REPEATS, STATES, self.states.shape[1], q, ctypes.c_double(LENGTH), p, r, k)
        return (time.perf_counter() - start) / (REPEATS * STATES)


def new_folder(*names: object) -> Path:
    folder = SCRATCH / "-".join(map(str, names))
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def compare(name: str, element: Element) -> None:
    source = by_gradbeam(element, new_folder(name))
    for peer, generate in PEERS.items():
        sources = [generate(element, by_jets, new_folder(name, peer, by_jets)) for by_jets in (True, False)]
        for flags in FLAGS:
            ours = Compiled(source, element, flags)
            ways = [Compiled(own, element, flags) for own in sources]
            rounds = np.array([[own.seconds() for own in (ours, *ways)] for _ in range(ROUNDS)])
            difference = max(np.abs(way.work - ours.work).max() for way in ways) / np.abs(ours.work).max()
            if not difference < 1e-11:
                raise RuntimeError(f"{peer}'s {name} differs by {difference}")
            best = 1 + np.median(rounds[:, 1:], axis=0).argmin()
            ratios = rounds[:, best] / rounds[:, 0]
            print(
                f"{name:11} {' '.join(flags):34} ours {1e9 * statistics.median(rounds[:, 0]):5.0f} ns, {peer:8} "
                f"{statistics.median(ratios):5.2f} ({min(ratios):.2f} to {max(ratios):.2f}) times that, "
                f"{'by jets' if best == 1 else 'as a whole'}; they agree to {difference:.0e}",
                flush=True,
            )


if __name__ == "__main__":
    for title, each in ELEMENTS.items():
        compare(title, each)
