"""Numbers typed as text: decimal commas, units, uncertainties, powers of ten, stopwatch times."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from grader.sheets.model import Cell
from grader.sheets.non_numbers import kind_of_non_number
from grader.units import is_unit, readings, unit_of

_LONGEST_NUMBER = 120
# One character for one, so that positions in the plain text hold in the original.
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u200a\u202f\t\r\n", " ")
    | dict.fromkeys("−–‐‑‒﹣－", "-")
    | dict.fromkeys("×·⋅∙•xX", "*")
    | dict.fromkeys("’′", "'")
    | dict.fromkeys("”″", '"')
    | dict(zip("０１２３４５６７８９．，", "0123456789.,", strict=True))
)
_INVISIBLE = re.compile("[\u200b-\u200f\u202a-\u202e\u2060\ufeff\u00ad]")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+", " ^*(){}")

_DIGITS = (
    r"[1-9]\d{0,2}(?:[ ']\d{3}(?!\d))+(?:[.,]\d+)?"
    r"|\d+[.,]\d{3}(?: \d{3}(?![\d.,]\d|\d))+"
    r"|\d+(?:[.,]\d+)*|[.,]\d+"
)
_EXPONENT = r" ?(?:\^|\*\*) ?(?:[-+]? ?\d+|\([-+]?\d+\)|\{[-+]?\d+\})(?![.,]?\d)|[⁻⁺-]?[⁰¹²³⁴-⁹]+"
_MANTISSA = re.compile(rf"([-+]?)({_DIGITS})", re.ASCII)
_BARE_POWER = re.compile(rf"([-+]?)10({_EXPONENT})", re.ASCII)
_POWER = re.compile(rf" ?[eE]([-+]?\d+)|(?: *\* *| +)10({_EXPONENT})| *\* *10(-\d+)", re.ASCII)
_LEAD_IN = re.compile(
    r" *(?:(?:[~≈≅∼']|ok\.|ca\.?|approx\.?|about|około|±|\+/-) *)?", re.IGNORECASE
)
_PLUS_MINUS = re.compile(r"([^±+=;,]{0,20}?) *(?:±|\+ ?/? ?-) *")
_CONCISE = re.compile(r" ?\((\d+(?:[.,]\d+)?)\)", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_UNIT_WORD = re.compile(r" *([^\s,;)]+)")

_SECONDS = r"(\d{1,2}(?:[.,]\d{1,9})?)"
_CLOCK = re.compile(
    r"(?:(\d{1,3}):)?(\d{1,3}):([0-5]\d(?:[.,]\d{1,9})?)(?![\d:])(?: ?(min|h|s)\b)?", re.ASCII
)
_SPELT_TIME = re.compile(
    r"(?:(\d{1,3}) ?(?:h|godz\.?) ?)?(?:(\d{1,3}) ?(?:min[a-z]{0,4}\.?|m|') ?)?"
    rf"(?:{_SECONDS} ?(?:s(?:e[ck][a-z]{{0,4}})?\b\.?|\"|''|$))?",
    re.ASCII | re.IGNORECASE,
)


class _Figure(NamedTuple):
    """A number as written: `digits` times ten to the `exponent`."""

    digits: str
    exponent: int
    end: int
    has_power: bool = False

    @property
    def number(self) -> float:
        return float(f"{self.digits}e{self.exponent}")

    @property
    def step(self) -> float:
        return float(f"1e{self.exponent}")

    def times_ten_to(self, power: int) -> "_Figure":
        return self._replace(exponent=self.exponent + power)


def parse_cell(text: str, decimal: str = "") -> Cell | None:
    """The cell that a typed text stands for; None if it is blank.

    `decimal` is the file's decimal mark, if known. It matters only for "1,234" and "1.234", in
    which the other mark separates thousands. Without it, both have three decimals.

    >>> cell = parse_cell("(250,0 ± 0,5) ml")
    >>> cell.number, cell.step, cell.spread, cell.unit
    (250.0, 0.1, 0.5, 'ml')
    """
    text = (text if text.isascii() else _INVISIBLE.sub("", text)).strip()
    if len(text) > _LONGEST_NUMBER:
        return Cell("text", text)
    return _parse_short(text, decimal) if text else None


@lru_cache(maxsize=4096)
def _parse_short(text: str, decimal: str) -> Cell:
    if text.isascii() and text.isdigit():
        return Cell("number", text, float(text), 1.0)
    if kind := kind_of_non_number(text):
        return Cell(kind, text)
    unit_first = text[0] if text[0] in "$€" else ""
    if found := leading_number(text[len(unit_first) :], decimal):
        cell, rest = found
        rest = " ".join(rest.split())
        if rest in ("", "."):
            return replace(cell, text=text, unit=cell.unit or unit_first)
        if not cell.unit and (unit := _as_unit(rest)):
            return replace(cell, text=text, unit=unit)
    return Cell("text", text)


def leading_number(text: str, decimal: str = "") -> tuple[Cell, str] | None:
    """The number that a text starts with, and the rest of the text.

    A unit stays in the rest, except that of a stopwatch time and one inside the number, as in
    "48,5 cm ± 1 mm".

    >>> cell, rest = leading_number("997,86 kg/m3, T=22")
    >>> cell.number, rest
    (997.86, ' kg/m3, T=22')
    """
    head = text[:_LONGEST_NUMBER]
    plain = head.translate(_PLAIN)
    lead_in = _LEAD_IN.match(plain)
    start = lead_in.end() if lead_in else 0
    if start == len(plain) or plain[start] not in "0123456789+-.,(":
        return None
    found = (
        _duration(plain, start)
        or _bracketed(plain, head, start, decimal)
        or _measurement(plain, head, start, decimal)
    )
    if not found:
        return None
    cell, end = found
    magnitudes = (cell.number, cell.step, cell.spread or 0.0, cell.spread_step)
    cut_short = end == _LONGEST_NUMBER < len(text)
    if cut_short or cell.step == 0 or not all(map(math.isfinite, magnitudes)):
        return None
    return replace(cell, text=text[:end].strip()), text[end:]


def _duration(plain: str, start: int) -> tuple[Cell, int] | None:
    if match := _CLOCK.match(plain, start):
        hours, minutes, seconds, unit = match.groups()
        if unit == "h" and not hours:
            hours, minutes, seconds = minutes, seconds.replace(",", "."), None
    elif (match := _SPELT_TIME.match(plain, start)) and match.groups().count(None) < 2:
        hours, minutes, seconds = match.groups()
    else:
        return None
    whole, _, fraction = (seconds or "0").replace(",", ".").partition(".")
    total = round(int(hours or 0) * 3600 + float(minutes or 0) * 60) + int(whole)
    step = float(f"1e-{len(fraction)}") if seconds else 60.0
    cell = Cell("number", number=float(f"{total}.{fraction}"), step=step, unit="s")
    return _with_spread_in_seconds(cell, plain, match.end())


def _with_spread_in_seconds(cell: Cell, plain: str, end: int) -> tuple[Cell, int]:
    sign = _PLUS_MINUS.match(plain, end)
    spread = _figure(plain, sign.end(), "") if sign and not sign[1] else None
    if not spread:
        return cell, end
    end = spread.end
    if (word := _UNIT_WORD.match(plain, end)) and word[1] == "s":
        end = word.end()
    return replace(cell, spread=abs(spread.number), spread_step=spread.step), end


def _bracketed(plain: str, typed: str, start: int, decimal: str) -> tuple[Cell, int] | None:
    """(1,23 ± 0,04)·10^-5. A number alone in brackets is an equation's, not a measurement."""
    if plain[start] != "(":
        return None
    found = _measurement(plain, typed, _after_spaces(plain, start + 1), decimal)
    if not found or found[0].spread is None:
        return None
    cell, end = found[0], _after_spaces(plain, found[1])
    if plain[end : end + 1] != ")":
        return None
    power, end = _power(plain, end + 1)

    def scaled(number: float | None) -> float:
        digits, _, exponent = repr(number).partition("e")
        return float(f"{digits}e{int(exponent or 0) + power}") if digits[-1] != "f" else math.inf

    return replace(
        cell,
        number=scaled(cell.number),
        step=scaled(cell.step),
        spread=scaled(cell.spread),
        spread_step=scaled(cell.spread_step),
    ), end


