"""Earlier years' readings, from their submissions or from the reports of an earlier run."""

from collections.abc import Iterator
from pathlib import Path

import msgspec

from grader.cohort.readings import Readings, readings_of
from grader.result import Value
from grader.rubric.model import Rubric


class _Stored(msgspec.Struct):
    file: str
    lab: str | None
    values: list[Value]


def stored_readings(
    folder: Path, rubrics: dict[str, Rubric]
) -> Iterator[tuple[str, str, Readings]]:
    """The file, the lab and the readings of each JSON report under the folder."""
    for path in sorted(folder.rglob("*.json")):
        try:
            stored = msgspec.json.decode(path.read_bytes(), type=_Stored)
        except (OSError, msgspec.DecodeError):
            continue
        if stored.lab in rubrics:
            yield stored.file, stored.lab, readings_of(rubrics[stored.lab], stored.values)
