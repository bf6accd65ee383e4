"""Numbers that stand among a part's own but whose labels say too little."""

from dataclasses import dataclass, replace

from grader.labels.lexicon import phrase
from grader.labels.meaning import Meaning
from grader.locate.entries import Entry, make_entry
from grader.rubric.model import Quantity
from grader.sheets.addresses import Place, ranges
from grader.sheets.model import Cell
from grader.units import unit_of

UNNAMED = 0.4
"""How sure an entry is that only its numbers have identified."""


@dataclass(frozen=True, eq=False)
class Spare:
    cells: tuple[Cell | None, ...]
    places: tuple[Place | None, ...]
    meaning: Meaning

    def ranges(self) -> list[str]:
        return ranges(filter(None, self.places))

    def readings(self, quantity: Quantity) -> list[Entry]:
        """As this quantity, in the stated unit or in each usual one."""
        meaning = self.meaning
        if any(
            set(phrase(meaning.text)).union(meaning.words).intersection(phrase(text))
            for text in quantity.keys.unless
        ):
            return []
        texts = (*meaning.unit_texts, *(cell.unit for cell in self.cells[:1] if cell and cell.unit))
        unit = next((text for text in texts if unit_of(text, quantity.unit.dimension)), "")
        is_share = quantity.is_uncertainty and meaning.relative
        if not unit and not is_share and any(len(text) > 2 for text in texts):
            return []
        entry = make_entry(
            quantity, list(self.cells), list(self.places), meaning.text, UNNAMED, unit, is_share
        )
        if entry.stated_unit or is_share:
            return [entry]
        return [
            entry.read_in(text)
            for text in dict.fromkeys((quantity.unit_text, *quantity.usual_units))
        ]


def spare_from(entry: Entry) -> Spare:
    units = (entry.stated_unit,) if entry.stated_unit else ()
    return Spare(entry.cells, entry.places, replace(Meaning(entry.label), unit_texts=units))
