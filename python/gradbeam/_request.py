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
    followed: tuple[str, Floats] | None
    arrays: list[tuple[str, Floats]]
    table: str | None
    carry: list[str]
    columns: list[str]
    shape: int
    sensitivities: list[str]
    shard: tuple[int, int] | None
    threads: int
    tangent: Tangent
    #: How many columns an earlier run of the study had.
    earlier_width: int | None = None

    def study(self) -> _native.Study:
        case = self.source.case()
        if self.followed is not None:
            name, values = self.followed
            case.follow(name, _aligned(values))
        return _native.Study(case, replace(self, arrays=[(name, _aligned(values)) for name, values in self.arrays]))


def _aligned(values: Floats) -> Floats:
    """Arrays that come from another process may lie unaligned in its message."""
    return np.require(values, requirements=["C", "A"])
