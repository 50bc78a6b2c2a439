"""A study as a folder of Parquet files, one for each shard, computed here or on a Dask cluster.

The folder holds finished shards alone, since Polars refuses one with any other file. A shard is written in
`FOLDER.work` beside it, and moves over when it is whole. All workers must see both at the same paths.
"""

from __future__ import annotations

import json
import math
import pickle
import shutil
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from . import _native
from ._case import Source
from ._progress import Show
from ._record import Record, record_of
from ._request import Request, Tally

if TYPE_CHECKING:
    from distributed import Client

#: The rows in a shard, unless that would leave workers idle.
SHARD_ROWS = 500_000
#: With this many shards each, threads end at about the same time.
SHARDS_PER_THREAD = 4
FEWEST_SHARDS = 16
#: A cluster's workers may still wait in a queue, or join later. So it gets this many shards, if each then has the rows.
CLUSTER_SHARDS, FEWEST_SHARD_ROWS = 512, 200
#: A shard that another run holds is tried again after this many seconds.
RETRY_SECONDS = 0.2
#: Shards tend to repeat each other's warnings.
WARNING_LIMIT = 3
#: Dask gives a task up at the fourth death of a worker that runs it. A shard is submitted this many times at most.
SUBMISSIONS = 5
#: The record of the whole study, in the folder of its work.
MANIFEST = "_study.json"
#: Release 0.1.2 kept that record in the study's own folder, and its work in this one there.
INNER_WORK = "_work"


class _Shard(NamedTuple):
    """What is noted of a finished shard."""

    rows: int
    failed: int
    warnings: list[str]


@dataclass(frozen=True)
class _Folder:
    """Shards count from 1."""

    path: Path
    record: Record
    shards: int

    def part(self, shard: int) -> Path:
        return self.path / f"part-{shard:05}.parquet"

    def draft(self, shard: int) -> Path:
        return _work_of(self.path) / self.part(shard).name

    def note(self, shard: int) -> Path:
        return self.draft(shard).with_suffix(".json")

    def finished(self, shard: int, request: Request) -> _Shard:
        if self.note(shard).exists():
            return _Shard(*json.loads(self.note(shard).read_text(encoding="utf-8")))
        # The folder has come without its work. A part has its own record, and is refused if that is another study's.
        study = replace(request, shard=(shard, self.shards)).study()
        tally = Tally(*study.write(self.part(shard), True, lambda _: None))
        return _Shard(study.rows(), tally.failed, tally.warnings)


def _work_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.work")


def fingerprint(source: Source) -> str:
    """This process's fingerprint of a case's model."""
    try:
        return source.case().fingerprint()
    except _native.InputError:
        return "none"


def _probe(source: Source) -> str:
    return fingerprint(source)


def _refuse_other_model(worker: str, found: str, record: Record) -> None:
    if found != record["fingerprint"]:
        raise _native.InputError(
            f"{worker} has the fingerprint {found} for the model `{record['model']}`, and this study "
            f"{record['fingerprint']}; install the same build of gradbeam everywhere"
        )


def _write_json(path: Path, value: object) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex}-writing")
    draft.write_text(json.dumps(value, indent=2), encoding="utf-8")
    draft.replace(path)


def _earlier_manifest(path: Path) -> dict[str, Any] | None:
    """That of the study in a folder. Work whose folder was removed does not count."""
    manifests = [manifest for manifest in (path / MANIFEST, _work_of(path) / MANIFEST) if manifest.exists()]
    return json.loads(manifests[0].read_text(encoding="utf-8")) if manifests and path.exists() else None


def _claim(path: Path, record: Record, shards: int, request: Request) -> _Folder:
    """An earlier run's number of shards stays."""
    work, theirs = _work_of(path), _earlier_manifest(path)
    if theirs is not None and theirs["identity"] != record["identity"]:
        raise _native.InputError(f"{path} came from another case or model; choose another folder")
    folder = _Folder(path, record, shards if theirs is None else theirs["shards"])
    if theirs is None:
        _make_room(folder, request)
    work.mkdir(parents=True, exist_ok=True)
    # Each part says which builds wrote it.
    _write_json(
        work / MANIFEST, {**{key: value for key, value in record.items() if key != "builds"}, "shards": folder.shards}
    )
    path.mkdir(exist_ok=True)
    if (path / INNER_WORK).is_dir():
        for file in (path / INNER_WORK).iterdir():
            file.replace(work / file.name)
        (path / INNER_WORK).rmdir()
    (path / MANIFEST).unlink(missing_ok=True)
    return folder


