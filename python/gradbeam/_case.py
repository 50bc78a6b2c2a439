"""From a path or a dict, and keywords, to a case."""

import json
import numbers
import os
import re
import sys
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, SupportsFloat

import numpy as np

from . import _native
from ._arrays import unmasked
from ._data import DataFiles, without_arrays

FilePath = str | os.PathLike[str]
#: The path of a case file, or a dict of the same shape.
CaseLike = FilePath | Mapping[str, object]
#: A number in SI and radians, or a text with a unit or an expression.
Setting = SupportsFloat | str
Tangent = Literal["exact", "central", "forward"]


class CaseWarning(UserWarning):
    """The case ran, but something about it is doubtful."""


class ConvergenceError(RuntimeError):
    """No equilibrium was found. The message has the cause."""


#: What differs between two warnings of one kind.
_NUMBER = re.compile(r"(?<![\w.])[-+]?\d[\d.]*(e[-+]?\d+)?")
#: A registry of the `warnings` module for each kind of warning from each line of the user's.
_REGISTRIES: dict[tuple[str, int, str, int], dict[Any, Any]] = {}


def warn(messages: Iterable[str], depth: int) -> None:
    """`depth` counts the package's frames between the caller of this and the user.

    Python shows a warning once for a line of a program, unless its text changes. Here its numbers may change too.
    """
    caller = sys._getframe(1)
    for _ in range(depth):
        caller = caller.f_back or caller
    file, line = caller.f_code.co_filename, caller.f_lineno
    kinds: list[str] = []
    for message in messages:
        kinds.append(_NUMBER.sub("", message))
        registry = _REGISTRIES.setdefault((file, line, kinds[-1], kinds.count(kinds[-1])), {})
        for earlier in [key for key in registry if isinstance(key, tuple)]:
            registry[(message, *earlier[1:])] = registry.pop(earlier, True)
        warnings.warn_explicit(message, CaseWarning, file, line, caller.f_globals.get("__name__"), registry)


def names(given: str | Sequence[str]) -> list[str]:
    return given.split(",") if isinstance(given, str) else list(given)


def _toml(value: object) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = unmasked("an array of the case", value).tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        return "{ " + ", ".join(_entry(*item) for item in value.items()) + " }"
    if isinstance(value, Iterable):
        return "[" + ", ".join(map(_toml, value)) + "]"
    raise _native.InputError(f"{value!r} cannot stand in a case; give a number, a text, a list or a dict")


def _entry(key: object, value: object) -> str:
    name = str(key)
    is_bare = name.isascii() and name.isidentifier()
    return f"{name if is_bare else _toml(name)} = {_toml(value)}"


def settings(values: Mapping[str, object]) -> list[tuple[str, str]]:
    def text(name: str, value: object) -> str:
        if isinstance(value, str):
            return value
        number = unmasked(name, value)
        if number.ndim == 0 and number.dtype.kind in "iuf" and np.isfinite(number):
            return repr(float(number))
        raise _native.InputError(f"`{name}` must be one finite number or an expression; arrays go to `sweep`")

    return [(name, text(name, value)) for name, value in values.items()]


@dataclass(frozen=True)
class Source:
    """All that a case is made from, in a form that can be sent to another machine."""

    name: str
    text: str
    settings: list[tuple[str, str]]
    #: The path and the text of each file of the model, once they have been read.
    model_files: list[tuple[str, str]] | None = None
    #: The tables and the field maps that were given as arrays, and once they have been read those in files too.
    data: DataFiles = field(default_factory=list, repr=False)
    #: Where those files were, so that no result is written over one.
    locations: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, case: CaseLike, values: Mapping[str, object]) -> "Source":
        if isinstance(case, Mapping):
            plain, data = without_arrays(case)
            return cls("<dict>", "".join(_entry(*item) + "\n" for item in plain.items()), settings(values), data=data)
        return cls(os.fspath(case), _native.Case.read(case), settings(values))

    def case(self) -> _native.Case:
        return _native.Case(self.name, self.text, self.settings, self.model_files, self.data)

    def whole(self) -> "Source":
        """The same with its files as they are now, so that it needs none."""
        case = self.case()
        read = [(path, Path(location).read_bytes()) for path, location in dict(case.data_files()).items()]
        return replace(
            self,
            model_files=case.model_files(),
            data=self.data + read,
            locations=[location for _, location in case.data_files()],
        )
