"""What stands where a number should: a dash, an error, or a date that Excel made of it."""

import re

from grader.sheets.model import Kind

_PLACEHOLDER = re.compile(
    r"[-–—−‒_?.…/]+|x+|×|n[/.]?[ad]\.?|b[/.]?d\.?|brak(?: danych| pomiaru)?|nie dotyczy"
    r"|nan|none|null|todo|tbd"
)
_ERROR = re.compile(
    r"#(?:div/0|dziel/0|ref|adr|value|arg|wartość|num|liczba|null|zero|spill|rozlanie|calc|obl"
    r"|error|błąd)!|#(?:name|nazwa)\?|#n/[ad]!?|(?:err|błąd): ?5\d\d"
)
_MONTH = (
    r"(?:sty|lut|mar|kwi|maj|cze|lip|sie|wrz|pa[źz]|lis|gru"
    r"|jan|feb|apr|may|jun|jul|aug|sept?|oct|nov|dec"
    r"|stycznia|lutego|marca|kwietnia|maja|czerwca|lipca|sierpnia|września|października"
    r"|listopada|grudnia|january|february|march|april|june|july|august|september|october"
    r"|november|december)"
)
_DAY = r"(?:0?[1-9]|[12]\d|3[01])"
_YEAR = r"(?:(?:19|20)\d\d|\d\d)"
_DATE = re.compile(
    rf"(?:(?:19|20)\d\d([-./]){_DAY}\1{_DAY}"
    rf"|{_DAY}([-./]){_DAY}\2{_YEAR}"
    rf"|{_DAY}[-./ ]{_MONTH}(?:[-./ ]{_YEAR})?"
    rf"|{_MONTH}[-./ ](?:\d{{1,2}}|\d{{4}})(?:, {_YEAR})?)"
    r"(?: ?r\.?)?(?:[ t]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z)?)?"
)


def kind_of_non_number(text: str) -> Kind | None:
    """
    >>> [kind_of_non_number(text) for text in ("brak", "#DZIEL/0!", "12.maj", "12.5")]
    ['placeholder', 'error', 'date', None]
    """
    lowered = text.lower()
    if _PLACEHOLDER.fullmatch(lowered):
        return "placeholder"
    if _ERROR.fullmatch(lowered):
        return "error"
    return "date" if _DATE.fullmatch(lowered) else None
