"""Changes to a workbook that leave the student's work as right or as wrong as it was.

Each takes a workbook and a `random.Random`, and gives a new workbook in which every formula
still has its saved value. A workbook that offers nothing to change comes back equal.
"""

import math
import operator
import re
import statistics
from collections import defaultdict
from typing import NamedTuple

from msgspec.structs import replace

from grader.sheets.addresses import column_index, column_letters
from grader.sheets.formulas import functions, look_up, mover, references
from grader.sheets.model import Area, Cell, Sheet
from grader.sheets.numbers import parse_cell

DOWN, ACROSS = (1, 0), (0, 1)
FAR = 16_000
"""Only whole rows, whole columns and stray cells reach this far."""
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


def erase_labels(workbook, chance):
    """Erase half of the text cells, or in one case of four all. Text that formulas read stays."""
    read = _areas_read(workbook)
    labels = [
        place
        for place, cell in _cells(workbook).items()
        if cell.kind == "text" and not _is_within(place, read)
    ]
    if chance.random() >= 1 / 4:
        labels = chance.sample(labels, math.ceil(len(labels) / 2))
    return _edited(workbook, dict.fromkeys(labels))


def transpose(workbook, chance):
    """Swap rows and columns on every sheet."""

    def turned(area):
        return Area(area.sheet, area.left, area.top, area.right, area.bottom)

    sheets = []
    for sheet in workbook.sheets:
        cells = {}
        for (row, column), cell in sheet.cells.items():
            # A sheet has too few columns for a stray cell in one of its last rows.
            position = (column, row) if max(row, column) < FAR else (row, column)
            formula = _transposed_formula(cell.formula, workbook.names)
            cells[position] = replace(cell, formula=formula)
        merged = tuple(map(turned, sheet.merged))
        sheets.append(replace(sheet, cells=dict(sorted(cells.items())), merged=merged))
    names = {name: turned(area) for name, area in workbook.names.items()}
    return replace(workbook, sheets=tuple(sheets), names=names)


def type_constants(workbook, chance):
    """Type shared, absolute and named numbers into the formulas. Their cells stay or go.

    A line of readings that several formulas share is typed in too, in one case of four.
    """
    cells = _cells(workbook)
    readers, constants, lines = defaultdict(set), set(), defaultdict(set)
    for place, cell in cells.items():
        for index, token in enumerate(TOKEN.finditer(cell.formula)):
            if target := _target(token, place[0], workbook):
                readers[target].add(place)
                lines[place[0], _shape(place, cell), index].add(target)
                if token["name"] or token["area"].count("$") == 2:
                    constants.add(target)

    typed = {place for place in readers if _is_plain(cells.get(place)) and not cells[place].formula}
    chosen = {place for place in typed if place in constants or len(readers[place]) > 1}
    readings = [line - constants for line in lines.values() if len(line) > 2]
    if chance.random() >= 1 / 4:
        chosen = chosen.difference(*readings)

    going = {place for place in sorted(chosen) if chance.random() < 1 / 2}
    for line in readings:
        # A line goes whole or not at all, and a number typed over a formula is a result.
        goes = line and line <= chosen and min(line) in going
        going = going | line if goes else going - line

    numbers = {place: cells[place] for place in chosen}
    rewritten = _edited(
        workbook,
        {
            place: _with_numbers(cell, place[0], numbers, workbook)
            for place, cell in cells.items()
            if cell.formula and not functions(cell.formula) & USING_ADDRESSES
        },
    )
    still_read = _areas_read(rewritten)
    gone = {place for place in going if not _is_within(place, still_read)}
    names = {name: area for name, area in workbook.names.items() if _only_cell(area) not in gone}
    return replace(_edited(rewritten, dict.fromkeys(gone)), names=names)


def split_formulas(workbook, chance):
    """Move a part of about half of the formulas into unlabelled lines beyond the used cells."""
    cells = _cells(workbook)
    taken = _areas_read(workbook)
    free = {sheet.name: _free_corner(sheet, taken) for sheet in workbook.sheets}
    lines = _formula_lines(cells)
    chance.shuffle(lines)
    changes = {}
    for line in lines:
        if changes and chance.random() < 1 / 2:
            continue
        parts = [_Parts(cells[place].formula, place[0], cells, workbook) for place in line.places]
        spans = sorted(set.intersection(*(set(part.values) for part in parts)))
        spare = _line_beside(line, free[line.places[0][0]], changes)
        if not spans or any(_is_within(place, taken) for place in spare):
            continue
        span = chance.choice(spans)
        for place, new, part in zip(line.places, spare, parts, strict=True):
            before, moved, after = part.cut(span)
            changes[new] = Cell("number", number=part.values[span], formula=moved)
            changes[place] = replace(cells[place], formula=before + _a1(*new[1:]) + after)
    return _edited(workbook, changes)


