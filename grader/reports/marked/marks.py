"""Which cells get which colour, and what their comments say."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from grader.messages import say
from grader.reports import display
from grader.result import Finding, Result, Value
from grader.sheets.addresses import Place, address, parse_area
from grader.sheets.model import Position, Workbook

Kind = Literal["wrong", "warning", "carried"]
COLOURS: dict[Kind, str] = {"wrong": "FFA8A3", "warning": "FFE97F", "carried": "CDE4FB"}
"""Gravest first. They differ in lightness or along blue-yellow, for colour-blind readers."""


@dataclass
class Mark:
    kind: Kind
    paragraphs: list[str] = field(default_factory=list)


Marks = dict[str, dict[Position, Mark]]
"""By the name of the sheet."""


def marks_of(result: Result, workbook: Workbook) -> Marks:
    marks: Marks = {}

    def add(place: Place, kind: Kind, *paragraphs: str) -> None:
        mark = marks.setdefault(place[0], {}).setdefault(place[1:], Mark(kind))
        mark.kind = min(mark.kind, kind, key=list(COLOURS).index)
        mark.paragraphs += [text for text in paragraphs if text and text not in mark.paragraphs]

    for _, group in groupby(result.findings, lambda finding: finding.mistake):
        findings = [finding for finding in group if finding.severity != "note"]
        cost = sum(finding.deduction for finding in findings)
        for finding in findings:
            kind: Kind = "wrong" if finding.severity == "error" else "warning"
            places = [place for cells in finding.cells for place in _places(cells, workbook)]
            for place in places[:1]:
                title = _title(result, finding, cost)
                add(place, kind, title, finding.message, worked_example(result, finding))
                cost = 0.0
            for place in places[1:]:
                first = places[0] if place[0] != places[0][0] else ("", *places[0][1:])
                same = say("marked.same-mistake", result.language, cell=address(first))
                add(place, kind, f"{_title(result, finding, 0.0)}. {same}")

    for value in result.values:
        if value.verdict not in ("wrong", "carried"):
            continue
        for place in _places(value.cell or "", workbook):
            if value.verdict == "carried":
                add(place, "carried", say("marked.legend-carried", result.language))
            elif place[1:] not in marks.get(place[0], {}):
                # Red is kept for what a finding charges.
                add(place, "warning", say("marked.legend-warning", result.language))
            marks[place[0]][place[1:]].paragraphs += _comparison(result, value)
    return marks


def worked_example(result: Result, finding: Finding) -> str:
    example = finding.example
    if result.hints or not example:
        return ""
    steps = filter(None, (example.symbol, example.formula, example.numbers, example.result))
    key = "marked.example-at" if example.point else "marked.example"
    return say(key, result.language, point=example.point, steps=" = ".join(steps))


def _title(result: Result, finding: Finding, cost: float) -> str:
    language = result.language
    title = f"{say(f'report.{finding.severity}', language).capitalize()}: {finding.code}"
    lost = say("marked.costs", language, points=display.points(cost, language))
    return f"{title} ({lost})" if cost else title


def _comparison(result: Result, value: Value) -> Iterator[str]:
    if not result.hints and value.reported is not None and value.reference is not None:
        yield say(
            "marked.values",
            result.language,
            quantity=display.heading(value),
            reported=display.reported(value, result.language),
            expected=display.expected(value, result.language),
        )


def _places(cells: str, workbook: Workbook) -> list[Place]:
    """The filled cells of a range, or its corner if it has none."""
    area = parse_area(cells)
    sheet = next((sheet for sheet in workbook.sheets if area and sheet.name == area.sheet), None)
    if not area or not sheet:
        return []
    corner = (area.top, area.left)
    if corner == (area.bottom, area.right):
        return [(sheet.name, *corner)]
    filled = sorted(
        (row, column)
        for row, column in sheet.cells
        if area.top <= row <= area.bottom and area.left <= column <= area.right
    )
    return [(sheet.name, *position) for position in filled or [corner]]
