"""Formulas in Excel's English A1 notation: what they refer to and what is typed into them."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache

from grader.sheets import limits
from grader.sheets.addresses import column_index, column_letters
from grader.sheets.model import Area

_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[0-9]{1,7}"
_TOKEN = re.compile(
    r'(?P<string>"(?:[^"]|"")*+"?)'
    r"|(?P<error>#(?:REF!(?:[$A-Z0-9:]+)?|DIV/0!|N/A|[A-Z]+[!?]))"
    r"|(?P<book>\[[0-9]+\])?(?:(?P<sheet>'(?:[^']|'')++'|[\w.]{1,99}+)!)?"
    rf"(?:(?P<area>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})"
    r"(?![\w.(\[])"
    r"|(?P<word>(?:[^\W\d]|\\)[\w.]*+)(?=(?P<opening>[(\[])|))"
    r"|(?P<table_column>\[[^\[\]]*+\])"
    r"|(?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[Ee][-+]?[0-9]+)?%?)"
    r"|'(?:[^']|'')*+'?|\w++"
)
_END = re.compile(r"(\$?)([A-Za-z]*)(\$?)([0-9]*)")
_ROUNDING = re.compile(
    r"(?<![\w])(?:M?ROUND|ROUNDUP|ROUNDDOWN|TRUNC|INT|CEILING|FLOOR|FIXED)(?:\.\w+)?\(", re.I
)
_BRACKETED_POWER = re.compile(r"(?<=[0-9]\*)\((10\^(?:-?[0-9]{1,3}|\(-?[0-9]{1,3}\)))\)(?!\^)")
_STRING = re.compile(r'"[^"]*"')


def references(formula: str, sheet: str, names: Mapping[str, Area]) -> list[Area]:
    """The cells that a formula on `sheet` refers to, in order. Other workbooks are left out.

    >>> [(area.sheet, area.top, area.left) for area in references("B2/Dane!$C$1", "S", {})]
    [('S', 1, 1), ('Dane', 0, 2)]
    """
    found = []
    for token in _TOKEN.finditer(formula):
        home = _sheet_of(token) or sheet
        if token["book"] or home.startswith("["):
            continue
        if token["area"]:
            area = _area(token["area"], home) or look_up(token["area"], home, names)
        elif token["word"] and not token["opening"]:
            area = look_up(token["word"], home, names)
        else:
            continue
        if area:
            found.append(area)
    return found


def literals(formula: str) -> list[float]:
    """The numbers typed into a formula, without their signs. 1.2*10^-3 is one number.

    >>> literals("0.316/A1^0.25*LOG10(B2)"), literals("A1/(9.55*10^-4)")
    ([0.316, 0.25], [0.000955])
    """
    numbers, resume = [], 0
    for token in _TOKEN.finditer(formula):
        if not token["number"] or token.start() < resume:
            continue
        number = float(token[0].rstrip("%")) / (100 if token[0].endswith("%") else 1)
        if scientific := _scientific(formula, token.start()):
            number, resume = scientific
        if math.isfinite(number):
            numbers.append(number)
    return numbers


_SCIENTIFIC = re.compile(
    r"(?:([0-9]++\.?[0-9]*+)\*)?10\^(?:([-+]?[0-9]{1,3})|\(([-+]?[0-9]{1,3})\))(?![0-9.^%])"
)


def _scientific(formula: str, start: int) -> tuple[float, int] | None:
    match = _SCIENTIFIC.match(formula, start)
    if not match:
        return None
    # In A1/2*10^3 and A1^2*10^3 the 2 does not belong to the power of ten.
    before = formula[max(start - 8, 0) : start].rstrip(" -+")[-1:]
    if before == "^" or (before == "/" and match[1]):
        return None
    return float(f"{match[1] or 1}e{match[2] or match[3]}"), match.end()


def shape_of(
    formula: str, sheet: str, names: Mapping[str, Area], named_numbers: Mapping[str, float]
) -> tuple[str, list[Area | float]]:
    """The formula with @ for each reference and # for each typed number, and what they stand for.

    What cannot be followed, such as a link to another workbook, becomes a question mark.

    >>> shape, operands = shape_of("B2 / (9.55*10^-4)", "S", {}, {})
    >>> shape, operands[1]
    ('@/(#)', 0.000955)
    """
    pieces: list[str] = []
    operands: list[Area | float] = []
    formula = _BRACKETED_POWER.sub(r"\1", formula)
    done = 0
    for token in _TOKEN.finditer(formula):
        if token.start() < done:
            continue
        pieces.append(formula[done : token.start()])
        done = token.end()
        operand: Area | float | None = None
        if token["number"]:
            operand = float(token[0].rstrip("%")) / (100 if token[0].endswith("%") else 1)
            operand, done = _scientific(formula, token.start()) or (operand, done)
        elif token["string"]:
            pieces.append('"')
            continue
        elif token["opening"] or token[0].upper() in ("TRUE", "FALSE"):
            pieces.append(token[0].upper().removeprefix("_XLFN."))
            continue
        elif not token["book"] and (text := token["area"] or token["word"]):
            home = _sheet_of(token) or sheet
            operand = (token["area"] and _area(text, home)) or look_up(text, home, names)
            operand = operand or named_numbers.get(text)
        if operand is None:
            pieces.append("?")
        else:
            pieces.append("@" if isinstance(operand, Area) else "#")
            operands.append(operand)
    return "".join("".join([*pieces, formula[done:]]).split()), operands


@lru_cache(maxsize=4096)
def rounds(formula: str) -> bool:
    return bool(_ROUNDING.search(formula) and _ROUNDING.search(_STRING.sub("", formula)))


def functions(formula: str) -> set[str]:
    """The names of the functions that a formula calls, without Excel's version prefixes."""
    calls = (token["word"].upper() for token in _TOKEN.finditer(formula) if token["opening"] == "(")
    return {name.removeprefix("_XLFN.").removeprefix("_XLWS.") for name in calls}


