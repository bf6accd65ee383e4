"""A submission: which of the student's numbers is which quantity."""

from collections.abc import Mapping
from dataclasses import dataclass

from grader.locate.entries import Entry
from grader.messages import Message
from grader.rubric.model import Quantity, Section
from grader.sheets.addresses import Place
from grader.sheets.model import Workbook


@dataclass(frozen=True)
class Question:
    """Are these cells this quantity?"""

    quantity: Quantity
    cells: tuple[str, ...]
    strangers: tuple[str, ...] = ()
    """If there are any, the question is rather whether its formula rightly takes these."""


@dataclass(frozen=True, eq=False)
class Part:
    """A section as one workbook has it. A what-if variant is a part of its own."""

    id: str
    section: Section
    workbook: Workbook
    size: int
    entries: Mapping[str, list[Entry]]
    """For each quantity, the entry that is marked, then any conversions or other statements."""
    sources: frozenset[str]
    """The quantities that are raw readings here."""
    skipped: tuple[Place, ...]
    base: "Part | None"
    """The part that a variant takes its unstated inputs from."""
    unproven: Mapping[str, Question]
    """The quantities whose errors may not be charged until the question is answered."""
    suspects: Mapping[str, Question]
    """The required results that were not found, but may be there."""
    strangers: Mapping[str, tuple[str, ...]]
    """For a result, the cells that its formula takes and that were not taken for anything."""
    traced: frozenset[str]
    """The quantities that a formula shows to be computed from their inputs."""

    def first(self, id: str) -> Entry | None:
        return self.entries[id][0] if self.entries.get(id) else None


@dataclass(frozen=True)
class Doubt:
    """Something that could not be decided. It sends the file to review."""

    section: str
    quantity: str
    message: Message


@dataclass(frozen=True)
class Submission:
    workbook: Workbook
    parts: list[Part]
    doubts: list[Doubt]
    ignored_sheets: dict[str, str]
    """Each abandoned copy, with the sheet that was marked in its place."""
    is_poorly_labelled: bool
    """Many of its quantities were told by their numbers and formulas alone."""
