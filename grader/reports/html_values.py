"""A result's numbers, arranged into the tables of the HTML report."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

from markupsafe import Markup

from grader.messages import Language, say
from grader.reports import display
from grader.result import Result, Value

Kind = Literal["wrong", "carried", "missing", "unchecked", "ok"]

_NUMBERS = "<p><b>{0}</b> {2} <i>{1}</i></p>"
_LABEL = "<p><b>{0}</b> <q>{2}</q> <i>{1}</i></p>"


class DiffTable(NamedTuple):
    section: str
    heading: str
    """The quantity of all rows; empty for a table of single values."""
    sheet: str
    rows: Markup


@dataclass(frozen=True)
class ValueTables:
    result: Result
    kinds: dict[Kind, list[Value]]

    @classmethod
    def of(cls, result: Result) -> "ValueTables":
        """Absent values that nobody asked for are left out, lest they look like faults."""
        absences = [f for f in result.findings if f.code == "missing-result"]
        asked = {(f.section, f.quantity) for f in absences}
        kinds: dict[Kind, list[Value]] = defaultdict(list)
        for value in result.values:
            if value.verdict != "missing":
                kinds["unchecked" if _is_unchecked(value) else value.verdict].append(value)
            elif value.reference is not None and (value.section, value.quantity) in asked:
                kinds["missing"].append(value)
        return cls(result, dict(kinds))

    def symbols(self, kind: Kind) -> str:
        return ", ".join(dict.fromkeys(value.symbol for value in self.kinds[kind]))

    def diffs(self, kind: Kind) -> list[DiffTable]:
        groups: dict[tuple[str, str], list[Value]] = defaultdict(list)
        for value in self.kinds[kind]:
            groups[value.section, display.heading(value) if value.point else ""].append(value)
        return [self._diff(*key, values) for key, values in groups.items()]

    def listings(self, kind: Kind) -> dict[str, Markup]:
        """By the name of the section."""
        language = self.result.language
        shown = display.expected if kind == "missing" else display.reported
        found: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
        for (section, _), group in groupby(self.kinds[kind], lambda v: (v.section, v.quantity)):
            values = list(group)
            numbers = "; ".join(shown(v, language).replace(" ", "\xa0") or "–" for v in values)
            found[self.result.sections.get(section, section)].append(
                (display.heading(values[0]), _where(values, language), numbers)
            )
        return {name: _rows(rows, _NUMBERS) for name, rows in found.items()}

    def locations(self) -> dict[str, Markup]:
        """Each quantity's cells and label, and the unit that it was taken to be in."""
        reading = say("report.reading", self.result.language)
        found: dict[str, list[tuple[str, str, str]]] = defaultdict(list)
        for place in self.result.locations:
            heading = place.symbol if place.unit in ("", "1") else f"{place.symbol} [{place.unit}]"
            where = ", ".join(place.cells) + f" · {reading}" * place.reading
            section = self.result.sections.get(place.section, place.section)
            found[section].append((heading, where, place.label))
        return {name: _rows(rows, _LABEL) for name, rows in found.items()}

    def _diff(self, section: str, heading: str, values: Sequence[Value]) -> DiffTable:
        language = self.result.language
        sheets = {value.cell.rpartition("!")[0] for value in values if value.cell}
        sheet = sheets.pop() if len(sheets) == 1 else ""
        rows = []
        for value in values:
            cells = [
                str(value.point) if heading else display.heading(value),
                display.reported(value, language),
                (value.cell or "").removeprefix(f"{sheet}!"),
            ]
            if not self.result.hints:
                cells[2:2] = display.expected(value, language), display.difference(value, language)
            rows.append(cells)
        body = _rows(rows, "<tr>" + "<td>{}" * len(rows[0]))
        return DiffTable(self.result.sections.get(section, section), heading, sheet, body)


def _is_unchecked(value: Value) -> bool:
    return value.verdict == "ok" and not value.checked


def _rows(rows: Iterable[Sequence[str]], pattern: str) -> Markup:
    """Escapes all cells in one go, which is several times faster than a template's one by one.

    `printable` leaves no tab or line break in a cell, so those can part the cells meanwhile.
    """
    text = "\n".join(
        "\t".join(row if "".join(row).isprintable() else map(display.printable, row))
        for row in rows
    )
    lines = str(Markup.escape(text)).split("\n")
    return Markup("".join([pattern.format(*line.split("\t")) for line in lines]))


def _where(values: Sequence[Value], language: Language) -> str:
    parts = []
    if numbers := [value.point for value in values if value.point]:
        key = "html.at-points" if len(numbers) > 1 else "html.at-point"
        parts.append(say(key, language, points=spans(numbers)))
    if cells := [value.cell for value in values if value.cell]:
        last = cells[-1].removeprefix(cells[0].rpartition("!")[0] + "!")
        parts.append(cells[0] if cells[0] == cells[-1] else f"{cells[0]} … {last}")
    return " · ".join(parts)


def spans(numbers: Sequence[int]) -> str:
    """
    >>> spans([1, 2, 3, 5, 7, 8])
    '1–3, 5, 7–8'
    """
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda n: n[1] - n[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
