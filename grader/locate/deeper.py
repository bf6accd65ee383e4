"""Find, by their numbers alone, the raw readings behind one that turns out to be calculated."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

from grader.labels.meaning import SURE
from grader.labels.runs import is_numbering
from grader.locate.agreement import proportion
from grader.locate.entries import Entry
from grader.locate.frames import Points, filled
from grader.locate.readings import Series
from grader.locate.repeats import reading_entry
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity, Section

_MOST_COLUMNS = 12


def with_raw_readings(survey: Survey, series: Series) -> Series:
    """If a supposed reading follows from nameless columns, those are the readings."""
    for id, shown in list(series.sources.items()):
        ids = _raw_inputs(series.section, id)
        if ids == [id] or shown.sure > 1 or len(shown.values) < 4:
            continue
        pools = [
            list(
                islice(_candidates(survey, series, series.section.quantities[name]), _MOST_COLUMNS)
            )
            for name in ids
        ]
        found = [
            match
            for picks in product(*pools)
            if (match := _match(survey, series.section, picks, shown))
        ]
        if found:
            _, sources = max(found, key=lambda match: match[0])
            survey.claimed -= series.places()
            series = replace(
                series,
                sources=sources | {name: e for name, e in series.sources.items() if name != id},
            )
            survey.claimed |= series.places()
    return series


def _raw_inputs(section: Section, id: str) -> list[str]:
    inputs = [name for name in section.quantities[id].inputs if name in section.readings]
    return [raw for name in inputs for raw in _raw_inputs(section, name)] or [id]


def _candidates(survey: Survey, series: Series, quantity: Quantity) -> Iterator[Entry]:
    lead, points = series.frame.lead, series.frame.points
    typed = [
        run for run in survey.columns if run not in survey.lookup_tables and not is_numbering(run)
    ]
    for run in sorted(
        typed,
        key=lambda run: (
            -round(run.meaning.score(quantity.id), 1),
            run.sheet != lead.sheet,
            abs(run.first - lead.first),
        ),
    ):
        if run.meaning.best >= SURE and run.meaning.score(quantity.id) < 0.4:
            continue
        rows: Points = points
        if (run.sheet, run.down) != (lead.sheet, lead.down) or None in filled(run, points):
            rows = tuple((position,) for position in run.cells)
        if len(rows) == len(points) and run.place(rows[0][0]) not in survey.claimed:
            entry = reading_entry(survey, run, rows, quantity)
            if entry.is_typed and (entry.plausible_readings() or quantity.admits(entry.typical)):
                yield entry
    for scalar in survey.scalars if quantity.keys.once else ():
        if scalar.meaning.score(quantity.id) >= SURE and not (
            scalar.run and len(scalar.run.cells) > 2
        ):
            yield scalar.entry(quantity)


def _match(
    survey: Survey, section: Section, picks: tuple[Entry, ...], shown: Entry
) -> tuple[float, dict[str, Entry]] | None:
    """The picks in the units that give the shown values, if they give their shape at all."""
    if len({entry.places for entry in picks}) < len(picks):
        return None

    def ratio(entries: tuple[Entry, ...]) -> float | None:
        given = survey.rubric.fixed_for(section) | {
            entry.quantity.id: entry.values for entry in entries
        }
        return proportion(shown.values, shown.steps, Chain(section, given)[shown.quantity.id])

    if not ratio(picks):
        return None
    for entries in product(*([e] if e.stated_unit else e.plausible_readings() for e in picks)):
        if 0.97 < (ratio(entries) or 0) < 1.03:
            return sum(entry.sure for entry in entries), {
                entry.quantity.id: entry for entry in entries
            }
    return None