def add_rounded_copy(workbook, chance):
    """Paste some calculated lines again, to 3 or 4 digits, as a table for the report."""
    cells = _cells(workbook)
    lines = _some_results(cells, chance)
    if not lines:
        return workbook
    digits = chance.choice([3, 4])
    order = list(range(len(lines[0].places)))
    arrangement = chance.choice(["same", "same", "sorted", "reversed"])
    if arrangement == "sorted":
        key = chance.choice(lines)
        order.sort(key=lambda point: cells[key.places[point]].number)
    elif arrangement == "reversed":
        order.reverse()

    headers = [_header(line, cells) for line in lines]
    depth = max(map(len, headers))
    table = {}
    for index, (line, header) in enumerate(zip(lines, headers, strict=True)):
        copied = header + [_rounded(cells[line.places[point]], digits) for point in order]
        after = _moved(line.places[-1], line.direction, 1)
        if len(order) == 1 and _is_label(cells.get(after)):
            copied.append(cells[after])  # a lone result's unit
        for along, cell in enumerate(copied, depth - len(header)):
            table[(along, index) if line.direction == DOWN else (index, along)] = cell

    if chance.random() < 1 / 2:
        name = chance.choice(["Report", "do sprawozdania", "Sheet2"])
        return _with_sheet(workbook, name, table, len(workbook.sheets))
    sheet = next(sheet for sheet in workbook.sheets if sheet.name == lines[0].places[0][0])
    taken = _areas_read(workbook)
    free_row, free_column = _free_corner(sheet, taken)
    top, left = chance.choice([(free_row, 0), (0, free_column)])
    if any(_is_within((sheet.name, top + row, left + column), taken) for row, column in table):
        top, left = free_row, free_column
    placed = {(sheet.name, top + row, left + column): cell for (row, column), cell in table.items()}
    return _edited(workbook, placed)


def add_unrelated_sheet(workbook, chance):
    """Add, anywhere among the sheets, another experiment that uses familiar symbols."""
    name, rows = chance.choice([_cooling, _resistivity, _logger])(chance)
    cells = {
        (row, column): content if isinstance(content, Cell) else parse_cell(content)
        for row, contents in enumerate(rows)
        for column, content in enumerate(contents)
    }
    name = chance.choice([name, "Sheet3"])
    return _with_sheet(workbook, name, cells, chance.randint(0, len(workbook.sheets)))


TRANSFORMATIONS = {
    function.__name__: function
    for function in (
        erase_labels,
        transpose,
        type_constants,
        split_formulas,
        add_rounded_copy,
        add_unrelated_sheet,
    )
}


# Cells by place: (sheet name, row, column)


def _cells(workbook):
    return {
        (sheet.name, *position): sheet.cells[position]
        for sheet in workbook.sheets
        for position in sorted(sheet.cells)
    }


def _edited(workbook, changes):
    """`changes` has the new cell of each place, or None to empty it."""
    cells = {sheet.name: {} for sheet in workbook.sheets}
    for (name, row, column), cell in sorted((_cells(workbook) | changes).items()):
        if cell is not None:
            cells[name][row, column] = cell
    return replace(workbook, sheets=tuple(replace(s, cells=cells[s.name]) for s in workbook.sheets))


def _with_sheet(workbook, name, cells, index):
    sheets = list(workbook.sheets)
    if workbook.format == "csv":
        sheets = [replace(sheets[0], name="Sheet1")]
        workbook = replace(workbook, format="xlsx")
    while name.casefold() in {sheet.name.casefold() for sheet in sheets}:
        name += " (2)"
    sheets.insert(index, Sheet(name, dict(sorted(cells.items()))))
    return replace(workbook, sheets=tuple(sheets))


def _areas_read(workbook):
    return {
        area
        for (sheet, _, _), cell in _cells(workbook).items()
        for area in references(cell.formula, sheet, workbook.names)
    }


