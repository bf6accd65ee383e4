"""Cells in, and out comes which quantity stands where, in which unit, and how surely."""

from collections.abc import Mapping

from grader.expressions.evaluation import Vector
from grader.locate.abandoned import working_sheets
from grader.locate.alignment import columns_by_section
from grader.locate.blocks import sort_scalars
from grader.locate.constants import attach_scalars, likeliest_constants
from grader.locate.deeper import with_raw_readings
from grader.locate.doubts import unfound_sections, with_common_points
from grader.locate.entries import Entry
from grader.locate.lone_results import assign_lone_values
from grader.locate.mapping import apply_map, read_map
from grader.locate.model import Part, Submission
from grader.locate.readings import Series, find_series
from grader.locate.results import assign_results
from grader.locate.settle import settle
from grader.locate.survey import Survey
from grader.locate.tally import Tally
from grader.locate.variants import single_parts
from grader.rubric.chain import Chain
from grader.rubric.model import Rubric
from grader.sheets.model import Workbook


def locate(
    workbook: Workbook, rubric: Rubric, mapping: Mapping[str, str] | None = None
) -> Submission:
    mapped = read_map(rubric, workbook, mapping or {})
    has_twins = any(section.is_linked for section in rubric.worked)
    sheets, ignored, doubts = working_sheets(workbook, {m.area.sheet for m in mapped}, has_twins)
    survey = Survey(workbook, sheets, rubric)
    survey.named = apply_map(survey, mapped)
    found, unlinked = with_common_points(
        [with_raw_readings(survey, s) for s in find_series(survey)]
    )
    parts = _series_parts(survey, found)
    parts += [Part(s.id, s, workbook) for s in rubric.worked if s.lone and not s.is_series]
    parts.sort(key=lambda part: list(rubric.sections).index(part.section.id))
    for part in parts:
        _put_named(part, survey.named)
    assign_lone_values(survey, parts)
    left, blocks = sort_scalars(survey)
    for id, own in blocks.items():
        section = rubric.sections[id]
        is_named = any(name == id for name, _ in survey.named)
        parts += single_parts(survey, section, own) or [Part(id, section, workbook)] * is_named
    parts.sort(key=lambda part: list(rubric.sections).index(part.section.id))
    attach_scalars(survey, parts, left)
    known: dict[str, Vector] = {}
    for part in parts:
        _put_named(part, survey.named)
        inherited = _values(part.base) if part.base else {}
        inputs = {id: v for id, v in inherited.items() if part.section.quantities[id].is_given}
        settle(part, known | inputs | rubric.fixed_for(part.section))
        known |= Chain(part.section, known | _values(part)).exports(part.id)
    doubts += {d.section: d for d in (*unfound_sections(survey, parts), *unlinked)}.values()
    return Submission(workbook, parts, doubts, ignored)


def _series_parts(survey: Survey, found: list[Series]) -> list[Part]:
    survey.readings = {place for series in found for place in series.places(shared=True)}
    givens: list[dict[str, Vector]] = []
    chains: list[Chain] = []
    parts = []
    elsewhere: dict[str, Vector] = {}
    for series in found:
        section = series.section
        entries = {id: [entry] for id, entry in series.sources.items()}
        part = Part(
            section.id,
            section,
            survey.workbook,
            len(series.frame.points),
            entries,
            set(entries),
            skipped=series.skipped,
        )
        given = (
            elsewhere
            | likeliest_constants(survey, section)
            | survey.rubric.fixed_for(section)
            | _values(part)
        )
        parts.append(part)
        givens.append(given)
        chains.append(Chain(section, given))
        elsewhere = elsewhere | chains[-1].exports(part.id)
    columns = columns_by_section(survey, found, chains)
    assign_results([Tally(survey, *one) for one in zip(parts, columns, givens, strict=True)])
    return parts


def _values(part: Part) -> dict[str, Vector]:
    return {id: entries[0].values for id, entries in part.entries.items()}


def _put_named(part: Part, named: Mapping[tuple[str, str], Entry]) -> None:
    for (section, id), entry in named.items():
        quantity = part.section.quantities.get(id)
        if quantity and (section == part.id or section == quantity.section != part.section.id):
            part.entries[id] = [entry]