def _measurement(plain: str, typed: str, start: int, decimal: str) -> tuple[Cell, int] | None:
    value = _figure(plain, start, decimal)
    if not value:
        return None
    if not value.has_power and (concise := _CONCISE.match(plain, value.end)):
        whole, _, fraction = concise[1].replace(",", ".").partition(".")
        power, end = _power(plain, concise.end())
        last_digits = _Figure(whole + fraction, -len(fraction) or value.exponent, end)
        return _cell(value.times_ten_to(power), last_digits.times_ten_to(power)), end
    sign = _PLUS_MINUS.match(plain, value.end)
    spread = _figure(plain, sign.end(), decimal) if sign else None
    if not sign or not spread:
        return _cell(value), value.end
    unit = typed[sign.start(1) : sign.end(1)].strip()
    if unit and not _as_unit(unit):
        return _cell(value), value.end
    value = _sharing_power(value, spread, plain, sign.end(), decimal)
    return _with_units(_cell(value, spread), _as_unit(unit), typed, spread.end)


def _sharing_power(
    value: _Figure, spread: _Figure, plain: str, spread_start: int, decimal: str
) -> _Figure:
    """In 1,23 ± 0,04·10^-5 the equal decimals show that the brackets were left out."""
    bare = _mantissa(plain, spread_start, decimal)
    if not bare or value.has_power or not bare.exponent == value.exponent < 0:
        return value
    if "e" in plain[bare.end : spread.end].lower() or bare.number >= abs(value.number):
        return value
    return value.times_ten_to(spread.exponent - bare.exponent)


