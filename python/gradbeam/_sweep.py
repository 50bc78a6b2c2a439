"""Studies."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Floats, unmasked
from ._case import CaseLike, FilePath, Source, Tangent, names, warn
from ._dataset import write_dataset
from ._progress import Show, progress_line
from ._record import record_of
from ._request import Request, Tally
from ._results import Column, Rows, Written

if TYPE_CHECKING:
    from distributed import Client

#: The name and the length of each axis of a study's arrays.
Axes = list[tuple[str, int]]


@overload
def sweep(
    case: CaseLike,
    /,
    *,
    output: None = None,
    columns: Sequence[str] = (),
    follow: str | Sequence[str] | bool | None = None,
    table: FilePath | None = None,
    carry: Sequence[str] | ArrayLike | None = None,
    headings: Sequence[str] | ArrayLike | None = None,
    shape: int = 0,
    sensitivities: Sequence[str] = (),
    resume: Literal[False] = False,
    shard: tuple[int, int] | None = None,
    client: None = None,
    shards: None = None,
    threads: int | None = None,
    tangent: Tangent = "exact",
    progress: bool | None = None,
    **values: ArrayLike,
) -> Rows: ...
@overload
def sweep(
    case: CaseLike,
    /,
    *,
    output: FilePath,
    columns: Sequence[str] = (),
    follow: str | Sequence[str] | bool | None = None,
    table: FilePath | None = None,
    carry: Sequence[str] | ArrayLike | None = None,
    headings: Sequence[str] | ArrayLike | None = None,
    shape: int = 0,
    sensitivities: Sequence[str] = (),
    resume: bool = False,
    shard: tuple[int, int] | None = None,
    client: Client | None = None,
    shards: int | None = None,
    threads: int | None = None,
    tangent: Tangent = "exact",
    progress: bool | None = None,
    **values: ArrayLike,
) -> Written: ...
def sweep(
    case: CaseLike,
    /,
    *,
    output: FilePath | None = None,
    columns: Sequence[str] = (),
    follow: str | Sequence[str] | bool | None = None,
    table: FilePath | None = None,
    carry: Sequence[str] | ArrayLike | None = None,
    headings: Sequence[str] | ArrayLike | None = None,
    shape: int = 0,
    sensitivities: Sequence[str] = (),
    resume: bool = False,
    shard: tuple[int, int] | None = None,
    client: Client | None = None,
    shards: int | None = None,
    threads: int | None = None,
    tangent: Tangent = "exact",
    progress: bool | None = None,
    **values: ArrayLike,
) -> Rows | Written:
    """Runs a study.

    A keyword with one value sets a parameter. Arrays are broadcast against each other, and each of their points is
    combined with the case's own sweep. `follow` names an array to be followed instead, as the last axis; or several of
    one length, which make one trajectory. `follow=True` makes one of the rows of a `table`.

    Without `output` the result is in memory. With it, the rows stream to a `.csv` or `.parquet` file, which `resume`
    finishes after an interruption. With a Dask `client`, or with `shards`, `output` is a folder of Parquet files, one
    for each shard, and a repeated call computes only those that are missing.

    The other options are those of `gradbeam sweep`.
    """
    of_table = {"carry": carry, "headings": headings}
    columns_named = {key: _column_names(given) if table is not None else None for key, given in of_table.items()}
    # A case may have variables of these names.
    values.update({key: given for key, given in of_table.items() if given is not None and columns_named[key] is None})
    arrays = {name: _floats(name, value) for name, value in values.items() if np.ndim(value) > 0}
    source = Source.of(case, {name: value for name, value in values.items() if name not in arrays}).whole()
    followed_names = names(follow) if isinstance(follow, str | Iterable) else []
    follows_table = follow is True or table is not None and bool(followed_names) and not arrays
    followed = [] if follows_table else [(name, _take_line(arrays, name)) for name in followed_names]
    if arrays and table is not None:
        raise _native.InputError("give arrays or a table, not both")
    grid = _broadcast_shape(arrays)
    request = Request(
        source=source,
        followed=followed,
        arrays=[(name, np.broadcast_to(array, grid).ravel()) for name, array in arrays.items()],
        table=None if table is None else os.path.abspath(table),
        carry=columns_named["carry"] or [],
        headings=columns_named["headings"] or [],
        follows_table=follows_table,
        columns=names(columns),
        shape=shape,
        sensitivities=names(sensitivities),
        shard=shard,
        threads=threads or (0 if client is None else 1),
        tangent=tangent,
    )
    study = request.study()
    if follows_table and followed_names and set(followed_names) != set(study.dimensions()[0][1]):
        raise _native.InputError("a table is followed in all its columns; give `follow=True`")
    warn(study.warnings(), depth=1)
    as_dataset = client is not None or shards is not None
    if (as_dataset or resume) and output is None or as_dataset and shard is not None:
        raise _native.InputError("`client`, `shards` and `resume` need an `output`, and the first two no `shard`")

    if output is not None and os.path.exists(output) and any(os.path.samefile(output, own) for own in source.locations):
        raise _native.InputError(f"cannot write {output}: the case reads that file; choose another name")

    result: Rows | Written
    with progress_line(study.rows(), progress) as show:
        if output is None:
            axes = _axes(study, arrays, grid) if shard is None else [("row", study.rows())]
            result, tally = _collect(study, axes, show)
        else:
            path = Path(output)
            if as_dataset:
                tally = write_dataset(request, study, path, client, shards, show)
            else:
                tally = Tally(*study.write(path, resume, show))
            result = Written(
                path, study.rows(), tally.resumed, tally.failed, {name: kind for name, kind, _ in study.columns()}
            )
    warn(tally.warnings, depth=1)
    if tally.failed:
        warn([f"{tally.failed} of {study.rows()} cases failed; `status` has the cause of each"], depth=1)
    return result


def _column_names(given: object) -> list[str] | None:
    """The names of a table's columns, if that is what it holds."""
    if isinstance(given, str) or isinstance(given, Sequence) and all(isinstance(name, str) for name in given):
        return names(given)
    return None


