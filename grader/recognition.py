"""Tell which lab a workbook holds."""

from collections.abc import Mapping
from dataclasses import replace

from grader.errors import LabgradeError, UnreadableError
from grader.labels.meaning import SURE
from grader.labels.vocabulary import vocabulary
from grader.locate import locate
from grader.locate.model import Doubt, Submission
from grader.messages import Message
from grader.rubric.load import load_rubric, shipped
from grader.rubric.model import Rubric
from grader.rubric.settings import with_settings
from grader.sheets.model import Workbook
from rubrics import COMMONEST

_FEWEST_LABELS = 4
_NEAR_TIE = 0.75


def recognise(
    workbook: Workbook,
    rubric: Rubric | None,
    settings: Mapping[str, str | float],
    mapping: Mapping[str, str],
) -> tuple[Rubric, Submission]:
    """Read the workbook by the given rubric, or by the shipped one that explains most of it."""
    found: list[tuple[float, Rubric, Submission]] = []
    refusals: list[LabgradeError] = []
    for candidate in (
        [rubric] if rubric else map(load_rubric, sorted(shipped(), key=COMMONEST.__ne__))
    ):
        try:
            adjusted = with_settings(candidate, settings)
            submission = locate(workbook, adjusted, mapping)
        except LabgradeError as error:
            refusals.append(error)
            continue
        if _is_whole(adjusted, submission):
            return adjusted, submission
        found.append((_evidence(adjusted, submission), adjusted, submission))
    if not found:
        raise refusals[0]
    evidence, best, submission = max(found, key=lambda one: one[0])
    if not evidence:
        raise UnreadableError("call.not-a-lab", labs=[rubric.id] if rubric else shipped())
    rivals = [other.id for weight, other, _ in found if weight > max(1, _NEAR_TIE * evidence)]
    if len(rivals) > 1:
        doubt = Doubt("", "", Message("review.which-lab", lab=best.id, labs=rivals))
        submission = replace(submission, doubts=[doubt, *submission.doubts])
    return best, submission


def _is_whole(rubric: Rubric, submission: Submission) -> bool:
    """With every series and most results found by their labels, no other lab need be tried."""
    parts = {part.id: part for part in submission.parts}
    series = [section.id for section in rubric.worked if section.is_series]
    shown = [
        bool(id in parts and (e := parts[id].first(q)) and e.sure >= SURE)
        for id, ids in rubric.required.items()
        for q in ids
    ]
    is_found = bool(series) and all(id in parts for id in series)
    return is_found and 2 * sum(shown) > len(shown) and _surprises(rubric, submission) < 2


def _surprises(rubric: Rubric, submission: Submission) -> int:
    """How many readings are not in their stated unit, and constants far from the lab's."""
    found = set()
    for part in submission.parts:
        fixed = rubric.fixed_for(part.section)
        for id, (entry, *_) in part.entries.items():
            quantity = entry.quantity
            value = fixed[id][0] if id in fixed else None if quantity.accept else quantity.value
            is_relabelled = id in part.sources and entry.stated_unit not in ("", entry.unit)
            if is_relabelled or (
                value and entry.sure >= SURE and abs(entry.typical / value - 1) > 0.3
            ):
                found.add(id)
    return len(found)


def _evidence(rubric: Rubric, submission: Submission) -> float:
    """How many of the workbook's numbers the rubric accounts for."""
    places: dict[object, float] = {}
    labelled = sum(
        entry.sure >= SURE
        for part in submission.parts
        for id, entries in part.entries.items()
        for entry in entries
        if id in part.section.own and not part.sources
    )
    fewest = min(_FEWEST_LABELS, sum(len(section.own) for section in rubric.worked) - 1)
    for part in submission.parts:
        if part.sources or labelled >= fewest:
            every = (
                one
                for entries in part.entries.values()
                for entry in entries
                for one in entry.repeats or [entry]
            )
            places |= {
                place: min(1.0, entry.sure + 0.1)
                for entry in every
                for place in entry.places
                if place
            }
    if places or not submission.doubts:
        found = {
            part.section.id for part in submission.parts if part.entries.keys() & part.section.own
        }
        return (
            sum(places.values())
            * (0.1 + len(found) / len(rubric.worked))
            * 0.6 ** _surprises(rubric, submission)
        )
    texts = {
        c.text
        for sheet in submission.workbook.sheets
        for c in sheet.cells.values()
        if c.kind == "text"
    }
    meanings = (vocabulary(rubric).meaning(text) for text in texts)
    named = {meaning.likeliest for meaning in meanings if meaning.best >= 0.9}
    return 0.01 * len(named) * (len(named) >= _FEWEST_LABELS)
