"""Arrays in the place of a case's files. Each becomes the bytes of a file, under a name that no path has."""

import io
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _native
from ._arrays import Floats, unmasked

#: The path or the name of each table and field map, and its bytes.
DataFiles = list[tuple[str, bytes]]

#: How many numbers a row of each may have.
_TABLE, _MAP = (2,), (4, 6)


def _floats(value: object) -> Floats:
    try:
        return np.asarray(unmasked("an array of the case", value), dtype=np.float64)
    except _native.InputError:
        raise
    except (TypeError, ValueError) as cause:
        raise _native.InputError(
            f"an array of the case must hold numbers alone, in rows of one length: {cause}"
        ) from None


def _side_by_side(parts: list[Floats], are_vectors: bool) -> Floats:
    if len({part.shape for part in parts}) > 1:
        shapes = ", ".join(str(part.shape) for part in parts)
        raise _native.InputError(f"the arrays of one table or map must have one shape, and these have {shapes}")
    return np.concatenate(parts, axis=-1) if are_vectors else np.stack(parts, axis=-1)


def _rows(value: object, widths: tuple[int, ...]) -> Floats:
    """From rows, from a tuple of columns, or from the points and the vectors of a map."""
    if isinstance(value, tuple) and len(value) in (2, *widths):
        parts = [np.atleast_1d(_floats(part)) for part in value]
        rows = _side_by_side(parts, are_vectors=widths == _MAP and len(parts) == 2)
    else:
        rows = np.atleast_1d(_floats(value))
        if rows.shape[-1] not in widths and rows.shape[0] in widths:
            rows = np.moveaxis(rows, 0, -1)
    if rows.shape[-1] not in widths:
        wanted = " or ".join(map(str, widths))
        raise _native.InputError(
            f"an array of the case has the shape {rows.shape}, and needs {wanted} numbers in a row"
        )
    return np.ascontiguousarray(rows.reshape(-1, rows.shape[-1]))


def _file_of(value: Any, widths: tuple[int, ...]) -> bytes:
    """Named columns, as of a dict or a data frame, keep their headings and so their units."""
    file = io.BytesIO()
    if hasattr(value, "keys"):
        rows = _side_by_side([_floats(value[name]).ravel() for name in value], are_vectors=False)
        np.savetxt(file, rows, "%.17g", ",", header=",".join(map(str, value)), comments="", encoding="utf-8")
    else:
        np.save(file, _rows(value, widths))
    return file.getvalue()


def without_arrays(case: Mapping[str, object]) -> tuple[dict[str, object], DataFiles]:
    """The case with a name for each array that stands for a file, and those files."""
    files: DataFiles = []

    def named(value: object, widths: tuple[int, ...]) -> object:
        if isinstance(value, os.PathLike) or np.isscalar(value):
            return value
        files.append((f"<array {len(files) + 1}>", _file_of(value, widths)))
        return files[-1][0]

    def with_file(entry: object, widths: tuple[int, ...]) -> object:
        return (
            {**entry, "file": named(entry["file"], widths)} if isinstance(entry, Mapping) and "file" in entry else entry
        )

    def table(entry: object) -> object:
        has_keys = isinstance(entry, Mapping) and ("file" in entry or any(map(np.isscalar, entry.values())))
        return with_file(entry, _TABLE) if has_keys else named(entry, _TABLE)

    def section(name: str, value: object) -> object:
        if name == "tables" and isinstance(value, Mapping):
            return {key: table(entry) for key, entry in value.items()}
        if isinstance(value, list | tuple):
            return [with_file(entry, _MAP) for entry in value]
        return with_file(value, _MAP) if name == "field_maps" else value

    return {name: section(name, value) for name, value in case.items()}, files
