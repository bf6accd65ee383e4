"""Wording and number formats that all reports share."""

import re
from collections.abc import Iterator
from itertools import groupby

from grader.messages import Language, Rounded, decimal_mark, number, say
from grader.result import Finding, Result, Value

_CONTROLS = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Students' text with the characters that a terminal or a page would obey made visible."""
    return _CONTROLS.sub(lambda match: " " if match[0] in "\n\r\t" else repr(match[0])[1:-1], text)


def points(score: float, language: Language) -> str:
    return decimal_mark(f"{round(score, 2):g}", language)


def mistakes(result: Result) -> Iterator[tuple[Finding, float, str]]:
    """Each mistake once: its first finding, its whole cost, and its text."""
    for _, group in groupby(result.findings, lambda finding: finding.mistake):
        first, *rest = group
        texts = [first.message]
        if cells := [cell for finding in rest for cell in finding.cells]:
            key = "report.also-in" if first.severity == "error" else "report.also-at"
            texts.append(say(key, result.language, cells=cells))
        elif first.code == "missing-result" and rest:
            texts = _missing_together(result, [first, *rest])
        yield first, sum(finding.deduction for finding in (first, *rest)), " ".join(texts)


def _missing_together(result: Result, findings: list[Finding]) -> list[str]:
    symbols = {value.quantity: value.symbol for value in result.values}
    if len({finding.section for finding in findings}) == len(findings) <= 2:
        return [finding.message for finding in findings]
    return [
        say(
            "report.also-missing",
            result.language,
            section=result.sections[section or ""],
            symbols=[symbols.get(f.quantity or "", f.quantity) for f in group],
        )
        for section, group in groupby(findings, lambda finding: finding.section)
    ]


def heading(value: Value) -> str:
    return value.symbol if value.unit == "1" else f"{value.symbol} [{value.unit}]"


def reported(value: Value, language: Language) -> str:
    return "" if value.reported is None else number(value.reported, language)


def expected(value: Value, language: Language) -> str:
    return (
        ""
        if value.reference is None
        else Rounded(value.reference, value.reference_u).render(language)
    )


def difference(value: Value, language: Language) -> str:
    if value.reported is None or not value.reference:
        return ""
    ratio = value.reported / value.reference
    if 0 < ratio < 0.6 or ratio > 1.7:
        return ("×" if ratio > 1 else "÷") + number(max(ratio, 1 / ratio), language, 3)
    return decimal_mark(f"{round(100 * (ratio - 1), 1) + 0.0:+.1f} %", language)