def _take_line(arrays: dict[str, Floats], name: str) -> Floats:
    if name not in arrays or arrays[name].ndim != 1:
        raise _native.InputError(f"`follow` names a keyword with a one-dimensional array, and `{name}` is none")
    return arrays.pop(name)


def _floats(name: str, value: ArrayLike) -> Floats:
    array = unmasked(name, value)
    if array.dtype.kind not in "iuf":
        raise _native.InputError(f"the array `{name}` must hold real numbers, in SI and radians")
    return np.ascontiguousarray(array, dtype=np.float64)


def _broadcast_shape(arrays: dict[str, Floats]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise _native.InputError(f"the arrays do not broadcast: {shapes}") from None


def _axes(study: _native.Study, arrays: dict[str, Floats], grid: tuple[int, ...]) -> Axes:
    """An axis takes the name of the first value that varies along it alone."""
    axes: Axes = []
    for axis, count in enumerate(grid):
        from_end = len(grid) - axis
        along = (name for name, a in arrays.items() if a.ndim >= from_end and a.size == count == a.shape[-from_end])
        name = next(along, None)
        axes.append((f"dim_{axis}" if name is None or name in dict(axes) else name, count))
    # The arrays together are the study's first dimension.
    for count, swept in study.dimensions()[1 if arrays else 0 :]:
        axes.append((swept[0] if len(swept) == 1 else f"dim_{len(axes)}", count))
    return axes or [("row", 1)]


def _collect(study: _native.Study, axes: Axes, show: Show) -> tuple[Rows, Tally]:
    data, tally = study.collect(show)
    described = zip(study.columns(), data, strict=True)
    columns = {name: Column(values, kind, texts, study.unit_of(name)) for (name, kind, texts), values in described}
    swept = [name for _, of_axis in study.dimensions() for name in of_axis]
    return Rows(columns, axes, swept, record_of(study), study.followed()), Tally(*tally)
