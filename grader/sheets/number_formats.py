"""What a cell's number format says about its number: a date, a time, a per cent or a unit."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

from grader.units import is_unit


class NumberFormat(NamedTuple):
    kind: Literal["number", "date", "time"] = "number"
    unit: str = ""
    hours_and_minutes: bool = False
    """A time format that a spreadsheet may choose by itself when "1:20" is typed."""
    elapsed: bool = False
    """A time format that can show more than a day."""


GENERAL = NumberFormat()
DATE = NumberFormat("date")
PER_CENT = NumberFormat(unit="1")

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((14, 15, 16, 17, 22, *range(27, 32), 36, *range(50, 59)), "d-m-y"),
    **dict.fromkeys((18, 20, 32), "h:mm"),
    **dict.fromkeys((19, 21, 33), "h:mm:ss"),
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
}
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|general|.', re.I)


def format_by_id(format_id: int, custom: Mapping[int, str]) -> NumberFormat:
    return parse_format(custom.get(format_id) or _BUILT_IN.get(format_id, ""))


@lru_cache(maxsize=512)
def parse_format(code: str) -> NumberFormat:
    """
    >>> parse_format('0.0" cm"').unit, parse_format("mm:ss.0").kind, parse_format("d-mmm").kind
    ('cm', 'time', 'date')
    """
    symbols, elapsed = "", False
    before_digits = after_digits = ""
    for token in _TOKEN.finditer(code[:255]):
        symbol, literal = token[0].lower(), token[1] or token[2] or token[3]
        if symbol == ";":
            break
        if re.fullmatch(r"\[(h+|m+|s+)\]", symbol):
            symbols, elapsed = symbols + symbol[1], True
        elif symbol in ("0", "#", "?", "general"):
            before_digits = before_digits if "0" in symbols else after_digits
            symbols, after_digits = symbols + "0", ""
        elif literal:
            after_digits += literal
        elif len(symbol) == 1:
            symbols, after_digits = symbols + symbol, after_digits + token[0]
    if "0" not in re.sub(r"s[.,]0+", "s", symbols):
        return _calendar_format(symbols, elapsed)
    if "%" in symbols:
        return PER_CENT
    # A comma after the last digit shows thousands, so the unit is not that of the stored number.
    if re.search(r"0,(?!,*0)", symbols):
        return GENERAL
    if before_digits.strip() in ("$", "€", "zł", "PLN"):
        after_digits = after_digits.strip() or before_digits
    unit = after_digits.strip().strip("[]")
    return NumberFormat(unit=unit) if is_unit(unit) else GENERAL


def _calendar_format(symbols: str, elapsed: bool) -> NumberFormat:
    symbols = symbols.replace("am/pm", "")
    if "d" in symbols or "y" in symbols:
        return DATE
    if elapsed or "h" in symbols or "s" in symbols:
        return NumberFormat("time", "s", "h" in symbols and "0" not in symbols, elapsed)
    return DATE if "m" in symbols else GENERAL
