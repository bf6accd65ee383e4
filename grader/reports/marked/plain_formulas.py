"""Which formulas from another format may stay live in an xlsx.

Excel repairs a file with a formula that it cannot parse, and a link or a command must never
become live. So only arithmetic over cells, with well-known functions, passes.
"""

import re
from collections.abc import Collection

_ARGUMENTS = {
    name: counts
    for counts, names in {
        range(1, 2): "ABS SQRT EXP LN LOG10 SIN COS TAN ATAN RADIANS DEGREES INT SIGN",
        range(1, 3): "LOG TRUNC",
        range(2, 3): "POWER ROUND ROUNDUP ROUNDDOWN SLOPE INTERCEPT RSQ CORREL IFERROR",
        range(2, 4): "IF INDEX MATCH",
        range(3, 4): "FORECAST",
        range(3, 5): "VLOOKUP HLOOKUP",
        range(1, 256): "SUM SUMSQ SUMPRODUCT PRODUCT AVERAGE MEDIAN MIN MAX COUNT STDEV AND OR",
    }.items()
    for name in names.split()
}
_CELL = r"\$?[A-Z]{1,3}\$?[0-9]{1,7}"
_OPERAND = re.compile(
    r"[-+ ]*+(?:(?P<call>[A-Z][A-Z0-9]*+)?(?P<open>\()"
    rf"|(?:(?P<sheet>'(?:[^']|'')++'|\w++)!)?{_CELL}(?::{_CELL})?(?![\w(])"
    r'|(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[Ee][-+]?[0-9]{1,2})?|"[ -!#-~]{0,255}"'
    r"|(?P<name>[^\W\d]\w*+))"
)
_OPERATOR = re.compile(r"[ %]*+(<>|<=|>=|[-+*/^&=<>,)]|\Z)")
_LONGEST = 2_000
_DEEPEST = 60


def is_plain_name(name: str) -> bool:
    """Whether Excel takes this as a defined name, and not as a cell."""
    is_cell = re.fullmatch(r"[A-Z]{1,3}[0-9]+|[RC]|[RC][0-9].*|RC[0-9]*|TRUE|FALSE", name.upper())
    return not is_cell and bool(re.fullmatch(r"[^\W\d]\w{0,200}", name)) and name.isidentifier()


def is_plain_formula(formula: str, sheets: Collection[str], names: Collection[str]) -> bool:
    """
    >>> [is_plain_formula(f, ["a b"], []) for f in ("PI()*'a b'!B2^2/4", "cmd|' /C calc'!A0")]
    [True, False]
    """
    if len(formula) > _LONGEST:
        return False
    formula = re.sub(r"\bPI\(\)", "(3)", formula)
    calls: list[tuple[str, int]] = []
    position = 0
    while (operand := _OPERAND.match(formula, position)) and len(calls) < _DEEPEST:
        position = operand.end()
        if operand["open"]:
            calls.append((operand["call"] or "", 1))
            continue
        sheet, name = operand["sheet"], operand["name"]
        if sheet and sheet.removeprefix("'").removesuffix("'").replace("''", "'") not in sheets:
            return False
        if name and name.casefold() not in names:
            return False
        while (operator := _OPERATOR.match(formula, position)) and operator[1] == ")" and calls:
            function, given = calls.pop()
            if given not in (_ARGUMENTS.get(function, ()) if function else (1,)):
                return False
            position = operator.end()
        if not operator or (operator[1] in (",", ")") and not calls):
            return False
        if not operator[1]:
            return not calls
        if operator[1] == ",":
            calls[-1] = (calls[-1][0], calls[-1][1] + 1)
        position = operator.end()
    return False
