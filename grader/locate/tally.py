"""One series' columns while they are being assigned: which are taken, and which still free."""

from grader.expressions.evaluation import Vector
from grader.labels.meaning import SURE
from grader.labels.runs import is_numbering
from grader.locate.agreement import EXACT
from grader.locate.alignment import Column
from grader.locate.comparison import agreement, by_convention, column_entry, in_shown_unit
from grader.locate.entries import Entry
from grader.locate.model import Part
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Quantity

AT_HOME = 2
"""The affinity of a column that stands in one of the series' own tables."""


class Tally:
    """Fills a part's entries. `given` holds the readings and the likeliest constants."""

    def __init__(
        self, survey: Survey, part: Part, columns: list[Column], given: dict[str, Vector]
    ) -> None:
        self.survey, self.part, self.section = survey, part, part.section
        self.given, self.columns = dict(given), columns
        self.right = Chain(part.section, given)
        self.required = survey.required(part.section)
        self.linked: list[Tally] = []
        """The other series that have the same points."""
        self.free = [
            c for c in columns if survey.readings.isdisjoint(c.places) and not is_numbering(c.run)
        ]
        if part.section.lone:
            self.free = [column for column in self.free if len(column.places) > 1]
        starts = {part.entries[id][0].place: id for id in part.sources}
        self._named = {c.line: starts[p] for c in columns for p in c.places if p in starts}
        self.wanted = [
            q
            for id, q in self.section.quantities.items()
            if id not in part.sources and self.is_column(q)
        ]
        self.used = {name for quantity in self.wanted for name in quantity.inputs}

    def own(self) -> Chain:
        """What follows from the student's own values, right or wrong."""
        return Chain(self.section, self.given)

    def is_column(self, quantity: Quantity) -> bool:
        return not self.section.per_point.isdisjoint((quantity.id, *quantity.keys.uncertainty_of))

    def is_shared(self, column: Column) -> bool:
        if not self.section.is_linked:
            return False
        shared = (id for id, quantity in self.section.readings.items() if quantity.keys.shared)
        return any(is_best_label(column, id) for id in shared if id in self.used)

    def forget_taken(self) -> None:
        """Give up the columns that linked series have taken meanwhile."""
        if self.section.is_linked:
            claimed = self.survey.claimed
            self.free = [c for c in self.free if claimed.isdisjoint(c.places) or self.is_shared(c)]

    def label(self, column: Column, quantity: Quantity) -> float:
        """A bare "±" names the uncertainty of the column before it."""
        meaning = column.run.meaning
        score = meaning.score(quantity.id)
        if meaning.bare_uncertainty and quantity.is_uncertainty and score < SURE:
            sheet, down, line = column.line
            if self._named.get((sheet, down, line - 1)) in quantity.keys.uncertainty_of:
                return 0.95
        return score

    def read(self, column: Column, quantity: Quantity, chain: Chain) -> Entry:
        """The column in the unit, and by the convention, that its numbers show."""
        chains = (chain,) if chain is self.right else (chain, self.right)
        numbers, unit = max(agreement(column, quantity, one) for one in chains)
        sure = max(self.label(column, quantity), SURE * (numbers >= EXACT))
        entry = column_entry(column, quantity, self.part).but(sure=sure)
        return by_convention(
            in_shown_unit(entry, unit, self.part, chain[quantity.id]), self.survey, self.right
        )

    def take(self, column: Column, entry: Entry) -> None:
        id = entry.quantity.id
        self.part.entries.setdefault(id, []).append(entry)
        self.free.remove(column)
        self._named[column.line] = id
        self.survey.claimed.update(column.places)
        if len(self.part.entries[id]) == 1 and not entry.relative:
            self.given[id] = entry.values


def is_best_label(column: Column, id: str) -> bool:
    return column.run.meaning.score(id) >= max(SURE, column.run.meaning.best - 0.01)
