"""A submission: which of the student's numbers is which quantity."""

from dataclasses import dataclass, field

from grader.locate.entries import Entry
from grader.locate.spares import Spare
from grader.messages import Message
from grader.rubric.model import Section
from grader.sheets.addresses import Place
from grader.sheets.model import Workbook


@dataclass(eq=False)
class Part:
    """A section as one workbook has it. A what-if variant is a part of its own."""

    id: str
    section: Section
    workbook: Workbook
    size: int = 1
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    """For each quantity, the entry that is marked, then any copies of it."""
    sources: set[str] = field(default_factory=set)
    """The quantities that are raw readings here."""
    spares: list[Spare] = field(default_factory=list)
    skipped: tuple[Place, ...] = ()
    base: "Part | None" = None
    """The part that a variant takes its unstated inputs from."""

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
