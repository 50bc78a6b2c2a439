"""What the commands give."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


class _Named(Mapping[str, Any]):
    """A mapping whose keys can be read as attributes too."""

    _values: dict[str, Any]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]


def _converted(value: Any) -> Any:
    if isinstance(value, dict):
        return Result(value)
    if isinstance(value, list):
        return [Result(item) for item in value] if not value or isinstance(value[0], dict) else np.array(value)
    return value


class Result(_Named):
    """The JSON of the command line, with arrays in place of lists of numbers."""

    def __init__(self, values: Mapping[str, Any], text: str = "") -> None:
        self._values, self._text = {name: _converted(value) for name, value in values.items()}, text

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __repr__(self) -> str:
        return self._text.rstrip() or repr(self._values)

    def to_pandas(self) -> Any:
        """The fields along the beam, or the points of the path."""
        import pandas

        return pandas.DataFrame(dict(self.get("fields", self.get("path", self))))

    def plot(self, y: str | None = None, ax: Any = None) -> Any:
        """The deformed shape, a field `y` along the beam, or a result `y` along the path. Needs matplotlib."""
        from ._plot import plot_result

        return plot_result(self, y, ax)


@dataclass(frozen=True)
class Column:
    values: NDArray[np.float64]
    kind: str
    texts: list[str]


class Rows(_Named):
    """A study's columns, each an array with the study's `shape`.

    Numbers are NaN where a case failed. Integers and flags have their own types, unless one is missing: then they are
    floats with NaN too.
    """

    def __init__(self, columns: dict[str, Column], axes: list[tuple[str, int]], swept: list[str], record: Any) -> None:
        self._values, self._axes, self._swept = columns, axes, swept
        self.shape = tuple(count for _, count in axes)
        #: The case, the model's fingerprint and the version.
        self.record = record

    def __getitem__(self, name: str) -> NDArray[Any]:
        column: Column = self._values[name]
        values = column.values.reshape(self.shape)
        if column.kind == "text":
            return np.array(column.texts, dtype=object)[values.astype(np.intp)]
        if column.kind == "number" or np.isnan(values).any():
            return values
        return values.astype(np.int64 if column.kind == "integer" else np.bool_)

    def __repr__(self) -> str:
        return f"Rows({dict(self._axes)}: {', '.join(self)})"

    def to_pandas(self) -> Any:
        """A row for each case."""
        import pandas

        nullable = {"integer": "Int64", "flag": "boolean"}
        kinds = {name: nullable[column.kind] for name, column in self._values.items() if column.kind in nullable}
        return pandas.DataFrame({name: self[name].ravel() for name in self}).astype(kinds)

    def to_xarray(self) -> Any:
        """A dimension for each axis of the grid, with the swept values as coordinates."""
        import xarray

        dimensions = [name for name, _ in self._axes]

        def coordinate(name: str) -> tuple[list[str], NDArray[Any]]:
            along = varying_axes(self[name]) if name not in dimensions else [dimensions.index(name)]
            line = tuple(slice(None) if axis in along else 0 for axis in range(len(dimensions)))
            return [dimensions[axis] for axis in along], self[name][line]

        results = {name: (dimensions, self[name]) for name in self if name not in self._swept}
        attributes = {key: self.record[key] for key in ("case", "model", "fingerprint", "version")}
        return xarray.Dataset(results, coords={name: coordinate(name) for name in self._swept}, attrs=attributes)

    def plot(self, y: str = "w_end", x: str | None = None, ax: Any = None) -> Any:
        """A result against a swept name, which is the last by default. Needs matplotlib."""
        from ._plot import plot_rows

        return plot_rows(self, x or self._swept[-1], y, ax)


def varying_axes(values: NDArray[Any]) -> list[int]:
    return [axis for axis in range(values.ndim) if (values != values.take([0], axis)).any()]


@dataclass(frozen=True)
class Written:
    """A study on disk: one file, or a folder of Parquet files."""

    path: Path
    rows: int
    #: The rows that an earlier run had written.
    resumed: int
    failed: int

    def to_pandas(self) -> Any:
        import pandas

        if self.path.is_file() and self.path.suffix.lower() != ".parquet":
            return pandas.read_csv(self.path, engine="pyarrow")
        return pandas.read_parquet(self.path).sort_values("case", ignore_index=True)
