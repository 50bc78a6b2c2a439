"""A study as a folder of Parquet files, one for each shard, computed here or on a Dask cluster.

A shard is written under `_work`, which Parquet readers pass over, and moves up when it is whole. `_study.json` says
whose the folder is. All workers must see the folder at the same path.
"""

import json
import math
import pickle
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from . import _native
from ._request import Request, record_of

#: The rows in a shard, unless that would leave workers idle.
SHARD_ROWS = 500_000
Counts = tuple[int, int, list[str]]


def fingerprint(model: str) -> str:
    """This process's fingerprint of a model."""
    try:
        return str(json.loads(_native.describe(model).json)["fingerprint"])
    except _native.InputError:
        return "none"


def _refuse_other_model(worker: str, found: str, record: Any) -> None:
    if found != record["fingerprint"]:
        raise _native.InputError(
            f"{worker} has the fingerprint {found} for the model `{record['model']}`, and this study "
            f"{record['fingerprint']}; install the same build of gradbeam everywhere"
        )


def _probe(model: str) -> str:
    return fingerprint(model)


def _part(folder: Path, shard: int) -> Path:
    return folder / f"part-{shard:05}.parquet"


def _write_json(path: Path, value: Any) -> None:
    draft = path.with_suffix(".writing")
    draft.write_text(json.dumps(value, indent=2), encoding="utf-8")
    draft.replace(path)


def _write_shard(shard: int, request: Request, folder: Path, record: Any, show: Callable[[int], None] | None) -> Counts:
    """Gives the shard's rows, its failures and its warnings. Running it twice does no harm."""
    # A worker may have joined after the first check.
    _refuse_other_model("a worker", fingerprint(record["model"]), record)
    draft = _part(folder / "_work", shard)
    if not _part(folder, shard).exists():
        study = replace(request, shard=(shard, record["shards"])).study()
        _, failed, warnings = study.write(draft, True, show or (lambda _: None))
        _write_json(draft.with_suffix(".json"), [study.rows(), failed, warnings])
        draft.replace(_part(folder, shard))
    return _counts(folder, shard)


def _counts(folder: Path, shard: int) -> Counts:
    rows, failed, warnings = json.loads(_part(folder / "_work", shard).with_suffix(".json").read_text(encoding="utf-8"))
    return rows, failed, warnings


def _claim(folder: Path, record: Any, shards: int) -> Any:
    """The folder's record. An earlier run's number of shards stays."""
    manifest = folder / "_study.json"
    if manifest.exists():
        theirs = json.loads(manifest.read_text(encoding="utf-8"))
        if theirs["identity"] != record["identity"]:
            raise _native.InputError(f"{folder} came from another case or model; choose another folder")
        record = theirs
    elif folder.is_file() or folder.exists() and any(path.stem != "_study" for path in folder.iterdir()):
        raise _native.InputError(f"{folder} holds something else; choose a new folder")
    else:
        folder.mkdir(parents=True, exist_ok=True)
        _write_json(manifest, record := {**record, "shards": shards})
    (folder / "_work").mkdir(exist_ok=True)
    return record


def _on_cluster(client: Any, missing: list[int], request: Request, folder: Path, record: Any) -> Iterator[Counts]:
    from distributed import as_completed

    # As the result of a task, the request is sent once, and survives the loss of the worker that holds it.
    shared = client.submit(pickle.loads, pickle.dumps(request), pure=False)
    futures = [client.submit(_write_shard, shard, shared, folder, record, None, pure=False) for shard in missing]
    try:
        for future in as_completed(futures):
            yield future.result()
    finally:
        client.cancel(futures)


def write_dataset(
    request: Request, study: _native.Study, folder: Path, client: Any, shards: int | None, show: Callable[[int], None]
) -> Counts:
    """Gives the rows kept from before, the rows that failed, and the warnings."""
    record, folder = record_of(study), folder.absolute()
    if shards is not None and shards < 1:
        raise _native.InputError("`shards` must be at least 1")
    if client is not None:
        for worker, found in client.run(_probe, record["model"]).items():
            _refuse_other_model(f"the worker {worker}", found, record)
    wanted = shards or max(math.ceil(study.rows() / SHARD_ROWS), 4 * sum(client.nthreads().values()), 16)
    record = _claim(folder, record, min(wanted, record["series"][1]))
    every = range(1, record["shards"] + 1)
    missing = [shard for shard in every if not _part(folder, shard).exists()]
    done = resumed = sum(_counts(folder, shard)[0] for shard in every if _part(folder, shard).exists())
    here = (_write_shard(shard, request, folder, record, lambda rows: show(done + rows)) for shard in missing)
    for rows, _, _ in here if client is None else _on_cluster(client, missing, request, folder, record):
        done += rows
        show(done)
    counts = [_counts(folder, shard) for shard in every]
    warnings = [f"in shard {i + 1}, {warning}" for i, (_, _, warnings) in enumerate(counts) for warning in warnings]
    return resumed, sum(failed for _, failed, _ in counts), warnings[:3]
