"""A study, described so that any process can run it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from . import _native
from ._arrays import Floats
from ._case import Source, Tangent


class Tally(NamedTuple):
    """What a run met."""

    #: The rows that an earlier run had written.
    resumed: int
    failed: int
    warnings: list[str]


@dataclass(frozen=True)
class Request:
    source: Source
    followed: list[tuple[str, Floats]]
    arrays: list[tuple[str, Floats]]
    table: str | None
    carry: list[str]
    headings: list[str]
    follows_table: bool
    columns: list[str]
    shape: int
    sensitivities: list[str]
    shard: tuple[int, int] | None
    threads: int
    tangent: Tangent
    #: How many columns an earlier run of the study had.
    earlier_width: int | None = None
    #: That run carried a column with NaN in it as text.
    gaps_as_text: bool = False

    def study(self) -> _native.Study:
        case = self.source.case()
        case.follow(_aligned(self.followed))
        return _native.Study(case, replace(self, arrays=_aligned(self.arrays)))


def _aligned(arrays: list[tuple[str, Floats]]) -> list[tuple[str, Floats]]:
    """Arrays that come from another process may lie unaligned in its message."""
    return [(name, np.require(values, requirements=["C", "A"])) for name, values in arrays]