def look_up(name: str, sheet: str, names: Mapping[str, Area]) -> Area | None:
    """A defined name in any letter case. One local to a sheet is listed as "Sheet!name"."""
    for wanted in (f"{sheet}!{name}".casefold(), name.casefold()):
        for defined, area in names.items():
            if defined.casefold() == wanted:
                return area
    return None


def with_names_replaced(formula: str, sheet: str, definitions: Mapping[str, str]) -> str:
    """`definitions` has the formula of each defined name, by its case-folded name."""

    def defined(token: re.Match[str]) -> str:
        name = (token["word"] or "").casefold()
        if not name or token["opening"] or token["book"]:
            return token[0]
        home = (_sheet_of(token) or sheet).casefold()
        meaning = definitions.get(f"{home}!{name}") or definitions.get(name)
        return f"({meaning})" if meaning else token[0]

    return _TOKEN.sub(defined, formula) if definitions else formula


def mover(formula: str) -> Callable[[int, int], str]:
    """A function that gives the formula as it reads when copied some rows down and columns right.

    >>> mover("A1*$B$1+SUM(C:C)")(2, 1)
    'B3*$B$1+SUM(D:D)'
    """
    pieces = list(_pieces(formula))

    def moved(down: int, right: int) -> str:
        text = ""
        for fixed, column, row in pieces:
            text += fixed
            if column is not None:
                text += column_letters((column + right) % limits.COLUMNS)
            if row is not None:
                text += str((row + down) % limits.ROWS + 1)
        return text

    return moved


def _pieces(formula: str) -> Iterator[tuple[str, int | None, int | None]]:
    """Fixed text, each piece followed by a relative column or a relative row."""
    done = 0
    for token in _TOKEN.finditer(formula):
        if not token["area"] or not _area(token["area"], ""):
            continue
        for end in _END.finditer(formula, *token.span("area")):
            if end[2] and not end[1]:
                yield formula[done : end.start(2)], column_index(end[2]), None
                done = end.end(2)
            if end[4] and not (end[3] if end[2] else end[1]):
                yield formula[done : end.start(4)], None, int(end[4]) - 1
                done = end.end(4)
    yield formula[done:], None, None


def _sheet_of(token: re.Match[str]) -> str:
    name: str = token["sheet"] or ""
    return name[1:-1].replace("''", "'") if name.startswith("'") else name


@lru_cache(maxsize=4096)
def _area(text: str, sheet: str) -> Area | None:
    ends = [end for end in _END.finditer(text) if end[0]]
    columns = [column_index(end[2]) for end in ends if end[2]] or [0, limits.COLUMNS - 1]
    rows = [int(end[4]) - 1 for end in ends if end[4]] or [0, limits.ROWS - 1]
    if max(columns) >= limits.COLUMNS or min(rows) < 0 or max(rows) >= limits.ROWS:
        return None
    return Area(sheet, min(rows), min(columns), max(rows), max(columns))
