"""A rubric as a teacher would like to read it."""

from collections.abc import Iterable, Iterator

from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from grader.messages import Language, say, show
from grader.reports.display import points, printable
from grader.rubric.model import Quantity, Rubric


def totals(rubric: Rubric) -> tuple[float, float]:
    """The points that are marked automatically, and those left to the teacher."""
    criteria = rubric.keys.criteria.values()
    manual = sum(c.points for c in criteria if c.checks == "teacher")
    return round(sum(c.points for c in criteria) - manual, 2), float(manual)


def listing(rubrics: Iterable[Rubric], language: Language) -> Table:
    return _grid((r.id, r.keys.name.render(language), _worth(r, language)) for r in rubrics)


def summary(rubric: Rubric, language: Language) -> Iterator[RenderableType]:
    keys = rubric.keys
    yield Text(printable(f"{keys.name.render(language)} ({rubric.id})"), "bold")
    if keys.extends:
        yield Text(say("authoring.extends", language, lab=keys.extends))
    if keys.without:
        yield Text(printable(say("authoring.without", language, sections=keys.without)))
    yield Text(_worth(rubric, language))
    for section in rubric.sections.values():
        title = f"{section.keys.name.render(language)} ({section.id})"
        if section.keys.points:
            title += say("authoring.measurements", language, count=section.keys.points)
        required = rubric.required[section.id]
        yield from _block(
            title,
            [
                (id + " *" * (id in required), q.unit_text, _origin(q, language))
                for id, q in section.own.items()
            ],
        )
    yield Text("\n" + say("authoring.required", language))
    charts = [(id, chart.name.render(language)) for id, chart in keys.charts.items()]
    yield from _block(say("authoring.charts", language), charts)
    criteria = []
    for id, criterion in keys.criteria.items():
        text = criterion.name.render(language)
        if criterion.checks == "teacher":
            text += say("authoring.by-teacher", language)
        elif named := (*criterion.requires, *criterion.covers):
            text += f": {', '.join(named)}"
        criteria.append((id, points(criterion.points, language), text))
    yield from _block(say("authoring.criteria", language), criteria)
    codes = [
        (code, own.severity or "", "" if own.weight == 1 else f"×{show(own.weight, language)}")
        for code, own in keys.codes.items()
    ]
    yield from _block(say("authoring.codes", language), codes)
    grades = [(grade, f"≥ {show(least, language)} %") for grade, least in keys.grades.items()]
    yield from _block(say("authoring.grades", language), grades)


def _worth(rubric: Rubric, language: Language) -> str:
    automatic, manual = (points(total, language) for total in totals(rubric))
    return say("authoring.worth", language, automatic=automatic, manual=manual)


def _origin(quantity: Quantity, language: Language) -> str:
    keys, parts = quantity.keys, []
    if keys.reading:
        parts.append(say("authoring.reading", language))
    if quantity.value is not None:
        parts.append(f"= {show(quantity.value, language)}")
    elif keys.formula:
        parts.append(f"= {keys.formula}")
    if quantity.default is not None:
        parts.append(say("authoring.default", language, value=quantity.default))
    name = quantity.name.render(language)
    return "; ".join([name, *parts] if keys.name or name != quantity.id else parts).replace(
        "; =", " ="
    )


def _block(title: str, rows: Iterable[tuple[str, ...]]) -> Iterator[RenderableType]:
    if (table := _grid(rows)).row_count:
        yield Text("\n" + printable(title), "bold")
        yield Padding(table, (0, 0, 0, 2), expand=False)


def _grid(rows: Iterable[tuple[str, ...]]) -> Table:
    table = Table.grid(padding=(0, 2))
    for row in rows:
        table.add_row(*(Text(printable(cell), overflow="fold") for cell in row))
    return table
