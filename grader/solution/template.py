"""A blank workbook for a lab: the measurement card, and room for the results."""

from grader.messages import Language, say
from grader.rubric.model import Quantity, Rubric, Section
from grader.solution.layout import Book, Cells, Page
from grader.units import any_unit

_FEWEST_ROWS = 10


def template_workbook(rubric: Rubric, language: Language) -> bytes:
    """An xlsx with labels, units and the rig's constants, but no formula."""
    book = Book(rubric.keys.name.render(language), language)
    wanted = _wanted(rubric)
    pages = []
    for section in rubric.sections.values():
        if quantities := [q for q in section.own.values() if q in wanted]:
            pages.append(book.page(section.keys.name.render(language)))
            _draw(pages[-1], rubric, section, quantities)
    advice = [say("solution.template-help", language)]
    if charts := [f"• {chart.name.render(language)}" for chart in rubric.keys.charts.values()]:
        advice += [say("solution.template-charts", language), *charts]
    for page in pages[:1]:
        page.note(advice)
    return book.to_bytes()


def _wanted(rubric: Rubric) -> set[Quantity]:
    """The readings and the required results, with every step and uncertainty between them."""
    found: set[Quantity] = set()
    seen: set[tuple[str, str]] = set()

    def add(section: Section, name: str) -> None:
        other, _, id = name.rpartition(".")
        section = rubric.sections[other] if other else section
        if (section.id, id) in seen or id not in section.quantities:
            return
        seen.add((section.id, id))
        quantity = section.quantities[id]
        found.add(quantity)
        spread = section.uncertainties.get(id)
        needed = [spread.id] if spread and not spread.keys.optional else []
        for step in (*quantity.inputs, *quantity.keys.uncertainty_of, *needed):
            add(section, step)

    for section in rubric.sections.values():
        raw = [id for id, quantity in section.readings.items() if not quantity.formula]
        results = [*rubric.required[section.id]]
        if not results and section is not rubric.constants:
            results = [*section.own]
        for id in (*raw, *results):
            add(section, id)
    return found


def _is_measured(section: Section, quantity: Quantity) -> bool:
    """Whether it is written down in the lab rather than calculated."""
    if quantity.formula:
        return quantity.accept is not None
    bases = (section.quantities.get(id) for id in quantity.keys.uncertainty_of)
    return not any(base and base.is_result for base in bases)


def _draw(page: Page, rubric: Rubric, section: Section, quantities: list[Quantity]) -> None:
    units = {
        q: q.usual_units[0] if _is_measured(section, q) and not q.formula else q.unit_text
        for q in sorted(quantities, key=lambda q: not _is_measured(section, q))
    }
    columns = [(q, unit) for q, unit in units.items() if q.id in section.per_point]
    rows = [(q, unit) for q, unit in units.items() if q.id not in section.per_point]
    # A team that measures more than it must needs room for it.
    places = page.table(columns, max(section.keys.points, _FEWEST_ROWS))
    places += [cases[0] for cases in page.listing(rows)]
    fixed = rubric.fixed_for(section)
    for (quantity, unit), cells in zip((*columns, *rows), places, strict=True):
        value = fixed.get(quantity.id, [quantity.value])[0]
        is_input = value is None and _is_measured(section, quantity)
        style = page.book.style("input" if is_input else "result")
        for row in range(cells.row, cells.row + cells.size):
            if value is None:
                cells.sheet.write_blank(row, cells.column, None, style)
            else:
                shown = quantity.unit.convert(value, any_unit(unit) or quantity.unit)
                cells.sheet.write_number(row, cells.column, float(f"{shown:.12g}"), style)
        if is_input and cells.size > 1:
            _prompt(cells, quantity.name.render(page.book.language))


def _prompt(cells: Cells, text: str) -> None:
    """The reading's full name appears when one of its cells is selected."""
    area = (cells.row, cells.column, cells.row + cells.size - 1, cells.column)
    cells.sheet.data_validation(*area, {"validate": "any", "input_message": text[:255]})
