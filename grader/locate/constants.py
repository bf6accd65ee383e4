"""Give each part the constants, stated uncertainties and fitted values that are its own."""

from grader.expressions.evaluation import Vector, known
from grader.labels.meaning import SURE
from grader.locate.agreement import equal
from grader.locate.entries import Entry
from grader.locate.model import Part
from grader.locate.scalars import Scalar
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity, Section
from grader.sheets.addresses import Place

_MOST_CANDIDATES = 8


def likeliest_constants(survey: Survey, section: Section) -> dict[str, Vector]:
    """A first guess, good enough to recognise columns by."""
    found = {}
    for id, quantity in section.quantities.items():
        if id in section.per_point or quantity.is_result or id in section.lone:
            continue
        if section.is_linked and quantity.section == section.id and quantity.value is not None:
            continue  # the label of one section's dimension is easily taken for another's
        for scalar in survey.scalars_for(id):
            if scalar.meaning.score(id) >= max(
                SURE, scalar.meaning.best - 0.1
            ) and not scalar.sections & survey.worked - {section.id}:
                entry = scalar.entry(quantity)
                if quantity.range and quantity.admits(entry.typical) and not entry.relative:
                    found[id] = entry.values
                    break
    return found


def attach_scalars(survey: Survey, parts: list[Part], scalars: list[Scalar]) -> None:
    """Add candidates to each part's entries, likeliest first."""
    loose = set(scalars)
    for part in parts:
        own = Chain(part.section, {id: entries[0].values for id, entries in part.entries.items()})
        for id, quantity in part.section.quantities.items():
            is_own = quantity.section == part.section.id
            if (
                (is_own and not part.section.is_series)
                or id in part.section.lone
                or (
                    id in part.section.per_point
                    and not (quantity.keys.once and quantity.is_uncertainty)
                )
            ):
                continue
            ranked = [
                (rank, scalar, entry)
                for scalar in survey.scalars_for(id)
                if scalar in loose
                for rank, entry in [_as(quantity, scalar)]
                if rank and _is_for(survey, part, parts, scalar, entry, own)
            ]
            if len(ranked) > 1:
                ranked.sort(key=lambda one: -(one[0] + _closeness(survey, part, one[1])))
            if found := [entry for _, _, entry in ranked[:_MOST_CANDIDATES]]:
                part.entries.setdefault(id, []).extend(found)


def _as(quantity: Quantity, scalar: Scalar) -> tuple[float, Entry]:
    entry, meaning = scalar.entry(quantity), scalar.meaning
    if quantity.admits(entry.typical) or entry.relative:
        margin = 0.1 if quantity.is_uncertainty else 0.35 if meaning.sections else 0.25
        return (entry.sure + 0.5 if entry.sure >= meaning.best - margin else 0), entry
    is_trusted = (
        scalar.run
        and entry.sure >= max(0.9, meaning.best)
        and list(meaning.scores.values()).count(meaning.best) == 1
    )
    return (0.1 if is_trusted else 0), entry.but(sure=min(entry.sure, SURE))


def _closeness(survey: Survey, part: Part, scalar: Scalar) -> float:
    id = part.section.id
    named = scalar.sections & survey.worked
    score = (
        (1 if id in named else -1)
        if named
        else 0.1 * survey.titles.hint(scalar.place, survey.worked).backs(id)
    )
    return score - 0.002 * min(_distance(part, scalar.place), 100) - 0.1 * (scalar.run is None)


def _distance(part: Part, place: Place) -> float:
    cells = (
        p
        for entries in part.entries.values()
        for p in entries[0].places[:: max(1, len(entries[0].places) - 1)]
        if p and len(entries[0].places) > 1
    )
    return min(
        (
            abs(p[1] - place[1]) + abs(p[2] - place[2]) + 3 * (p[1] > place[1])
            for p in cells
            if p[0] == place[0]
        ),
        default=999,
    )


def _is_for(
    survey: Survey, part: Part, parts: list[Part], scalar: Scalar, entry: Entry, own: Chain
) -> bool:
    """Constants serve every part. A series' own single values must be shown to be this one's."""
    quantity = entry.quantity
    if quantity.section != part.section.id:
        # The 90° of an elbow is no temperature.
        return not (
            part.section.lone and scalar.meaning.sections & survey.worked and entry.sure < 0.9
        )
    if part.section.is_linked and entry.sure < SURE and entry.values != [quantity.value]:
        return False
    named = scalar.sections & survey.series
    if named and not (part.section.is_linked and _fits(entry, part)):
        return named == {part.section.id} if part.section.is_linked else part.section.id in named
    if quantity.is_uncertainty:
        of = part.section.quantities[quantity.keys.uncertainty_of[0]]
        is_stated = of.id in part.sources or not any(
            part.first(u) for u in _input_uncertainties(part.section, of)
        )
        near = equal(entry.values, [0.0], own.step(quantity)[:1], 1.3, tolerance=0.65)
        return (quantity.admits(entry.typical) or entry.relative) and (is_stated or near)
    rivals = [other for other in parts if quantity.id in other.section.own]
    if quantity.range and part.section.is_linked:
        plausible = [o for o in rivals if o.section.own[quantity.id].admits(entry.typical)]
        if len(plausible) == 1:
            return part in plausible
    fitting = [other for other in rivals if _fits(entry, other)]
    if fitting:
        return part in fitting and (
            len(fitting) == 1
            or part is max(fitting, key=lambda other: _closeness(survey, other, scalar))
        )
    return entry.sure >= 0.9 and part is max(
        rivals, key=lambda other: _closeness(survey, other, scalar)
    )


def _input_uncertainties(section: Section, quantity: Quantity) -> list[str]:
    found = []
    for name in quantity.inputs:
        if name in section.per_point:
            found += [section.uncertainties[name].id] if name in section.uncertainties else []
            found += _input_uncertainties(section, section.quantities[name])
    return found


def _fits(entry: Entry, part: Part) -> bool:
    given = {
        id: entries[0].values
        for id, entries in part.entries.items()
        if id in part.section.per_point
    }
    predicted = Chain(part.section, given)[entry.quantity.id]
    predicted = [abs(x) for x in predicted] if entry.quantity.keys.magnitude else predicted
    return known(predicted) and equal(entry.values, entry.steps, predicted, tolerance=0.03)
