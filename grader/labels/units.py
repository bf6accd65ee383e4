"""Separate a label's unit from its words."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from grader.units import is_unit

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
_UNIT_START = re.compile(r"[\s,/_]+|(?=[°℃℉%])")
_STATEMENT = re.compile(
    r"(?<=\S)\s+(?:for |dla |przy |at )?\S{1,4}\s*=\s*\d[\d.,]*\s*[^\s,;]*(?=,|$)"
)
_DEFINITION = re.compile(r"^([^\W\d]\w{0,3})\s*=\s*\d+[·*]?π[^\[\s]*")
_POWER_OF_TEN = re.compile(r"(?<=[^\s\[(])\s*[·×*x]\s*10(?:\^\(?([-−]?\d{1,2})\)?|(⁻?[²³⁴⁵⁶⁷⁸⁹]))")
# Each text matches in one way only, or a blank to fill in, "t ______", would take years.
_LONE_LETTERS = re.compile(r"[^\W\d](?:\d?(?:[\s_]++[^\W\d]|[\s_]+_(?![\s_]))\d?+)+|h1\s*-\s*h2")
_NUMBERING = re.compile(r"^\s*\d{1,2}[.)]\s+")


class Split(NamedTuple):
    words: str
    unit: str = ""
    foreign: bool = False
    """The unit stands in square brackets but is not on our list."""


@lru_cache(maxsize=4096)
def splits(label: str) -> tuple[Split, ...]:
    """The ways to read a label. A lone letter may be a unit or a symbol, so it gives two.

    >>> [split[:2] for text in ("V [l]", "err h", "Q·10^6, l/s") for split in splits(text)]
    [('V', 'l'), ('err', 'h'), ('err h', ''), ('Q', '1e-6 l/s')]
    """
    text = _NUMBERING.sub("", " ".join(label[:200].split())).strip(" :=")
    text = _BRACKETS.sub(lambda match: " " if re.search(r"=|±\s*\d", match[0]) else match[0], text)
    text = _STATEMENT.sub("", text).strip()
    text = _DEFINITION.sub(r"\1", text)
    if power := _POWER_OF_TEN.search(text):
        exponent = -abs(int(unicodedata.normalize("NFKC", power[1] or power[2]).replace("−", "-")))
        found = _splits(text[: power.start()] + text[power.end() :])
        return tuple(split._replace(unit=f"1e{exponent} {split.unit}".strip()) for split in found)
    return _splits(text)


def _splits(text: str) -> tuple[Split, ...]:
    for match in reversed(list(_BRACKETS.finditer(text))):
        inside = (match[1] or match[2] or "").strip()
        rest = f"{text[: match.start()]} {text[match.end() :]}".strip()
        is_argument = match[2] is not None and re.search(
            r"(?:^|\W)[uU][cAB]?$", text[: match.start()]
        )
        if inside in ("-", "–", "—", "1", "") and not is_argument:
            return _splits(rest)
        if _is_unit(inside) and not (is_argument and len(inside) <= 2):
            doubtful = match[2] is not None and len(inside) == 1 and inside.isalpha()
            return (Split(rest, inside), Split(text)) if doubtful else (Split(rest, inside),)
        if match[1] is not None:
            return (Split(rest, inside, foreign=True),)
    remark = re.search(r"\s\([^()]*\)$", text)
    if remark and (found := _trailing_unit(text[: remark.start()]))[0].unit:
        return tuple(split._replace(words=split.words + remark[0]) for split in found)
    return _trailing_unit(text)


def _trailing_unit(text: str) -> tuple[Split, ...]:
    whole: tuple[Split, ...] = ()
    for end, start in [(0, 0), *(match.span() for match in _UNIT_START.finditer(text))]:
        unit = text[start:]
        if not _is_unit(unit):
            continue
        if ("/" in unit or unit == "%") and re.search(r"\s\d[\d.,]*$", text[:end]):
            return (Split(text[:end]),)  # "cost at 1 zł/kWh" is not in zł/kWh, nor "up 25 %" in %
        found = Split(re.sub(r"\s+(?:w|in)$", "", text[:end]), unit)
        if not start and re.match(r"(?!m)[^\W\d][\s_/]", unit):
            whole = (found,)  # "L / m" is a length, but "l / s" is a unit
        elif re.fullmatch(r"[^\W\d]\s?\d?", unit) and unit not in ("m2", "m3", "m²", "m³"):
            # "h2" and "L 1" are symbols far more often than squares and products of units.
            return (*whole, found, Split(text)) if len(unit) == 1 else (Split(text),)
        else:
            return (*whole, found, *([Split(text)] if unit in ("in", "kWh") else []))
    return whole or (Split(text),)


def _is_unit(text: str) -> bool:
    """Stricter than the unit parser, which takes "w cm" or "1 zł/kWh" for products."""
    lone_letters = _LONE_LETTERS.fullmatch(text)
    has_slash_left_out = re.fullmatch(r"(?:m[23]?|l)[_ ](?:s2?|h)", text)
    numbered = re.match(
        r"1(?![0e/])|[hHlL]_?\d|[A-Z]\d\s[mc]m|(?i:w\s|in\s(?!h_?[2₂]|hg|w\.?[cg]))", text
    ) or re.search(r"[\s_]1$", text)
    return is_unit(text) and not numbered and not (lone_letters and not has_slash_left_out)
