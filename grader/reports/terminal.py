"""The report in a terminal, readable at 80 columns."""

from collections.abc import Iterator
from itertools import groupby

from rich import box
from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from grader.messages import say
from grader.reports import display
from grader.reports.display import printable
from grader.result import Finding, Result, Value

_STYLES = {
    "error": "bold red", "warning": "yellow", "note": "cyan",
    "wrong": "red", "carried": "yellow", "ok": "green", "missing": "dim",
}  # fmt: skip


def print_result(
    console: Console, result: Result, show_all: bool = False, verbose: bool = False
) -> None:
    parts = [
        _heading(result),
        Text(),
        _criteria(result),
        *_findings(result),
        *_values(result, show_all),
    ]
    for part in (*parts, *(_locations(result) if verbose else ())):
        console.print(part)


def print_changes(
    console: Console, result: Result, changes: tuple[list[Finding], list[Finding]] | None
) -> None:
    """What --watch adds under each report."""
    symbols = {value.quantity: value.symbol for value in result.values}
    for key, findings in zip(("mended", "new"), changes or (), strict=False):
        if findings:
            console.print(
                Text("\n" + _say(result, key), "bold green" if key == "mended" else "bold red")
            )
        for finding in findings:
            where = (
                result.sections.get(finding.section or ""),
                symbols.get(finding.quantity or ""),
            )
            console.print(Text(f"  {finding.code}: {', '.join(filter(None, where))}".rstrip(": ")))
    if changes and not any(changes):
        console.print(Text("\n" + _say(result, "unchanged")))
    console.print(Text("\n" + _say(result, "watching", file=printable(result.file)), "dim"))


def _say(result: Result, key: str, **values: object) -> str:
    return say(f"report.{key}", result.language, **values)


def _table(*headers: str, right: tuple[int, ...] = ()) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, header in enumerate(headers):
        table.add_column(
            Text(header), justify="right" if index in right else "left", overflow="fold"
        )
    return table


def _heading(result: Result) -> Text:
    score, most = (
        display.points(x or 0, result.language) for x in (result.score, result.max_score)
    )
    text = Text.assemble((printable(result.file), "bold"), f": {printable(result.lab_name)}\n")
    text.append(
        _say(result, "score", score=score, max_score=most),
        "bold green" if score == most else "bold",
    )
    if result.status == "needs-review":
        text.append(f"  ({_say(result, 'needs-review')})", "bold yellow")
    return text


def _criteria(result: Result) -> RenderableType:
    table = _table(_say(result, "criterion"), _say(result, "points"), right=(1,))
    for criterion in result.criteria:
        score, most = (
            display.points(x or 0, result.language) for x in (criterion.score, criterion.max_score)
        )
        table.add_row(
            Text(criterion.name), Text(f"{score} / {most}", "green" if score == most else "red")
        )
    return table


def _findings(result: Result) -> Iterator[RenderableType]:
    if result.manual_criteria:
        names = [
            f"{c.name} ({display.points(c.max_score, result.language)})"
            for c in result.manual_criteria
        ]
        yield Text(f"{_say(result, 'for-teacher')}: {', '.join(names)}", "dim")
    if not result.exit_status:
        yield Text("\n" + _say(result, "no-errors"), "green")
    for finding, cost, text in display.mistakes(result):
        if finding.severity == "note":
            if finding.code != "not-checked":
                yield Text.assemble((f"{_say(result, 'note')}: ", _STYLES["note"]), printable(text))
            continue
        title = Text(
            f"\n{_say(result, finding.severity)}: {finding.code}", _STYLES[finding.severity]
        )
        yield title + Text(f"  −{display.points(cost, result.language)}" if cost else "", "bold")
        yield Padding(Text(printable(text)), (0, 0, 0, 2), expand=False)


def _values(result: Result, show_all: bool) -> Iterator[RenderableType]:
    shown = [value for value in result.values if show_all or value.verdict == "wrong"]
    if shown:
        yield Text("\n" + _say(result, "all-values" if show_all else "differences"), "bold")
    for section, values in groupby(shown, lambda value: value.section):
        yield Text(f"\n{result.sections[section]}", "italic")
        yield _diff(result, list(values), show_all)
    carried = list(
        dict.fromkeys(value.symbol for value in result.values if value.verdict == "carried")
    )
    if carried and not show_all:
        yield Text("\n" + _say(result, "carried-summary", symbols=carried), "dim")


def _diff(result: Result, values: list[Value], with_verdict: bool) -> Table:
    language = result.language
    keys = [
        "quantity",
        "point",
        "yours",
        *(() if result.hints else ("expected", "difference")),
        "cell",
    ]
    keys += ["verdict"] * with_verdict
    table = _table(*(_say(result, key) for key in keys), right=tuple(range(1, keys.index("cell"))))
    sheets = {value.cell.rpartition("!")[0] for value in values if value.cell}
    # One sheet's name need not take up room in every row.
    in_header = next(iter(sheets)) if len(sheets) == 1 and with_verdict else ""
    if in_header:
        table.columns[keys.index("cell")].header = Text(printable(in_header)[:12])
    for index, value in enumerate(values):
        is_first = index == 0 or values[index - 1].quantity != value.quantity
        cells = {
            "quantity": Text(display.heading(value) if is_first else ""),
            "point": Text(str(value.point or "")),
            "yours": Text(display.reported(value, language), _STYLES[value.verdict]),
            "expected": Text(display.expected(value, language)),
            "difference": Text(display.difference(value, language)),
            "cell": Text(printable((value.cell or "").removeprefix(f"{in_header}!"))),
            "verdict": Text(_say(result, value.verdict), _STYLES[value.verdict]),
        }
        table.add_row(*(cells[key] for key in keys))
    return table


def _locations(result: Result) -> Iterator[RenderableType]:
    yield Text("\n" + _say(result, "read-as"), "bold")
    table = _table(*(_say(result, key) for key in ("quantity", "cell", "unit", "label")))
    for location in result.locations:
        name = (
            f"{location.section}.{location.quantity}"
            + f" ({_say(result, 'reading')})" * location.reading
        )
        unit = "" if location.unit == "1" else location.unit
        table.add_row(
            *(
                Text(printable(text))
                for text in (name, ", ".join(location.cells), unit, location.label)
            )
        )
    yield table
