"""A series' columns that are no result of their own: constants, copies, and what is left."""

from collections.abc import Set

from grader.labels.meaning import SURE
from grader.locate.abandoned import is_draft
from grader.locate.agreement import proportion, varies
from grader.locate.alignment import Column
from grader.locate.comparison import column_entry, converted_copy
from grader.locate.entries import Entry, make_entry, single
from grader.locate.rivalry import is_explained_elsewhere
from grader.locate.scalars import spread_cell
from grader.locate.spares import Spare
from grader.locate.tally import AT_HOME, Tally, is_best_label
from grader.rubric.chain import Chain


def take_constants(tally: Tally) -> None:
    """A constant repeated in every row, given in the first, or measured at each point."""
    section, part = tally.section, tally.part
    for id, quantity in section.quantities.items():
        is_own = quantity.section == section.id
        if tally.is_column(quantity) or (is_own and not quantity.range):
            continue
        near = [c for c in tally.free if id in c.run.meaning.scores and c.in_table]
        near = [column for column in near if column.affinity > AT_HOME]
        for column in (c for c in near if is_best_label(c, id) and (c.at_home or not is_own)):
            entry = single(column_entry(column, quantity, part))
            entry = entry if entry.stated_unit else next(iter(entry.plausible_readings()), entry)
            is_trusted = len(entry.values) == 1 and entry.sure >= 0.9
            may_vary = is_own and quantity.accept
            is_steady = may_vary or max(entry.values) <= 1.5 * min(entry.values)
            if (quantity.admits(entry.typical) or is_trusted) and is_steady and not part.first(id):
                tally.take(column, entry)
    raw = (id for id in tally.given if id not in section.per_point or id in part.sources)
    tally.right = Chain(section, {id: tally.given[id] for id in raw})


def take_copies(tally: Tally, ids: Set[str]) -> None:
    """The same quantity again: converted, averaged, or repeated in a summary."""
    own, part = tally.own(), tally.part
    firsts = [entries[0] for id, entries in part.entries.items() if id in ids]
    firsts = [e for e in firsts if e.quantity.id in tally.used or not e.quantity.keys.shared]
    firsts = [e for e in firsts if tally.is_column(e.quantity) and not e.quantity.keys.lenient]
    for column in [column for column in tally.free if not is_draft(column.run.sheet)]:
        is_ours = tally.is_shared(column) or (
            column.affinity >= 0.5 and not is_explained_elsewhere(tally, column)
        )
        if is_ours and (first := next((e for e in firsts if _repeats(tally, column, e)), None)):
            if first.quantity.id in part.sources:
                copy = converted_copy(column_entry(column, first.quantity, part), first)
            else:
                copy = tally.read(column, first.quantity, own)
            tally.take(column, copy)


def _repeats(tally: Tally, column: Column, first: Entry) -> bool:
    meaning, id = column.run.meaning, first.quantity.id
    label, is_reading = meaning.score(id), id in tally.part.sources
    if label < 0.5:
        return False
    rivals = [name for name in tally.section.quantities if meaning.score(name) >= label - 0.01]
    if label >= 0.9 and rivals == [id]:
        return True
    if label < max(0.5 if is_reading else SURE, meaning.best - 0.2):
        return False
    is_constant = is_reading and not varies(column.numbers) and not varies(first.values)
    return is_constant or bool(proportion(column.numbers, column.steps, first.values))


def take_inline_spreads(tally: Tally) -> None:
    """An uncertainty typed into its value's cell: 0,123 ± 0,004."""
    part = tally.part
    for id, entries in list(part.entries.items()):
        quantity = tally.section.uncertainties.get(id)
        for entry in entries if quantity and not part.first(quantity.id) else ():
            cells = [spread_cell(c) if c and c.spread is not None else None for c in entry.cells]
            if quantity and any(cells):
                spread = make_entry(
                    quantity, cells, list(entry.places), entry.label, 1.0, entry.stated_unit
                )
                found = part.entries.setdefault(quantity.id, [])
                found.append(spread.read_in(entry.unit, entry.factor))
                tally.given.setdefault(quantity.id, spread.values)


def spares(tally: Tally) -> list[Spare]:
    return [
        Spare(
            tuple(None if p is None else c.run.cells[p] for p in c.positions),
            tuple(None if p is None else c.run.place(p) for p in c.positions),
            c.run.meaning,
        )
        for c in tally.free
        if c.affinity > 0.5
        and not c.run.meaning.scratch
        and tally.survey.claimed.isdisjoint(c.places)
        and 2 * len(c.places) > len(c.positions)
    ]
