"""Tell a section that is left out from one that is there but could not be read."""

from grader.labels.meaning import SURE
from grader.labels.runs import Run
from grader.locate.agreement import equal
from grader.locate.model import Doubt, Part
from grader.locate.readings import Series
from grader.locate.survey import Survey
from grader.messages import Message
from grader.rubric.model import Section
from grader.sheets.addresses import address

_FEWEST_RUNS = 3


def with_common_points(found: list[Series]) -> tuple[list[Series], list[Doubt]]:
    """A series that builds on others point by point can be marked only if it has their points."""
    kept: dict[str, Series] = {}
    doubts = []
    for series in found:
        section = series.section
        others = [kept.get(id) for id in sorted(section.builds_on)] if section.is_linked else []
        if all(other and _have_same_points(series, other) for other in others):
            kept[section.id] = series
        else:
            message = Message("review.unlinked", section=section.keys.name)
            doubts.append(Doubt(section.id, "", message))
    return list(kept.values()), doubts


def _have_same_points(first: Series, second: Series) -> bool:
    return len(first.frame.points) == len(second.frame.points) and all(
        equal(entry.values, entry.steps, other.values)
        for id, entry in first.sources.items()
        if entry.quantity.keys.shared and (other := second.sources.get(id))
    )


def unfound_sections(survey: Survey, parts: list[Part]) -> list[Doubt]:
    doubts = []
    for section in survey.rubric.worked:
        if any(part.section is section for part in parts):
            continue
        signs = [run for run in survey.columns if _is_sign_of(survey, run, section)]
        if len(signs) >= _FEWEST_RUNS:
            needed = [q for q in section.own.values() if q.is_given and q.default is None]
            message = Message(
                "review.section",
                section=section.keys.name,
                cell=address(signs[0].place(signs[0].first)),
                quantities=[quantity.symbol for quantity in needed],
                name=f"{section.id}.{needed[-1].id if needed else next(iter(section.own))}",
                example="D5:D11" if section.is_series else "D5",
            )
            doubts.append(Doubt(section.id, "", message))
    return doubts


def _is_sign_of(survey: Survey, run: Run, section: Section) -> bool:
    """Unclaimed numbers under the section's title, or under labels that it would have."""
    place = run.place(run.first)
    unclaimed = sum(run.place(p) not in survey.claimed for p in run.cells)
    if not unclaimed or run in survey.lookup_tables:
        return False
    backing = survey.titles.hint(place, survey.worked).backs(section.id)
    if not section.is_series:
        return backing > 0.5
    labelled = any(run.meaning.score(id) >= SURE for id in section.per_point)
    return unclaimed >= 4 and (
        backing > 0.5
        or (labelled and backing >= 0)
        or (run.meaning.best < 0.5 and unclaimed == len(run.cells) >= 5 and backing >= 0)
    )
