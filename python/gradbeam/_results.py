"""The containers of results. Pickles name these classes by this module."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

import numpy as np

from . import _native
from ._arrays import Floats, Values, varying_axes
from ._record import Record

if TYPE_CHECKING:
    import pandas
    import xarray
    from matplotlib.axes import Axes

_Item = TypeVar("_Item")


class _Named(Mapping[str, _Item]):
    """A mapping whose keys can be read as attributes too."""

    _values: dict[str, Any]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __getattr__(self, name: str) -> _Item:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(name)
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._values]


class Result(_Named[Any]):
    """The JSON of the command line, with arrays in place of lists of numbers. Each subclass gives its keys' types."""

    #: The class of each key that holds an object, or a list of them.
    _parts: ClassVar[Mapping[str, type[Result]]] = {}
    #: The report that it came from, and its place among that one's equilibria. Plots take units and supports from it.
    _origin: tuple[_native.Report, int] | None = None

    def __init__(self, values: Mapping[str, Any], text: str = "") -> None:
        self._values = {name: self._converted(name, value) for name, value in values.items()}
        self._text = text

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_origin"}

    def _part(self, name: str) -> type[Result]:
        return self._parts.get(name, Result)

    def _converted(self, name: str, value: object) -> object:
        if isinstance(value, dict):
            return self._part(name)(value)
        if not isinstance(value, list):
            return value
        if not value or isinstance(value[0], dict):
            return [self._part(name)(item) for item in value]
        return np.array(value)

    def __getitem__(self, name: str) -> Any:
        return self._values[name]

    def __repr__(self) -> str:
        return self._text.rstrip() or repr(self._values)

    def to_pandas(self) -> pandas.DataFrame:
        """The fields along the beam, or the points of the path."""
        import pandas

        return pandas.DataFrame(dict(self.get("fields", self.get("path", self))))

    def plot(self, y: str | None = None, ax: Axes | None = None) -> Axes:
        """The deformed shape, a field `y` along the beam, or a result `y` along the path. Needs matplotlib.

        With "field" it is the shape in the applied magnetic field.
        """
        from ._plot import plot_fields, plot_path

        report, index = self._origin or (None, 0)
        unit_of = (lambda _: None) if report is None else report.unit_of
        if "path" in self:
            return plot_path(self["path"], self["parameter"], y or "w_max", ax, unit_of)
        in_field = y == "field" and y not in self["fields"]
        sketch = None if report is None else report.sketch(index, in_field)
        return plot_fields(self, None if in_field else y, ax, unit_of, sketch)


@dataclass(frozen=True)
class Column:
    values: Floats
    kind: str
    texts: list[str]
    #: The symbol and the size of the unit that plots show it in.
    unit: tuple[str, float] = ("", 1.0)


class Rows(_Named[Values]):
    """A study's columns, each an array with the study's `shape`.

    Numbers are NaN where a case failed. Integers and flags have their own types, unless one is missing: then they are
    floats with NaN too.
    """

    u_end: Floats
    w_end: Floats
    theta_start: Floats
    theta_end: Floats
    w_max: Floats
    energy: Floats
    error: Floats
    first_fold: Floats
    first_branch: Floats
    #: A pickle may lack it.
    _followed: Sequence[str] = ()

    def __init__(
        self,
        columns: dict[str, Column],
        axes: list[tuple[str, int]],
        swept: list[str],
        record: Record,
        followed: Sequence[str] = (),
    ) -> None:
        self._values = columns
        self._axes = axes
        self._swept = swept
        self._followed = followed
        self.shape = tuple(count for _, count in axes)
        #: The case, the model's fingerprint and the version.
        self.record = record

    def __getitem__(self, name: str) -> Values:
        column: Column = self._values[name]
        values = column.values.reshape(self.shape)
        if column.kind == "text":
            return np.array(column.texts, dtype=object)[values.astype(np.intp)]
        if column.kind == "number" or np.isnan(values).any():
            return values
        return values.astype(np.int64 if column.kind == "integer" else np.bool_)

    def __repr__(self) -> str:
        return f"Rows({dict(self._axes)}: {', '.join(self)})"

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each case."""
        import pandas

        nullable = {"integer": "Int64", "flag": "boolean"}
        kinds = {name: nullable[column.kind] for name, column in self._values.items() if column.kind in nullable}
        return pandas.DataFrame({name: self[name].ravel() for name in self}).astype(kinds)

    def to_xarray(self) -> xarray.Dataset:
        """A dimension for each axis of the grid, with the swept values as coordinates."""
        import xarray

        dimensions = [name for name, _ in self._axes]

        def coordinate(name: str) -> tuple[list[str], Values]:
            along = varying_axes(self[name]) if name not in dimensions else [dimensions.index(name)]
            line = tuple(slice(None) if axis in along else 0 for axis in range(len(dimensions)))
            return [dimensions[axis] for axis in along], self[name][line]

        results = {name: (dimensions, self[name]) for name in self if name not in self._swept}
        attributes = {key: self.record.get(key) for key in ("case", "model", "fingerprint", "version")}
        return xarray.Dataset(results, coords={name: coordinate(name) for name in self._swept}, attrs=attributes)

    def plot(
        self,
        y: str = "w_end",
        x: str | None = None,
        ax: Axes | None = None,
        *,
        kind: Literal["lines", "map"] | None = None,
        at: Mapping[str, float | Sequence[float]] | None = None,
    ) -> Axes:
        """A result against a swept name, which is the last by default. Needs matplotlib.

        A second axis gives lines, or a heat map if both have many values. Further axes give panels, of which the first
        is returned, and `ax` takes only that one. `at` chooses them, by values in SI and radians.
        """
        from ._plot_rows import Grid, plot_rows

        grid = Grid(self, self._swept, {name: column.unit for name, column in self._values.items()}, self._followed)
        return plot_rows(grid, y, x, ax, kind, at or {})


@dataclass(frozen=True)
class Written:
    """A study on disk: one file, or a folder of Parquet files."""

    path: Path
    rows: int
    #: The rows that an earlier run had written.
    resumed: int
    failed: int
    #: The kind of each column, which a CSV file does not tell.
    _kinds: Mapping[str, str] | None = field(default=None, repr=False, compare=False)

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each case, in their order."""
        import pandas

        if self.path.is_file() and self.path.suffix.lower() != ".parquet":
            return _read_csv(self.path, self._kinds or {})
        return pandas.read_parquet(self.path).sort_values("case", ignore_index=True)


def _read_csv(path: Path, kinds: Mapping[str, str]) -> pandas.DataFrame:
    """With the types that a Parquet file of the same rows has."""
    from pyarrow import csv

    types = {"number": "float64", "integer": "int64", "flag": "bool", "text": "string"}
    options = csv.ConvertOptions(column_types={name: types[kind] for name, kind in kinds.items()})
    frame = csv.read_csv(path, convert_options=options).to_pandas()
    for name in (name for name in frame if kinds.get(name) == "text"):
        # The file has a quote before any text that a spreadsheet would run.
        frame[name] = frame[name].str.replace(r"^'([-=+@])", r"\1", regex=True)
    return frame
