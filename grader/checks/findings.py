"""What the checks report, before it is scored and put into a language."""

from dataclasses import dataclass, field

from grader.expressions.evaluation import Vector
from grader.expressions.tree import Tree
from grader.messages import Message, Words
from grader.rubric.schema import Severity


@dataclass(frozen=True)
class Cause:
    """Why a number is wrong."""

    code: str
    why: Message | Words | None = None
    tree: Tree | None = None
    """The formula that the student used in effect."""
    misread: dict[str, Vector] = field(default_factory=dict)
    """What the student took each of these inputs to be, perhaps in later steps too."""
    severity: Severity | None = None
    scale: float = 0.0
    """Set if the number may just be in another unit."""


@dataclass(frozen=True)
class Working:
    """A formula with the numbers that go into it."""

    symbol: Words
    tree: Tree
    symbols: dict[str, Words]
    numbers: dict[str, float]
    result: float
    unit: str
    point: int | None


@dataclass(frozen=True)
class Issue:
    code: str
    severity: Severity
    section: str
    quantity: str
    fact: Message | Words
    advice: tuple[Message | Words, ...] = ()
    points: tuple[int, ...] = ()
    cells: tuple[str, ...] = ()
    hint: Message | None = None
    """What to say in place of `fact` and `advice` where they would give the answer away."""
    mistake: tuple[object, ...] = ()
    """Findings that agree in this are one mistake, and are charged once."""
    working: Working | None = None
    missing: tuple[str, ...] = ()
    """The required quantities that this finding stands for."""
    share: float = 0.0
    """The part of its criterion that it costs, for a check that decides that itself."""
    criterion: str = ""
    """The kind of check that the criterion must have, if it is not told by the quantity."""
    for_teacher: bool = False
    """The tool could not check this, so its criterion is the teacher's."""
    may_be_in_report: bool = False
    """It concerns a chart or its trendline, and no calculation."""

    @property
    def needs_review(self) -> bool:
        """Whether the file may not have been read as it was meant."""
        return self.code in ("needs-review", "number-as-date") or (
            self.for_teacher and not self.may_be_in_report
        )
