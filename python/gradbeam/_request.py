"""A study, described so that any process can run it; and the progress of one."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._case import Source

#: A run shows its progress once it has taken this many seconds.
PATIENCE = 1.0


@dataclass(frozen=True)
class Request:
    source: Source
    followed: tuple[str, NDArray[np.float64]] | None
    arrays: list[tuple[str, NDArray[np.float64]]]
    table: str | None
    columns: list[str]
    shape: int
    sensitivities: list[str]
    shard: tuple[int, int] | None
    threads: int
    tangent: str

    def study(self) -> _native.Study:
        case = self.source.case()
        if self.followed is not None:
            case.follow(self.followed[0], _aligned(self.followed[1]))
        return _native.Study(case, replace(self, arrays=[(name, _aligned(values)) for name, values in self.arrays]))


def _aligned(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Arrays that come from another process may lie unaligned in its message."""
    return np.require(values, requirements=["C", "A"])


def record_of(study: _native.Study) -> Any:
    return json.loads(study.record())


@contextmanager
def progress_line(total: int, wanted: bool | None) -> Iterator[Any]:
    """Gives a function that takes the rows done. By default they are shown in a terminal or a notebook."""
    shown = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
    start, last = time.monotonic(), ""

    def show(done: int) -> None:
        nonlocal last
        line = f"{done:,} of {total:,} cases ({done / max(total, 1):.0%})"
        if shown and line != last and (wanted or time.monotonic() - start > PATIENCE):
            last = line
            print("\r" + line, end="", file=sys.stderr, flush=True)

    try:
        yield show
        if last or wanted:
            show(total)
    finally:
        if last:
            print(file=sys.stderr)
