"""Sort the lone numbers into the rig's constants and the calculations that have one value each."""

from dataclasses import dataclass, field

from grader.labels.meaning import SURE
from grader.locate.entries import Entry
from grader.locate.scalars import Scalar
from grader.locate.survey import Survey
from grader.rubric.model import Quantity, Section


@dataclass
class Block:
    """Scalars that stand one after another in a list, or in one sentence."""

    line: tuple[str, bool, int]
    scalars: list[Scalar] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)


def sort_scalars(survey: Survey) -> tuple[list[Scalar], dict[str, list[Block]]]:
    """The scalars that are left for the series, and the blocks of each single section."""
    singles = [
        section for section in survey.rubric.worked if not section.is_series and not section.lone
    ]
    others = [
        q
        for s in survey.rubric.sections.values()
        if s not in singles
        for q in s.own.values()
        if (q.id not in s.per_point or q.keys.once) and q.id not in s.lone
    ]
    own = {section.id: list(section.own.values()) for section in singles} | {"": others}
    # Where a section has one formula's worth of a quantity, any of its named kinds is that one.
    every = [q for section in survey.rubric.worked for q in section.own.values() if q.keys.like]
    kin = {
        q: [k.id for k in every if k.keys.like == q.id and k.id not in s.own]
        for s in singles
        for q in s.own.values()
    }
    left: list[Scalar] = []
    found: dict[str, list[Block]] = {section.id: [] for section in singles}
    loose = [
        s for s in survey.scalars if s.place not in survey.claimed and s.run not in survey.in_series
    ]
    for block in _blocks(survey, loose):
        fits = [
            {id: _best_fit(scalar, quantities, kin) for id, quantities in own.items()}
            for scalar in block.scalars
        ]
        winner = _winner(survey, block, fits, singles)
        parts = {id: Block(block.line) for id in found}
        for scalar, fit in zip(block.scalars, fits, strict=True):
            home = _home(survey, scalar, fit, winner)
            if not home:
                left.append(scalar)
            elif entry := fit[home][1]:
                parts[home].scalars.append(scalar)
                parts[home].entries.append(entry)
        for id, part in parts.items():
            found[id] += [part] * bool(part.entries)
    return left, found


def _blocks(survey: Survey, scalars: list[Scalar]) -> list[Block]:
    def key(scalar: Scalar) -> tuple[tuple[str, bool, int], int]:
        sheet, row, column = scalar.place
        down = scalar.run is not None and scalar.run.down
        return (sheet, down, row if down else column), column if down else row

    order = {sheet: index for index, sheet in enumerate(dict.fromkeys(s.place[0] for s in scalars))}
    blocks: list[Block] = []
    last = 0
    for scalar in sorted(scalars, key=lambda s: (order[s.place[0]], s.run is None, key(s))):
        line, position = key(scalar)
        block = blocks[-1] if blocks else None
        if (
            not block
            or block.line != line
            or (scalar.run is None) != (block.scalars[-1].run is None)
            or not _is_filled(survey, line, last, position)
            or _starts_again(block, scalar)
        ):
            blocks.append(block := Block(line))
        block.scalars.append(scalar)
        last = position
    return blocks


def _is_filled(survey: Survey, line: tuple[str, bool, int], start: int, end: int) -> bool:
    """Whether no empty cell parts two positions of a line."""
    return all(survey.cell_on(line, position) for position in range(start + 1, end))


def _starts_again(block: Block, scalar: Scalar) -> bool:
    """A label that comes round again begins another list, unless it only converts the last one."""
    names = [other.meaning.likeliest for other in block.scalars]
    return (
        scalar.meaning.best >= SURE
        and scalar.meaning.likeliest in names[:-2]
        and scalar.meaning.likeliest not in names[-2:]
    )


def _best_fit(
    scalar: Scalar, quantities: list[Quantity], kin: dict[Quantity, list[str]]
) -> tuple[float, Entry | None]:
    """Of these quantities, the one that the label and the size of the number suit best."""
    best: tuple[float, Entry | None] = (0.0, None)
    scores = scalar.meaning.scores
    for quantity in quantities:
        label = scores.get(quantity.id, 0.0)
        for id in kin.get(quantity, ()):
            label = max(label, scores.get(id, 0.0))
        if label < 0.5 or label < scalar.meaning.best - 0.35:
            continue
        entry = scalar.entry(quantity).but(sure=label)
        plausible = quantity.admits(entry.typical) or entry.relative
        is_trusted = scalar.run is not None and label >= max(SURE, scalar.meaning.best - 0.1)
        fit = label + (0.4 if quantity.range else 0.3) if plausible else label - 0.5
        if (plausible or is_trusted) and fit > best[0]:
            best = (fit, entry)
    return best


def _winner(
    survey: Survey,
    block: Block,
    fits: list[dict[str, tuple[float, Entry | None]]],
    singles: list[Section],
) -> str:
    among = frozenset(survey.rubric.sections)
    title = survey.titles.hint(block.scalars[0].place, among)
    votes = {"": sum(fit[""][0] for fit in fits)}
    for section in singles:
        entries = [entry for fit in fits if (entry := fit[section.id][1])]
        backing = title.backs(section.id) + sum(
            section.id in scalar.sections for scalar in block.scalars
        )
        # Results that a series has too, such as the points of a theory line, prove nothing.
        telling = [
            e
            for e in entries
            if e.quantity.admits(e.typical)
            and (
                e.quantity.is_given
                or not any(e.quantity.id in s.per_point for s in survey.rubric.worked)
            )
        ]
        if telling or backing > 0 or len({entry.quantity.id for entry in entries}) > 2:
            votes[section.id] = sum(fit[section.id][0] for fit in fits) + 1.2 * backing
    return max(votes, key=lambda id: votes[id])


def _home(
    survey: Survey, scalar: Scalar, fit: dict[str, tuple[float, Entry | None]], winner: str
) -> str:
    def score(id: str) -> float:
        value, entry = fit[id]
        if entry is None:
            return -9.0 if id else -1.0
        named = scalar.meaning.sections or (
            scalar.caption.sections if scalar.caption and not scalar.run else frozenset()
        )
        for_it = id in named if id else bool(named) and named.isdisjoint(fit)
        # A property of the wrong fluid is a mistake to report, not a sign of another section.
        loyalty = 1.5 if entry.quantity.formula else 0.7
        if (
            id
            and id != winner
            and not for_it
            and entry.quantity.is_result
            and not fit[""][1]
            and any(entry.quantity.id in s.per_point for s in survey.rubric.worked)
        ):
            return -9.0
        return value + loyalty * (id == winner) + 1.2 * for_it

    return max(sorted(fit), key=score)
