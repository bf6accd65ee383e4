"""Formulas rewritten: transposed, or with numbers in place of references."""

import re

from msgspec.structs import replace

from grader.sheets.addresses import column_index, column_letters
from grader.sheets.formulas import look_up, mover, references
from tests.marking.transformations.cells import only_cell

USING_ADDRESSES = {"COLUMN", "COUNTIF", "INDIRECT", "OFFSET", "ROW", "SUMIF"}
_COLUMN, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?[0-9]+"
TOKEN = re.compile(
    r'"(?:[^"]|"")*"|#[A-Z/0]+[!?]?'
    r"|(?P<function>[^\W\d][\w.]*)\("
    r"|(?P<sheet>(?:'(?:[^']|'')+'|[\w.]+)!)?"
    rf"(?:(?P<area>{_COLUMN}{_ROW}(?::{_COLUMN}{_ROW})?|{_COLUMN}:{_COLUMN}|{_ROW}:{_ROW})"
    r"(?![\w.])|(?P<name>[^\W\d][\w.]*))"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][-+]?[0-9]+)?)"
    r"|\S"
)


def a1(row, column):
    return f"{column_letters(column)}{row + 1}"


def shape_of(place, cell):
    """What stays the same when a formula is filled down or across."""
    return mover(cell.formula)(-place[1], -place[2])


def target_of(token, sheet, workbook):
    """The place that a token refers to, if it is a single cell."""
    if not (token["area"] or token["name"]):
        return None
    areas = references(token[0], sheet, workbook.names)
    return only_cell(areas[0]) if areas else None


def with_numbers(cell, sheet, numbers, workbook):
    if whole := TOKEN.fullmatch(cell.formula):
        source = numbers.get(target_of(whole, sheet, workbook))
        return replace(cell, formula=_literal(source.number), step=source.step) if source else cell

    def typed(token):
        source = numbers.get(target_of(token, sheet, workbook))
        if source is None:
            return token[0]
        return f"({_literal(source.number)})" if source.number < 0 else _literal(source.number)

    return replace(cell, formula=TOKEN.sub(typed, cell.formula))


def _literal(number):
    return repr(number).removesuffix(".0").upper()


TWINS = {"VLOOKUP": "HLOOKUP", "ROW": "COLUMN", "ROWS": "COLUMNS"}
TWINS |= {second: first for first, second in TWINS.items()}


def transposed_formula(formula, names):
    def turned(token):
        if twin := TWINS.get((token["function"] or "").upper()):
            return f"{twin}("
        if not token["area"] or look_up(token["area"], "", names):
            return token[0]
        return (token["sheet"] or "") + ":".join(map(_transposed_end, token["area"].split(":")))

    return _with_indices_swapped(TOKEN.sub(turned, formula))


def _transposed_end(end):
    """B$5 becomes $E2, and the C of C:C becomes 3."""
    column, row = re.fullmatch(rf"({_COLUMN})?({_ROW})?", end).groups("")
    new_column = re.sub("[0-9]+", lambda digits: column_letters(int(digits[0]) - 1), row)
    new_row = re.sub("[A-Za-z]+", lambda letters: str(column_index(letters[0]) + 1), column)
    return new_column + new_row


def _with_indices_swapped(formula):
    """INDEX(cells, row, column) turns with its cells. The table that LINEST gives does not."""
    calls = []  # each open bracket's function, and where its arguments start
    for token in TOKEN.finditer(formula):
        if token["function"] or token[0] in ("(", "{"):
            calls.append((token["function"] or "", [token.end()]))
        elif token[0] == "," and calls:
            calls[-1][1].append(token.end())
        elif token[0] in (")", "}") and calls:
            function, starts = calls.pop()
            if function.upper() != "INDEX" or len(starts) != 3:
                continue
            table, row, column = starts
            if TOKEN.fullmatch(formula[table : row - 1].strip()):
                swapped = f"{formula[column : token.start()]},{formula[row : column - 1]}"
                formula = formula[:row] + swapped + formula[token.start() :]
    return formula
