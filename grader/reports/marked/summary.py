"""What the summary sheet says. Its numbers are text, so that none passes for a student's."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PureWindowsPath
from typing import Literal, NamedTuple

from grader.messages import say
from grader.reports import display
from grader.reports.marked.marks import COLOURS, Kind, worked_example
from grader.result import Result
from grader.sheets.addresses import address, parse_area

Look = Literal["plain", "title", "heading", "link"] | Kind


class Text(NamedTuple):
    text: str = ""
    look: Look = "plain"
    link: str = ""
    """The cell that a click leads to."""


Row = tuple[Text, ...]


class Summary(NamedTuple):
    name: str
    rows: list[Row]


def summary(
    result: Result, remarks: Sequence[str] = (), renamed: Mapping[str, str] | None = None
) -> Summary:
    """`remarks` are message keys; `renamed` has the sheets' names in a rewritten copy."""
    keys = [*["hints"] * result.hints, *remarks]
    blocks = [
        [*_heading(result), *((Text(), Text(say(f"marked.{k}", result.language))) for k in keys)],
        list(_criteria(result)),
        list(_findings(result, renamed or {})),
        list(_legend(result)),
    ]
    rows = [row for block in blocks if block for row in (*block, ())]
    return Summary(say("marked.sheet", result.language), rows[:-1])


def _say(result: Result, key: str, **values: object) -> str:
    return say(f"report.{key}", result.language, **values)


def _header(*texts: str) -> Row:
    return tuple(Text(text, "heading") for text in texts)


def _heading(result: Result) -> Iterator[Row]:
    name = PureWindowsPath(result.file).name
    yield Text("labgrade"), Text(": ".join(filter(None, (name, result.lab_name))))
    if result.score is not None:
        score, most = (
            display.points(x or 0, result.language) for x in (result.score, result.max_score)
        )
        text = _say(result, "score", score=score, max_score=most)
        if result.status == "needs-review":
            text += f" ({_say(result, 'needs-review')})"
        yield Text(), Text(text, "title")


def _criteria(result: Result) -> Iterator[Row]:
    criteria = (*result.criteria, *result.manual_criteria)
    if criteria:
        yield _header("", _say(result, "criterion"), _say(result, "points"))
    for criterion in criteria:
        most = display.points(criterion.max_score, result.language)
        if criterion.score is None:
            name, score = f"{criterion.name} ({_say(result, 'for-teacher').lower()})", "–"
        else:
            name, score = criterion.name, display.points(criterion.score, result.language)
        yield Text(), Text(name), Text(f"{score} / {most}")


def _findings(result: Result, renamed: Mapping[str, str]) -> Iterator[Row]:
    yield _header("", _say(result, "findings"), _say(result, "points"), _say(result, "cell"))
    if not result.exit_status:
        yield Text(), Text(_say(result, "no-errors"))
    looks: dict[str, Look] = {"error": "wrong", "warning": "warning", "note": "plain"}
    for finding, cost, text in display.mistakes(result):
        link = Text()
        if finding.cells and (area := parse_area(finding.cells[0])):
            corner = (area.top, area.left)
            target = address((renamed.get(area.sheet, area.sheet), *corner))
            link = Text(address(("", *corner)), "link", _quoted(target))
        yield (
            Text(f"{_say(result, finding.severity)}: {finding.code}", looks[finding.severity]),
            Text(text),
            Text(f"−{display.points(cost, result.language)}" if cost else ""),
            link,
        )
        if example := worked_example(result, finding):
            yield Text(), Text(example)


def _quoted(target: str) -> str:
    """Excel needs quotes around a sheet named like a cell, such as Lab1."""
    sheet, _, cell = target.rpartition("!")
    return target if sheet.startswith("'") else f"'{sheet}'!{cell}"


def _legend(result: Result) -> Iterator[Row]:
    if result.status == "unreadable":
        return
    yield _header("", say("marked.legend", result.language))
    for kind in COLOURS:
        yield Text(_say(result, kind), kind), Text(say(f"marked.legend-{kind}", result.language))
