"""The outcome of checking one file. Every report format shows this and nothing else."""

from typing import Any, Literal

import msgspec
from msgspec import Struct

from grader.messages import Language

SCHEMA = 1
Status = Literal["graded", "needs-review", "unreadable"]


class Value(Struct, frozen=True, gc=False):
    section: str
    point: int | None
    quantity: str
    cell: str | None
    reported: float | None
    reference: float | None
    reference_u: float | None
    verdict: Literal["ok", "carried", "wrong", "missing"]
    symbol: str
    unit: str
    checked: bool = True
    """False where there was nothing to hold the number against."""


class Example(Struct, frozen=True):
    """A worked example: `symbol` = `formula` = `numbers` = `result`."""

    symbol: str
    formula: str
    numbers: str
    result: str
    point: int | None


class Finding(Struct, frozen=True):
    code: str
    severity: Literal["error", "warning", "note"]
    section: str | None
    quantity: str | None
    points: tuple[int, ...]
    cells: tuple[str, ...]
    message: str
    criterion: str | None = None
    deduction: float = 0.0
    mistake: int = 0
    """Findings with the same number are one mistake made in several places."""
    example: Example | None = None


class Criterion(Struct, frozen=True):
    id: str
    name: str
    score: float | None
    """None for a criterion that the teacher marks."""
    max_score: float


class Review(Struct, frozen=True):
    """The teacher's word on a submission, and the total that it makes."""

    criteria: tuple[Criterion, ...] = ()
    """Those that the teacher marked, or changed by waiving a finding."""
    waived: tuple[str, ...] = ()
    comment: str = ""
    total: float | None = None
    max_total: float | None = None
    """Of the criteria marked so far."""
    grade: str = ""


class Location(Struct, frozen=True):
    """Where a quantity was read from."""

    section: str
    quantity: str
    symbol: str
    cells: tuple[str, ...]
    label: str
    unit: str
    reading: bool


class PlotPoint(Struct, frozen=True):
    point: int
    x: float
    y: float
    x_u: float | None = None
    y_u: float | None = None
    anomalous: bool = False


class PlotSeries(Struct, frozen=True):
    section: str
    reported: tuple[PlotPoint, ...]
    reference: tuple[PlotPoint, ...]


class PlotLine(Struct, frozen=True):
    name: str
    points: tuple[tuple[float, float], ...]


class Plot(Struct, frozen=True):
    id: str
    name: str
    x_label: str
    y_label: str
    logarithmic: bool
    series: tuple[PlotSeries, ...]
    lines: tuple[PlotLine, ...]
    band: tuple[float, float] | None = None
    band_name: str = ""


class Budget(Struct, frozen=True):
    """Each input's mean share in the variance of a quantity, largest first."""

    section: str
    symbol: str
    shares: tuple[tuple[str, float], ...]


class Step(Struct, frozen=True):
    """One line of the right solution of a section, at its first point."""

    section: str
    quantity: str
    name: str
    example: Example


class Figures(Struct, frozen=True):
    """What the HTML report draws. It is no part of the JSON or of the public API."""

    plots: tuple[Plot, ...] = ()
    budgets: tuple[Budget, ...] = ()
    steps: tuple[Step, ...] = ()


class Result(Struct, frozen=True, kw_only=True):
    schema: int = SCHEMA
    file: str
    lab: str | None
    status: Status
    score: float | None
    max_score: float | None
    criteria: tuple[Criterion, ...] = ()
    manual_criteria: tuple[Criterion, ...] = ()
    values: tuple[Value, ...] = ()
    findings: tuple[Finding, ...] = ()
    locations: tuple[Location, ...] = ()
    lab_name: str = ""
    sections: dict[str, str] = {}
    """The name of each section, by its id."""
    language: Language = "en"
    hints: bool = False
    review: Review | None = None
    """Only from `labgrade grade`."""
    figures: Figures = Figures()

    @property
    def exit_status(self) -> int:
        if self.status == "unreadable":
            return 2
        return int(self.status != "graded" or any(f.severity == "error" for f in self.findings))

    def to_dict(self) -> dict[str, Any]:
        return dict(msgspec.json.decode(self.to_json()))

    def to_json(self) -> str:
        """One line of JSON."""
        fields = {name: getattr(self, name) for name in self.__struct_fields__ if name != "figures"}
        return msgspec.json.encode(fields).decode()
