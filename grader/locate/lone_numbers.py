"""Every number outside the series' columns, with all that the texts around it say."""

from dataclasses import dataclass, replace
from itertools import islice

from grader.labels.meaning import Meaning
from grader.labels.runs import Run
from grader.locate.entries import Entry, make_entry
from grader.locate.scalars import spread_cell
from grader.locate.survey import Survey
from grader.rubric.model import Quantity
from grader.sheets.addresses import Place
from grader.sheets.model import Cell
from grader.units import is_unit, unit_of

_MOST_NUMBERS = 1500


@dataclass(frozen=True, eq=False)
class LoneNumber:
    place: Place
    cell: Cell
    meanings: tuple[Meaning, ...]
    """Its row's label, its column's, and the two read together."""
    units: tuple[str, ...]
    sections: frozenset[str]
    is_named: bool
    """Its own labels tell the sections, and not just a title above it."""

    @property
    def best(self) -> float:
        return max(meaning.best for meaning in self.meanings)

    def score(self, id: str) -> float:
        return max(meaning.score(id) for meaning in self.meanings)

    def backs(self, section: str) -> float:
        if not self.sections:
            return 0.0
        return (1 if section in self.sections else -1) * (1.0 if self.is_named else 0.6)

    def readings(self, quantity: Quantity) -> list[Entry]:
        """As this quantity: in its stated unit, or else in each usual one."""
        meaning = max(self.meanings, key=lambda meaning: meaning.score(quantity.id))
        nearby = (text for text in self.units if unit_of(text, quantity.unit.dimension))
        unit = meaning.units.get(quantity.id) or next(nearby, "")
        sure = meaning.score(quantity.id)
        entry = make_entry(quantity, [self.cell], [self.place], meaning.text, sure, unit)
        return [entry] if entry.stated_unit else [entry, *map(entry.read_in, quantity.usual_units)]


def lone_numbers(survey: Survey) -> list[LoneNumber]:
    through: dict[Place, list[tuple[Run, int]]] = {}
    for run in survey.runs:
        for position, cell in run.cells.items() if run not in survey.lookup_tables else ():
            if cell.kind == "number" and (place := run.place(position)) not in survey.claimed:
                through.setdefault(place, []).append((run, position))
    found = [
        _in_cell(survey, place, runs) for place, runs in islice(through.items(), _MOST_NUMBERS)
    ]
    for scalar in survey.scalars:
        if scalar.run is None:
            meanings, units = (scalar.meaning,), scalar.units_nearby
            found.append(
                _placed(survey, scalar.place, scalar.cell, meanings, units, scalar.sections)
            )
    return found + [_spread_of(survey, one) for one in found if one.cell.spread is not None]


def _in_cell(survey: Survey, place: Place, runs: list[tuple[Run, int]]) -> LoneNumber:
    runs.sort(key=lambda one: one[0].down)
    labelled = [run for run, _ in runs if run.texts]
    meanings = [run.meaning for run in labelled]
    if len(labelled) == 2:
        across, down = labelled
        both = survey.vocabulary.meaning(f"{across.texts[0]} {down.texts[0]}", *down.texts[1:2])
        # A label right before the number outweighs the header of a column that it is merely in.
        is_in_list = (
            len(across.cells) == 1
            and across.meaning.best >= 0.9
            and place != down.place(down.first)
        )
        meanings = [across.meaning] if is_in_list else [*meanings, both]
    # A row may give a name, a symbol and a formula, and any one of them may be the clear one.
    meanings += [
        survey.vocabulary.meaning(text)
        for run in labelled
        if not run.down and len(run.texts) > 2
        for text in run.texts
        if not is_unit(text)
    ]
    units = [run.unit_after for run, _ in runs if not run.down]
    units += [text for meaning in meanings for text in meaning.unit_texts]
    sections = frozenset[str]().union(*(meaning.sections for meaning in meanings[:1]))
    sections = sections or frozenset[str]().union(*(meaning.sections for meaning in meanings))
    run, position = runs[0]
    return _placed(survey, place, run.cells[position], tuple(meanings), tuple(units), sections)


def _placed(
    survey: Survey,
    place: Place,
    cell: Cell,
    meanings: tuple[Meaning, ...],
    units: tuple[str, ...],
    sections: frozenset[str],
) -> LoneNumber:
    named = sections & survey.worked
    titled = named or survey.titles.hint(place, survey.worked).sections
    return LoneNumber(place, cell, meanings or (Meaning(),), units, titled, bool(named))


def _spread_of(survey: Survey, number: LoneNumber) -> LoneNumber:
    """The second half of 9.81 ± 0.05."""
    meanings = tuple(survey.vocabulary.meaning(meaning.text, "±") for meaning in number.meanings)
    return replace(number, cell=spread_cell(number.cell), meanings=meanings)