def _make_room(folder: _Folder, request: Request) -> None:
    """Refuses a folder that holds anything but this study's parts, and clears what another study's work left."""
    path, work = folder.path, _work_of(folder.path)
    parts = {folder.part(shard): shard for shard in range(1, folder.shards + 1)}
    if path.is_file() or path.exists() and not parts.keys() >= set(path.iterdir()):
        raise _native.InputError(f"{path} holds something else; choose a new folder")
    if (work / MANIFEST).exists() and not (work / INNER_WORK).exists():
        shutil.rmtree(work)
    elif work.is_file() or work.exists() and any(entry.stem != Path(MANIFEST).stem for entry in work.iterdir()):
        raise _native.InputError(f"{work} holds something else; choose another name for the folder beside it")
    for part in filter(Path.exists, parts):
        folder.finished(parts[part], request)


def _refuse_other_table(study: _native.Study, request: Request, record: Record) -> None:
    if record_of(study)["table"] != record["table"]:
        raise _native.InputError(
            f"a worker finds other cases in {request.table} than the study began with; leave the table as it is until "
            "the study ends, at a path that all workers see"
        )


def _try_shard(study: _native.Study, shard: int, folder: _Folder, show: Show | None) -> None:
    tally = Tally(*study.write(folder.draft(shard), True, show or (lambda _: None)))
    _write_json(folder.note(shard), _Shard(study.rows(), tally.failed, tally.warnings))
    try:
        folder.draft(shard).replace(folder.part(shard))
    except FileNotFoundError:
        # Another run has just moved it.
        if not folder.part(shard).exists():
            raise


def _write_shard(shard: int, request: Request, folder: _Folder, show: Show | None) -> _Shard:
    """Running it twice does no harm, even at once: a task that was cancelled, or whose worker retires, may live on."""
    # A worker may have joined after the first check.
    _refuse_other_model("a worker", fingerprint(request.source), folder.record)
    study = replace(request, shard=(shard, folder.shards)).study()
    _refuse_other_table(study, request, folder.record)
    while not folder.part(shard).exists():
        try:
            _try_shard(study, shard, folder, show)
        except _native.InputError as error:
            if not str(error).startswith(_native.IN_USE) and not folder.part(shard).exists():
                raise
            time.sleep(RETRY_SECONDS)
    return folder.finished(shard, request)


def _on_cluster(client: Client, missing: list[int], request: Request, folder: _Folder) -> Iterator[_Shard]:
    from distributed import KilledWorker, as_completed

    for _ in range(SUBMISSIONS):
        # As the result of a task, the request is sent once, and survives the loss of the worker that holds it.
        shared = client.submit(pickle.loads, pickle.dumps(request), pure=False)
        shards = {client.submit(_write_shard, shard, shared, folder, None, pure=False): shard for shard in missing}
        missing = []
        try:
            for future in as_completed(list(shards)):
                try:
                    yield future.result()
                except KilledWorker as error:
                    missing.append(shards[future])
                    death = error
        finally:
            client.cancel(list(shards))
        if not missing:
            return
    cause = f"workers died at shard {missing[0]} each of the {SUBMISSIONS} times that it was submitted"
    raise RuntimeError(
        f"{cause}; they may need more memory. The same call goes on from the shards that are done"
    ) from death


def _shard_count(rows: int, client: Client | None) -> int:
    least = max(math.ceil(rows / SHARD_ROWS), FEWEST_SHARDS)
    if client is None:
        return least
    threads = sum(client.nthreads().values())
    return max(least, SHARDS_PER_THREAD * threads, min(CLUSTER_SHARDS, rows // FEWEST_SHARD_ROWS))


def write_dataset(
    request: Request, study: _native.Study, path: Path, client: Client | None, shards: int | None, show: Show
) -> Tally:
    if shards is not None and shards < 1:
        raise _native.InputError("`shards` must be at least 1")
    path = path.resolve()
    if (earlier := _earlier_manifest(path)) is not None:
        # A study goes on with the columns that it began with.
        request = replace(request, earlier_width=len(earlier["columns"]), gaps_as_text=not earlier.get("empty_gaps"))
        study = request.study()
    record = record_of(study)
    if client is not None:
        for worker, found in client.run(_probe, request.source).items():
            _refuse_other_model(f"the worker {worker}", found, record)
    _, series = record["series"]
    folder = _claim(path, record, min(shards or _shard_count(study.rows(), client), series), request)

    every = range(1, folder.shards + 1)
    missing = [shard for shard in every if not folder.part(shard).exists()]
    resumed = sum(folder.finished(shard, request).rows for shard in set(every).difference(missing))
    done = resumed
    here = (_write_shard(shard, request, folder, lambda rows: show(done + rows)) for shard in missing)
    for written in here if client is None else _on_cluster(client, missing, request, folder):
        done += written.rows
        show(done)

    finished = {shard: folder.finished(shard, request) for shard in every}
    warnings = [f"in shard {shard}, {warning}" for shard in every for warning in finished[shard].warnings]
    return Tally(resumed, sum(shard.failed for shard in finished.values()), warnings[:WARNING_LIMIT])
