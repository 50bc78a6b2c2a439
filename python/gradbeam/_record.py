"""What a study's results come from."""

import json
from typing import TypedDict

from . import _native


class Build(TypedDict):
    """The build that wrote the rows from `rows[0]` up to `rows[1]`."""

    rows: list[int]
    version: str
    generator: str | None
    instructions: str


class DataFile(TypedDict):
    """A table or a field map. A file of more than 256 KiB has no text here, and neither has an array."""

    digest: str
    text: str | None


class _OwnFiles(TypedDict, total=False):
    data_files: dict[str, DataFile]
    #: The text of each file that the model was read from, by its path from the case's folder.
    model_files: dict[str, str]


class Record(_OwnFiles):
    """The record that the command line stores with a study."""

    format: int
    #: The text of the case.
    case: str
    settings: list[str]
    #: A digest of the table of cases, or of the arrays.
    table: str | None
    model: str
    fingerprint: str
    columns: list[str]
    tangent: str
    series: list[int]
    rows: int
    #: Studies with the same identity have the same rows.
    identity: str
    version: str
    #: Whether a gap in a carried column of numbers is an empty cell.
    empty_gaps: bool
    case_file: str
    instructions: str
    generator: str
    builds: list[Build]


def record_of(study: _native.Study) -> Record:
    record: Record = json.loads(study.record())
    return record
