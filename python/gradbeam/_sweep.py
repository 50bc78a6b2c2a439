"""Studies."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._case import CaseLike, Source, names, warn
from ._dataset import write_dataset
from ._request import Request, progress_line, record_of
from ._results import Column, Rows, Written
from ._single import Tangent


@overload
def sweep(case: CaseLike, /, *, output: None = None, **options: Any) -> Rows: ...
@overload
def sweep(case: CaseLike, /, *, output: str | os.PathLike[str], **options: Any) -> Written: ...
def sweep(
    case: CaseLike,
    /,
    *,
    output: str | os.PathLike[str] | None = None,
    columns: Sequence[str] = (),
    follow: str | None = None,
    table: str | os.PathLike[str] | None = None,
    shape: int = 0,
    sensitivities: Sequence[str] = (),
    resume: bool = False,
    shard: tuple[int, int] | None = None,
    client: Any = None,
    shards: int | None = None,
    threads: int | None = None,
    tangent: Tangent = "exact",
    progress: bool | None = None,
    **values: Any,
) -> Rows | Written:
    """Runs a study.

    A keyword with one value sets a parameter. Arrays are broadcast against each other, and each of their points is
    combined with the case's own sweep. `follow` names one array to be followed instead, as the last axis.

    Without `output` the result is in memory. With it, the rows stream to a `.csv` or `.parquet` file, which `resume`
    finishes after an interruption. With a Dask `client`, or with `shards`, `output` is a folder of Parquet files, one
    for each shard, and a repeated call computes only those that are missing.

    The other options are those of `gradbeam sweep`.
    """
    arrays = {name: _floats(name, value) for name, value in values.items() if np.ndim(value) > 0}
    if follow is not None and (follow not in arrays or arrays[follow].ndim != 1):
        raise _native.InputError(f"`follow` names a keyword with a one-dimensional array, and `{follow}` is none")
    source = Source.of(case, {name: value for name, value in values.items() if name not in arrays})
    followed = None if follow is None else (follow, arrays.pop(follow))
    if arrays and table is not None:
        raise _native.InputError("give arrays or a table, not both")
    try:
        grid = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise _native.InputError(f"the arrays do not broadcast: {shapes}") from None
    request = Request(
        source=source,
        followed=followed,
        arrays=[(name, np.broadcast_to(array, grid).ravel()) for name, array in arrays.items()],
        table=None if table is None else os.path.abspath(table),
        columns=names(columns),
        shape=shape,
        sensitivities=names(sensitivities),
        shard=shard,
        threads=threads or (0 if client is None else 1),
        tangent=tangent,
    )
    study, as_dataset = request.study(), client is not None or shards is not None
    warn(study.warnings(), depth=1)
    if (as_dataset or resume) and output is None or as_dataset and shard is not None:
        raise _native.InputError("`client`, `shards` and `resume` need an `output`, and the first two no `shard`")
    with progress_line(study.rows(), progress) as show:
        result: Rows | Written
        if output is None:
            data, (resumed, failed, warnings) = study.collect(show)
            result = _rows(study, data, _axes(study, arrays, grid) if shard is None else [("row", study.rows())])
        else:
            path = Path(output)
            counts = write_dataset(request, study, path, client, shards, show) if as_dataset else None
            resumed, failed, warnings = counts or study.write(path, resume, show)
            result = Written(path, study.rows(), resumed, failed)
    warn(
        warnings + [f"{failed} of {study.rows()} cases failed; `status` has the cause of each"] * (failed > 0), depth=1
    )
    return result


def _floats(name: str, value: Any) -> NDArray[np.float64]:
    if np.asarray(value).dtype.kind not in "iuf":
        raise _native.InputError(f"the array `{name}` must hold real numbers, in SI and radians")
    return np.ascontiguousarray(value, dtype=np.float64)


def _axes(study: _native.Study, arrays: dict[str, NDArray[np.float64]], grid: tuple[int, ...]) -> list[tuple[str, int]]:
    """An axis takes the name of the first value that varies along it alone."""
    axes: list[tuple[str, int]] = []
    for axis, count in enumerate(grid):
        own = [
            name
            for name, a in arrays.items()
            if a.ndim >= len(grid) - axis and a.size == count == a.shape[axis - len(grid)]
        ]
        axes.append((own[0] if own and own[0] not in dict(axes) else f"dim_{axis}", count))
    for count, swept in study.dimensions()[bool(arrays) :]:
        axes.append((swept[0] if len(swept) == 1 else f"dim_{len(axes)}", count))
    return axes or [("row", 1)]


def _rows(study: _native.Study, data: list[NDArray[np.float64]], axes: list[tuple[str, int]]) -> Rows:
    described = zip(study.columns(), data, strict=True)
    columns = {name: Column(values, kind, texts) for (name, kind, texts), values in described}
    return Rows(columns, axes, [name for _, swept in study.dimensions() for name in swept], record_of(study))
