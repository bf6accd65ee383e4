"""Join a single section's blocks into its main calculation and its what-if variants."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from grader.labels.meaning import SURE, Meaning
from grader.locate.blocks import Block
from grader.locate.entries import Entry
from grader.locate.model import Part
from grader.locate.spares import UNNAMED, Spare
from grader.locate.survey import Survey
from grader.rubric.model import Section
from grader.sheets.addresses import Place

_MOST_VARIANTS = 30


@dataclass
class _Case:
    blocks: list[Block] = field(default_factory=list)
    entries: dict[str, list[Entry]] = field(default_factory=dict)

    def add(self, block: Block) -> None:
        self.blocks.append(block)
        for entry in block.entries:
            self.entries.setdefault(entry.quantity.id, []).append(entry)

    def takes(self, block: Block) -> bool:
        """Whether the block goes on with this calculation rather than starting another."""
        repeated = [entry for entry in block.entries if entry.quantity.id in self.entries]
        differing = [
            e for e in repeated if not any(_same(e, other) for other in self.entries[e.quantity.id])
        ]
        results = [
            entry
            for entry in differing
            if entry.quantity.is_result and not entry.quantity.keys.reading
        ]
        finished = any(
            entries[0].quantity.is_result and not entries[0].quantity.range
            for entries in self.entries.values()
        )
        restated = [
            e
            for e in differing
            if e.quantity.is_given and e.unit == self.entries[e.quantity.id][0].unit
        ]
        is_another_row = (
            len({e.quantity.id for e in repeated}) > 2 and block.line[0] == self.blocks[0].line[0]
        )
        return (
            not results
            and not is_another_row
            and not (restated and (finished or len({e.quantity.id for e in repeated}) > 1))
        )

    def part(self, survey: Survey, id: str, section: Section, taken: set[Place]) -> Part:
        main = max(self.blocks, key=lambda block: len(block.entries))
        for block in self.blocks:
            if (
                len(block.entries) == 1
                and block.line[0] != main.line[0]
                and block.entries[0].quantity.is_result
            ):
                # A lone result on another sheet has only its label to speak for it.
                (stray,) = block.entries
                entries = self.entries[stray.quantity.id]
                entries[entries.index(stray)] = stray.but(sure=min(stray.sure, UNNAMED))
        spares = {
            s.places: s
            for block in self.blocks
            if len(block.entries) > 1
            for s in _spares(survey, block, taken)
        }
        return Part(
            id, section, survey.workbook, entries=self.entries, spares=list(spares.values())
        )

    def is_plausible(self) -> bool:
        """A stray row of a series has this section's labels, but not the sizes of its numbers."""
        firsts = [entries[0] for entries in self.entries.values()]
        given = [
            e.quantity.admits(e.typical) for e in firsts if e.quantity.is_given and e.sure >= SURE
        ]
        return any(given) or not given

    def distance(self, block: Block) -> float:
        sheet, row, column = block.entries[0].place

        def to(other: Block) -> float:
            there, top, left = other.entries[-1].place
            return (
                1000
                if there != sheet
                else abs(row - top) + abs(column - left) - 100 * (other.line == block.line)
            )

        return min(map(to, self.blocks))


def _spares(survey: Survey, block: Block, taken: set[Place]) -> Iterator[Spare]:
    """The other numbers of the list that the block stands in."""
    if block.scalars[0].run is None:
        return
    sheet, is_row, line = block.line
    start, end = (
        s.place[2] if is_row else s.place[1] for s in (block.scalars[0], block.scalars[-1])
    )
    while survey.cell_on(block.line, start - 1):
        start -= 1
    while survey.cell_on(block.line, end + 1) and end < start + 60:
        end += 1
    for position in range(max(start, end - 100), end + 1):
        place = (sheet, line, position) if is_row else (sheet, position, line)
        cell = survey.cell_on(block.line, position)
        if cell and cell.kind == "number" and place not in taken and place not in survey.claimed:
            run = survey.run_through(place, down=is_row)
            meaning = run.meaning if run else Meaning()
            units = (*meaning.unit_texts, *([run.unit_after] if run and run.unit_after else []))
            yield Spare((cell,), (place,), replace(meaning, unit_texts=units))


def _same(first: Entry, second: Entry) -> bool:
    return math.isclose(
        first.typical,
        second.typical,
        rel_tol=0.002,
        abs_tol=max(first.steps[0], second.steps[0]) / 2,
    )


def single_parts(survey: Survey, section: Section, blocks: list[Block]) -> list[Part]:
    cases: list[_Case] = []
    for block in _in_reading_order(blocks):
        open_cases = [case for case in cases if case.takes(block) or not section.keys.variants]
        if not open_cases:
            cases.append(_Case())
        min(
            open_cases or cases[-1:], key=lambda case: case.distance(block) if case.blocks else 0
        ).add(block)
    if not cases:
        return []
    required = survey.required(section)
    worked = [
        case
        for case in cases
        if required & case.entries.keys()
        or sum(e[0].quantity.is_result for e in case.entries.values()) > 2
    ] or cases[:1]

    def stated(case: _Case) -> int:
        return sum(
            entries[0].quantity.is_given and entries[0].quantity.default is None
            for entries in case.entries.values()
        )

    main = (
        worked[0] if stated(worked[0]) >= max(map(stated, worked)) - 1 else max(worked, key=stated)
    )
    # Assigned data may stand apart, on the measurement card.
    for case in cases:
        if case not in worked:
            for id, entries in case.entries.items():
                if entries[0].quantity.is_given and id not in main.entries and stated(case) > 1:
                    main.entries[id] = entries
    taken = {
        entry.place
        for case in cases
        for entries in case.entries.values()
        for entry in entries
        if entry.sure >= SURE
    }
    base = main.part(survey, section.id, section, taken)
    variants = [
        case
        for case in worked
        if case is not main and len(case.entries) > 1 and case.is_plausible()
    ][:_MOST_VARIANTS]
    return [
        base,
        *(
            replace(case.part(survey, f"{section.id}-{n}", section, taken), base=base)
            for n, case in enumerate(variants, 2)
        ),
    ]


def _in_reading_order(blocks: list[Block]) -> list[Block]:
    """The fullest sheet first, since the others hold summaries. Prose comes last, to fill gaps."""
    counts = Counter(
        (block.line[0], entry.quantity.id) for block in blocks for entry in block.entries
    )
    fullness = Counter(sheet for sheet, _ in counts)
    most = max(fullness.values(), default=0)
    sheets = list(dict.fromkeys(block.line[0] for block in blocks))

    def key(block: Block) -> tuple[object, ...]:
        sheet, row, column = block.entries[0].place
        return (
            block.scalars[0].run is None,
            fullness[sheet] < 0.7 * most,
            sheets.index(sheet),
            row if block.line[1] else row // 3 * 3,
            column,
            row,
        )

    return sorted(blocks, key=key)