def _is_within(place, areas):
    sheet, row, column = place
    return any(
        area.top <= row <= area.bottom
        and area.left <= column <= area.right
        and area.sheet.casefold() == sheet.casefold()
        for area in areas
    )


def _only_cell(area):
    is_single = (area.top, area.left) == (area.bottom, area.right)
    return (area.sheet, area.top, area.left) if is_single else None


def _free_corner(sheet, areas_read):
    """The first free row and column, after a gap. Empty cells that formulas read are not free."""
    areas = [*sheet.merged, *(a for a in areas_read if a.sheet.casefold() == sheet.name.casefold())]
    ends = [*sheet.cells, *((area.bottom, area.right) for area in areas)]
    last_row = max((row for row, _ in ends if row < FAR), default=0)
    last_column = max((column for _, column in ends if column < FAR), default=0)
    return last_row + 2, last_column + 2


def _is_number(cell):
    return cell is not None and cell.kind == "number"


def _is_plain(cell):
    """Whether a formula sees the cell's `number`, unlike that of a time or of a text."""
    return _is_number(cell) and not cell.text and cell.unit != "s"


def _is_label(cell):
    return cell is not None and cell.kind in ("text", "placeholder") and not cell.formula


def _typed(number, decimals):
    return Cell("number", number=float(round(number, decimals)), step=float(f"1e{-decimals}"))


def _computed(formula, number):
    return Cell("number", number=number, formula=formula)


# Lines of cells


class _Line(NamedTuple):
    places: list
    direction: tuple


def _moved(place, direction, steps):
    return place[0], place[1] + steps * direction[0], place[2] + steps * direction[1]


def _runs(kinds, direction):
    """The unbroken lines of places that are of one kind."""
    for place, kind in kinds.items():
        if kinds.get(_moved(place, direction, -1)) != kind:
            places = [place]
            while kinds.get(_moved(place, direction, len(places))) == kind:
                places.append(_moved(place, direction, len(places)))
            yield _Line(places, direction)


def _formula_lines(cells):
    """Each formula that gives a number, in one line: filled down, filled across or lone."""
    shapes = {p: _shape(p, cell) for p, cell in cells.items() if cell.formula and _is_number(cell)}
    lines = []
    while shapes:
        runs = [*_runs(shapes, DOWN), *_runs(shapes, ACROSS)]
        for line in sorted(runs, key=lambda line: -len(line.places)):
            if all(place in shapes for place in line.places):
                lines.append(line)
                for place in line.places:
                    del shapes[place]
    return lines


def _pasted_lines(cells):
    """Lines of numbers that differ. A quantity runs the way in which its size changes least."""
    sizes = {p: math.log(abs(c.number)) for p, c in cells.items() if _is_number(c) and c.number}

    def roughness(direction):
        pairs = ((place, _moved(place, direction, 1)) for place in sizes)
        return statistics.median([abs(sizes[a] - sizes[b]) for a, b in pairs if b in sizes] or [99])

    runs = _runs(dict.fromkeys(sizes, "number"), min(DOWN, ACROSS, key=roughness))
    return [line for line in runs if len({sizes[place] for place in line.places}) > 2]


def _line_beside(line, free_corner, used):
    """Unused places level with the line, beyond the sheet's cells."""
    free_row, free_column = free_corner
    _, row, column = line.places[0]
    sideways = ACROSS if line.direction == DOWN else DOWN
    steps = free_column - column if line.direction == DOWN else free_row - row
    while any(_moved(place, sideways, steps) in used for place in line.places):
        steps += 1
    return [_moved(place, sideways, steps) for place in line.places]


def _some_results(cells, chance):
    """A few calculated lines of one table, or else a few lone results."""
    calculated = _formula_lines(cells)
    tables = defaultdict(list)
    if calculated:
        for line in calculated:
            sheet, row, column = line.places[0]
            if len(line.places) > 1:
                start = row if line.direction == DOWN else column
                tables[sheet, line.direction, start, len(line.places)].append(line)
            elif _is_label(cells.get((sheet, row, column - 1))):
                tables[sheet, ACROSS].append(line._replace(direction=ACROSS))
            else:
                tables[sheet, DOWN].append(line)
    else:
        for line in _pasted_lines(cells):
            sheet, row, column = line.places[0]
            tables[sheet, row if line.direction == DOWN else column, len(line.places)].append(line)
    if not tables:
        return []
    sizes = [sum(len(line.places) for line in table) for table in tables.values()]
    [table] = chance.choices(list(tables.values()), sizes)
    return sorted(chance.sample(table, min(len(table), chance.randint(2, 5))))


