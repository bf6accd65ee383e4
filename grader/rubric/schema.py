"""The keys of a rubric file. docs/rubrics.md says what each one does."""

from typing import Literal

from msgspec import Struct

from grader.messages import Words

FORMAT = 1
Severity = Literal["error", "warning", "note"]
SectionKind = Literal["constants", "series", "single"]
Amount = float | str
"""A number in the quantity's own unit, or a text with a unit: "3 mm"."""


class Table(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    pass


class ChoiceKeys(Table, frozen=True):
    formula: str
    when: str = ""
    tolerance: float = 0.0


class SlipKeys(Table, frozen=True):
    code: str
    formula: str
    why: Words
    instead_of: str = ""
    when: str = ""
    severity: Severity | None = None


class ConventionKeys(Table, frozen=True):
    labels: tuple[str, ...]
    factor: float


class QuantityKeys(Table, frozen=True):
    symbol: str | Words = ""
    name: Words | None = None
    unit: str = "1"
    units: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    also: tuple[str, ...] = ()
    unless: tuple[str, ...] = ()
    like: str = ""
    range: tuple[Amount, Amount] | None = None
    value: Amount | None = None
    default: Amount | None = None
    formula: str = ""
    accept: tuple[str, str] | None = None
    choices: tuple[ChoiceKeys, ...] = ()
    slips: tuple[SlipKeys, ...] = ()
    confusions: tuple[SlipKeys, ...] = ()
    uncertainty_of: tuple[str, ...] = ()
    convention: ConventionKeys | None = None
    code: str = "wrong-value"
    tolerance: float = 0.0
    reading: bool = False
    once: bool = False
    set_point: bool = False
    shared: bool = False
    tabulated: bool = False
    magnitude: bool = False
    unsigned: bool = False
    lenient: bool = False
    optional: bool = False
    trendline: str = ""


class RemarkKeys(Table, frozen=True):
    code: str
    quantity: str
    when: str
    text: Words
    severity: Literal["warning", "note"] = "note"
    share: float = 0.0


class TrendKeys(Table, frozen=True):
    x: str
    y: str
    theory: str = ""
    excuse: str = ""
    limit: float = 0.25


class SectionKeys(Table, frozen=True):
    kind: SectionKind
    name: Words
    quantities: dict[str, QuantityKeys]
    labels: tuple[str, ...] = ()
    points: int = 0
    looks_like: str = ""
    variants: bool = False
    trend: TrendKeys | None = None
    remarks: tuple[RemarkKeys, ...] = ()


class ChartKeys(Table, frozen=True):
    name: Words
    sections: tuple[str, ...]
    x: str
    y: str
    lines: tuple[str, ...] = ()
    error_bars: bool = False
    band: tuple[float, float] | None = None
    band_name: Words | None = None
    logarithmic: bool = True


class CriterionKeys(Table, frozen=True):
    name: Words
    points: float
    covers: tuple[str, ...] = ()
    requires: tuple[str, ...] = ()
    checks: Literal["values", "points", "charts", "teacher"] = "values"
    penalty: float = 0.5


class CodeKeys(Table, frozen=True):
    severity: Severity | None = None
    weight: float = 1.0


class WhatIfKeys(Table, frozen=True):
    name: Words
    section: str
    change: dict[str, str]


class RubricKeys(Table, frozen=True):
    format: int
    id: str
    name: Words
    sections: dict[str, SectionKeys]
    criteria: dict[str, CriterionKeys]
    quantities: dict[str, QuantityKeys] = {}
    charts: dict[str, ChartKeys] = {}
    codes: dict[str, CodeKeys] = {}
    what_ifs: tuple[WhatIfKeys, ...] = ()
    grades: dict[str, float] = {}
    extends: str = ""
    without: tuple[str, ...] = ()
