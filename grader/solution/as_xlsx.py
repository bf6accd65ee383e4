"""A solution as a workbook with live formulas."""

import math

from grader.expressions.evaluation import known
from grader.expressions.tree import Name, Number, Operation, Tree, substitute
from grader.messages import Language, say, show
from grader.reports.display import printable
from grader.solution.as_text import sampling_text
from grader.solution.charts import draw_charts
from grader.solution.layout import Book, Cells, Page, scale_of
from grader.solution.model import Item, Sampling, Solution, Solved, element
from grader.solution.propagation import formula_of
from grader.solution.spreadsheet import NoEquivalentError, Translation
from grader.units import any_unit


def solution_workbook(
    solution: Solution, language: Language, sampling: Sampling | None = None
) -> bytes:
    book = Book(solution.rubric.keys.name.render(language), language)
    places: dict[Item, Cells] = {}
    pages = []
    for part in solution.parts:
        if part.own and not part.base:
            pages.append(book.page(part.name.render(language)))
            places |= _lay_out(pages[-1], part, _what_ifs(solution, part))
    pasted = [item for item in places if not _write(book, item, places) and not item.is_input]
    draw_charts(book, solution, places, _unit)
    notes = [say("solution.workbook-help", language)]
    if symbols := list(dict.fromkeys(item.quantity.symbol for item in pasted)):
        notes.append(say("solution.pasted", language, symbols=symbols))
    shown = {item.part for item in places}
    if left_out := [part.name for part in solution.parts if part.base and part.id not in shown]:
        notes.append(say("solution.left-out", language, sections=left_out))
    pages[0].note([*notes, *(printable(note.render(language)) for note in solution.notes)])
    if sampling:
        page = book.page("Monte Carlo")
        page.note(sampling_text(solution, language, sampling).splitlines(), fixed_pitch=True)
    return book.to_bytes()


def _what_ifs(solution: Solution, base: Solved) -> list[Solved]:
    """Those that have every value, and that a marking would not take for the section itself."""
    ids = {item.quantity.id for item in base.own}
    return [
        part
        for part in solution.parts
        if part.base is base and base.section.keys.variants and not base.section.is_series
        if ids == {item.quantity.id for item in part.own}
    ]


def _lay_out(page: Page, part: Solved, what_ifs: list[Solved]) -> dict[Item, Cells]:
    items = sorted(part.own, key=lambda item: not item.is_input and item.origin != "copy")
    columns = [item for item in items if part.is_per_point(item)]
    rows = [item for item in items if item not in columns]
    found = page.table([(item.quantity, _unit(item)) for item in columns], part.size)
    places = dict(zip(columns, found, strict=True))
    language = page.book.language
    # A what-if's own name would not do as a header: its "25 %" would be read as the unit.
    cases = [say("solution.case", language, number=other.number) for other in what_ifs]
    legend = [f"{a}: {show(b.change, language)}" for a, b in zip(cases, what_ifs, strict=True)]
    cases = [say("solution.as-given", language), *cases] if cases else []
    listed = page.listing([(item.quantity, _unit(item)) for item in rows], cases)
    for item, row in zip(rows, listed, strict=True):
        for case, cells in zip((part, *what_ifs), row, strict=True):
            places[case.items[item.quantity.id]] = cells
    if legend:
        page.note(legend)
    return places


def _unit(item: Item) -> str:
    """Readings stay in their instruments' units, and the formulas convert them."""
    quantity = item.quantity
    usual = any_unit(quantity.usual_units[0])
    is_raw = quantity.formula is None and item.of is None
    if is_raw and usual and usual.offset == quantity.unit.offset:
        return quantity.usual_units[0]
    return quantity.unit_text


def _scale(item: Item) -> float:
    return scale_of(item.quantity, _unit(item))


def _scaled(tree: Tree, factor: float) -> Tree:
    if math.isclose(factor, 1):
        return tree
    sign, by = ("*", factor) if factor > 1 else ("/", 1 / factor)
    return Operation(sign, (tree, Number(float(f"{by:.13g}"))))


def _write(book: Book, item: Item, places: dict[Item, Cells]) -> bool:
    """Whether its cells hold formulas."""
    cells, scale = places[item], _scale(item)
    numbers = [element(item.values, point) / scale for point in range(cells.size)]
    style = book.style("input") if item.is_input else book.style("result", _format(item, numbers))
    is_live = True
    for point, x in enumerate(numbers):
        place = (cells.row + point, cells.column)
        if x != x:
            cells.sheet.write_blank(*place, None, style)
        elif not (formula := _translated(item, point, places)):
            cells.sheet.write_number(*place, float(f"{x:.12g}"), style)
            is_live = False
        elif formula.is_array:
            cells.sheet.write_array_formula(*place, *place, formula.text, style, x)
        else:
            cells.sheet.write_formula(*place, formula.text, style, x)
    return is_live


def _translated(item: Item, point: int, places: dict[Item, Cells]) -> Translation | None:
    if not (formula := formula_of(item)):
        return None
    (tree, inputs), here = formula, places[item]

    def address(key: str, whole: bool) -> str:
        there = places.get(inputs[key])
        if there is None or not (whole or known([element(inputs[key].values, point)])):
            raise NoEquivalentError
        return there.range(here) if whole and there.size > 1 else there.cell(point, here)

    if item.origin != "copy":
        converted = {key: _scaled(Name(key), _scale(i)) for key, i in inputs.items()}
        tree = _scaled(substitute(tree, converted), 1 / _scale(item))
    gappy = frozenset(key for key, i in inputs.items() if any(x != x for x in i.values))
    try:
        return Translation(tree, address, gappy)
    except NoEquivalentError:
        return None


def _format(item: Item, numbers: list[float]) -> str:
    """Four significant digits at the middle point, and two for an uncertainty."""
    sizes = sorted(abs(x) for x in numbers if abs(x) > 0)
    if not sizes or item.quantity.is_given:
        return "General"
    digits = 2 if item.quantity.is_uncertainty else 4
    exponent = math.floor(math.log10(sizes[len(sizes) // 2]))
    if not -4 < exponent < 9:
        return f"0.{'0' * (digits - 1)}E+00"
    decimals = digits - 1 - exponent
    return f"0.{'0' * decimals}" if decimals > 0 else "0"