def _header(line, cells):
    """The one or two labels that stand before a line, such as a symbol and a unit."""
    header = []
    for steps in (-1, -2):
        cell = cells.get(_moved(line.places[0], line.direction, steps))
        if not _is_label(cell):
            break
        header.insert(0, cell)
    return header


def _rounded(cell, digits):
    exponent = int(f"{cell.number:e}".partition("e")[2])
    pasted = _typed(cell.number, digits - 1 - exponent)
    # As in a file, the last typed digit is the last that shows.
    step = parse_cell(f"{pasted.number:.15g}").step
    return replace(pasted, step=step, unit=cell.unit)


# Formulas


def _a1(row, column):
    return f"{column_letters(column)}{row + 1}"


def _shape(place, cell):
    """What stays the same when a formula is filled down or across."""
    return mover(cell.formula)(-place[1], -place[2])


def _target(token, sheet, workbook):
    """The place that a token refers to, if it is a single cell."""
    if not (token["area"] or token["name"]):
        return None
    areas = references(token[0], sheet, workbook.names)
    return _only_cell(areas[0]) if areas else None


def _with_numbers(cell, sheet, numbers, workbook):
    if whole := TOKEN.fullmatch(cell.formula):
        source = numbers.get(_target(whole, sheet, workbook))
        return replace(cell, formula=_literal(source.number), step=source.step) if source else cell

    def typed(token):
        source = numbers.get(_target(token, sheet, workbook))
        if source is None:
            return token[0]
        return f"({_literal(source.number)})" if source.number < 0 else _literal(source.number)

    return replace(cell, formula=TOKEN.sub(typed, cell.formula))


def _literal(number):
    return repr(number).removesuffix(".0").upper()


TWINS = {"VLOOKUP": "HLOOKUP", "ROW": "COLUMN", "ROWS": "COLUMNS"}
TWINS |= {second: first for first, second in TWINS.items()}


def _transposed_formula(formula, names):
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


OPERATIONS = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
    "ABS": abs, "EXP": math.exp, "LN": math.log, "LOG10": math.log10, "POWER": math.pow,
    "SQRT": math.sqrt, "PI": lambda: math.pi, "LOG": lambda x, base=10: math.log(x, base),
}  # fmt: skip
PRECEDENCE = [{"=", "<", ">", "&"}, {"+", "-"}, {"*", "/"}, {"^"}]


def _apply(operation, *arguments):
    """NaN stands for whatever cannot be computed here."""
    if operation not in OPERATIONS or any(map(math.isnan, arguments)):
        return math.nan
    try:
        return OPERATIONS[operation](*arguments)
    except (ArithmeticError, ValueError):
        return math.nan


