"""The report as one self-contained page: for a phone, a desk and a printer."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from grader.messages import Language, catalogue
from grader.reports import display
from grader.reports.codes import codes
from grader.reports.html_values import ValueTables
from grader.reports.plots import plot_svg
from grader.reports.templating import environment
from grader.result import Finding, Result, Step, Value

__all__ = ["environment", "render_html"]

_REVIEW_CODES = ("needs-review", "number-as-date")


class _Card(NamedTuple):
    """One mistake, wherever it was made."""

    finding: Finding
    cost: float
    text: str
    title: str
    criteria: str
    yours: str
    """The student's own result at the point of the worked example."""
    is_explained: bool


class _Solution(NamedTuple):
    name: str
    givens: str
    steps: list[tuple[Step, Value | None]]
    is_series: bool
    is_variant: bool


def render_html(result: Result) -> str:
    language = result.language
    by_place = {(value.section, value.quantity, value.point): value for value in result.values}
    groups: dict[str, list[_Card]] = defaultdict(list)
    for card in sorted(_cards(result, by_place), key=lambda card: -card.cost):
        groups[_group(card.finding, result)].append(card)
    plots = [plot_svg(plot, result.sections, language) for plot in result.figures.plots]
    page = environment().get_template("report.html")
    return page.render(
        result=result,
        language=language,
        file_name=result.file.replace("\\", "/").rpartition("/")[2],
        words=_words(language),
        groups=groups,
        plots=[plot for plot in plots if plot],
        solutions=list(_solutions(result, by_place)),
        tables=ValueTables.of(result),
        amount=partial(_amount, language=language),
    )


@cache
def _words(language: Language) -> dict[str, str]:
    """The messages that take no values, by their keys."""
    return {
        f"{topic}.{name}": text
        for topic in ("html", "report")
        for name, texts in catalogue(topic).items()
        if isinstance(text := texts[language], str) and "{" not in text
    }


def _group(finding: Finding, result: Result) -> str:
    is_doubt = finding.code in _REVIEW_CODES or (finding.code == "not-checked" and finding.cells)
    is_reason = result.status == "needs-review" and is_doubt and finding.severity != "error"
    return "review" if is_reason else finding.severity


def _amount(value: Value, language: Language, expected: bool = False) -> str:
    text = (display.expected if expected else display.reported)(value, language)
    return f"{text} {value.unit}" if text and value.unit != "1" else text


def _cards(result: Result, by_place: dict[tuple[str, str, int | None], Value]) -> Iterator[_Card]:
    symbols = {(value.section, value.quantity): value.symbol for value in result.values}
    criteria = {c.id: c.name for c in (*result.criteria, *result.manual_criteria)}
    explained = codes()
    for first, cost, text in display.mistakes(result):
        same = [finding for finding in result.findings if finding.mistake == first.mistake]
        what = _joined([symbols.get((f.section or "", f.quantity or "")) for f in same])
        where = _joined([result.sections.get(f.section or "") for f in same])
        charged = _joined([criteria.get(f.criterion or "") for f in same if f.deduction], "; ")
        yours = ""
        if first.example:
            own = by_place.get((first.section or "", first.quantity or "", first.example.point))
            if own and own.verdict == "wrong" and own.symbol == first.example.symbol:
                yours = _amount(own, result.language)
        is_absent = first.code == "missing-result" and what
        title = _joined(
            [_words(result.language)["html.absent"] if is_absent else where, what], ": "
        )
        yield _Card(first, cost, text, title, charged, yours, first.code in explained)


def _joined(texts: list[str | None], joint: str = ", ") -> str:
    return joint.join(dict.fromkeys(filter(None, texts)))


def _solutions(
    result: Result, by_place: dict[tuple[str, str, int | None], Value]
) -> Iterator[_Solution]:
    """Single calculations come first: they are a chain, and no plot shows them."""
    sections: dict[str, list[Step]] = defaultdict(list)
    for step in result.figures.steps:
        sections[step.section].append(step)
    series = {value.section for value in result.values if value.point}
    for section in sorted(sections, key=lambda section: section in series):
        steps = sections[section]
        worked_out = {step.quantity for step in steps}
        formulas = " ".join(step.example.formula for step in steps)
        used = set(formulas.translate(str.maketrans("()|²³^,;", " " * 8)).split())
        givens = [
            f"{value.symbol} = {_amount(value, result.language, expected=True)}"
            for value in result.values
            if value.section == section
            and value.point in (None, 1)
            and value.quantity not in worked_out
            and value.symbol in used
            and value.reference is not None
        ]
        base, _, number = section.rpartition("-")
        yield _Solution(
            result.sections.get(section, section),
            "; ".join(given.replace(" ", "\xa0") for given in givens),
            [(step, by_place.get((section, step.quantity, step.example.point))) for step in steps],
            section in series,
            number.isdigit() and base in sections,
        )
