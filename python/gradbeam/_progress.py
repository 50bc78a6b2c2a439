"""The line that shows how far a study is."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

#: Takes the rows that are done.
Show = Callable[[int], None]
#: A run shows its progress once it has taken this many seconds.
PATIENCE = 1.0


@contextmanager
def progress_line(total: int, wanted: bool | None) -> Iterator[Show]:
    """By default the line is shown in a terminal or a notebook."""
    shown = (sys.stderr.isatty() or "ipykernel" in sys.modules) if wanted is None else wanted
    start = time.monotonic()
    last = ""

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