class _Parts:
    """The brackets and products inside a formula that refer to a cell.

    `values` has the value of each, by its span of tokens.
    """

    def __init__(self, formula, sheet, cells, workbook):
        self.formula = formula
        self.tokens = list(TOKEN.finditer(formula))
        self.inputs = [cells.get(_target(token, sheet, workbook)) for token in self.tokens]
        self.values = {}
        self.at = 0
        self._expression()
        if self.at != len(self.tokens) or functions(formula) & USING_ADDRESSES:
            self.values.clear()

    def cut(self, span):
        """The text before a part, the part without its brackets, and the text after it."""
        first, last = self.tokens[span[0]], self.tokens[span[1] - 1]
        part = self.formula[first.start() : last.end()]
        if self._is_bracket(*span):
            part = part[1:-1]
        return self.formula[: first.start()], part, self.formula[last.end() :]

    def _is_bracket(self, start, end):
        depth = 0
        for token in self.tokens[start : end - 1]:
            depth += token[0].endswith("(") - (token[0] == ")")
            if depth == 0:
                return False
        return self.tokens[start][0] == "("

    def _next(self):
        return self.tokens[self.at][0] if self.at < len(self.tokens) else ""

    def _take(self):
        text = self._next()
        self.at += 1
        return text

    def _note(self, start, value):
        inner = [token for token in self.tokens[start : self.at] if token[0] not in ("(", ")")]
        whole = [token for token in self.tokens if token[0] not in ("(", ")")]
        has_input = any(cell is not None for cell in self.inputs[start : self.at])
        if math.isfinite(value) and has_input and 1 < len(inner) < len(whole):
            self.values[start, self.at] = value

    def _expression(self, level=0):
        if level == len(PRECEDENCE):
            return self._operand()
        start = self.at
        value = self._expression(level + 1)
        while self._next() in PRECEDENCE[level]:
            sign = self._take()
            if level == 0 and self._next() in ("=", ">"):
                sign += self._take()
            value = _apply(sign, value, self._expression(level + 1))
            # A product that fills a bracket is noted with it.
            fills = start > 0 and self.tokens[start - 1][0] == "(" and self._next() == ")"
            if sign in ("*", "/") and not fills:
                self._note(start, value)
        return value

    def _operand(self):
        """In a spreadsheet a sign binds tighter than a power: -2^2 is 4."""
        start, text = self.at, self._take()
        if not text:
            return math.nan
        if text in ("+", "-"):
            return _apply(text, 0.0, self._operand())
        token, cell = self.tokens[start], self.inputs[start]
        if text == "(":
            value = self._expression()
            self._take()
            self._note(start, value)
        elif token["function"]:
            value = _apply(token["function"].upper(), *self._arguments())
        elif token["number"]:
            value = float(text)
        else:
            value = cell.number if _is_plain(cell) else math.nan
        while self._next() == "%":
            self._take()
            value /= 100
        return value

    def _arguments(self):
        arguments = []
        while self._next() not in (")", ""):
            if self._next() == ",":
                self._take()
            else:
                arguments.append(self._expression())
        self._take()
        return arguments


# Other experiments: a sheet's name, and its rows of cells or labels


def _cooling(chance):
    room, rate = _typed(chance.uniform(18, 24), 1), chance.uniform(0.001, 0.003)
    rows = [["Cooling of a beaker"], ["T0 [°C]", room], ["t [s]", "T [°C]", "ΔT [K]", "ln ΔT"]]
    for point in range(chance.randint(6, 12)):
        row, time = len(rows) + 1, 30 * (point + 1)
        warm = _typed(room.number + 60 * math.exp(-rate * time) + chance.gauss(0, 0.2), 1)
        excess = _computed(f"B{row}-$B$2", warm.number - room.number)
        rows.append(
            [_typed(time, 0), warm, excess, _computed(f"LN(C{row})", math.log(excess.number))]
        )
    return "Cooling", rows


def _resistivity(chance):
    diameter, length = _typed(chance.uniform(0.3, 0.8), 2), _typed(chance.uniform(0.5, 1.5), 2)
    area = math.pi * (diameter.number / 1000) ** 2 / 4
    rows = [
        ["Resistance of a wire"],
        ["d [mm]", diameter],
        ["l [m]", length],
        ["S [m²]", _computed("PI()*(B2/1000)^2/4", area)],
        [],
        ["U [V]", "I [A]", "R [Ω]", "ρ [Ω·m]", "P [W]"],
    ]
    for point in range(chance.randint(6, 10)):
        row, volts = len(rows) + 1, _typed(0.5 * (point + 1) + chance.gauss(0, 0.05), 2)
        ideal = volts.number * area / (1.1e-6 * length.number)
        amperes = _typed(ideal * chance.gauss(1, 0.01), 3)
        ohms = volts.number / amperes.number
        resistivity = _computed(f"C{row}*$B$4/$B$3", ohms * area / length.number)
        watts = _computed(f"A{row}*B{row}", volts.number * amperes.number)
        rows.append([volts, amperes, _computed(f"A{row}/B{row}", ohms), resistivity, watts])
    return "Ohm", rows


def _logger(chance):
    rows = [["t [s]", "T [°C]", "U [V]", "I [mA]", "P [mW]"]]
    for point in range(chance.randint(200, 400)):
        row = len(rows) + 1
        warm = _typed(21 + 0.02 * point + chance.gauss(0, 0.05), 2)
        volts, current = _typed(chance.gauss(5, 0.02), 3), _typed(chance.gauss(120, 1), 1)
        power = _computed(f"C{row}*D{row}", volts.number * current.number)
        rows.append([_typed(point / 2, 1), warm, volts, current, power])
    return "Logger", rows