def _with_units(cell: Cell, unit: str, typed: str, end: int) -> tuple[Cell, int]:
    """Bring the spread to the value's unit: 1,5 m ± 2 cm, or 250 ml ± 2 %."""
    word = _UNIT_WORD.match(typed, end)
    spread_unit = word[1] if word else ""
    if unit and (again := typed[end:].lstrip()).startswith(unit) and len(spread_unit) <= len(unit):
        return replace(cell, unit=unit), len(typed) - len(again) + len(unit)
    both_per_cent = not unit and cell.step == cell.spread_step and abs(cell.number) <= 100
    if word and spread_unit == "%" and not both_per_cent:
        factor = abs(cell.number) / 100
    elif word and unit and (other := unit_of(spread_unit, readings(unit)[0].dimension)):
        factor = other.scale / readings(unit)[0].scale
    else:
        return replace(cell, unit=unit), end
    spread, spread_step = (cell.spread or 0.0) * factor, cell.spread_step * factor
    return replace(cell, unit=unit, spread=spread, spread_step=spread_step), word.end()


def _cell(value: _Figure, spread: _Figure | None = None) -> Cell:
    cell = Cell("number", number=value.number, step=value.step)
    return replace(cell, spread=abs(spread.number), spread_step=spread.step) if spread else cell


def _figure(plain: str, start: int, decimal: str) -> _Figure | None:
    if bare := _BARE_POWER.match(plain, start):
        return _Figure(bare[1] + "1", int(bare[2].translate(_SUPERSCRIPTS)), bare.end(), True)
    mantissa = _mantissa(plain, start, decimal)
    if not mantissa:
        return None
    power, end = _power(plain, mantissa.end)
    return _Figure(mantissa.digits, mantissa.exponent + power, end, end > mantissa.end)


def _mantissa(plain: str, start: int, decimal: str) -> _Figure | None:
    match = _MANTISSA.match(plain, start)
    if not match:
        return None
    written = match[2].replace(" ", "").replace("'", "")
    mark = max(written.rfind(","), written.rfind("."))
    whole, fraction = (written[:mark], written[mark + 1 :]) if mark >= 0 else (written, "")
    only_groups = mark >= 0 and _GROUPED.fullmatch(written)
    if only_groups and (written[mark] in whole or decimal not in ("", written[mark])):
        whole, fraction = written.replace(written[mark], ""), ""
    elif whole and not whole.isdigit():
        groups = _GROUPED.fullmatch(whole)
        if not groups or groups[1] == written[mark]:
            return None
        whole = whole.replace(groups[1], "")
    return _Figure(match[1] + whole + fraction, -len(fraction), match.end())


def _power(plain: str, start: int) -> tuple[int, int]:
    match = _POWER.match(plain, start)
    if not match:
        return 0, start
    return int((match[1] or match[2] or match[3]).translate(_SUPERSCRIPTS)), match.end()


def _as_unit(text: str) -> str:
    if text[:1] + text[-1:] in ("[]", "()"):
        text = text[1:-1].strip()
    # "2·g" and "4/L" are algebra.
    starts_as_unit = text[:1].isalpha() or text.startswith((*"°˚℃℉%€$", "1/"))
    return text if starts_as_unit and is_unit(text) else ""


def _after_spaces(plain: str, start: int) -> int:
    return len(plain) - len(plain[start:].lstrip(" "))
