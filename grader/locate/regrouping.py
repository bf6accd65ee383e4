"""Two more shapes that linked series take: a block for each point, and a row for each part."""

from dataclasses import replace

from grader.labels.runs import Run
from grader.labels.vocabulary import Vocabulary
from grader.rubric.model import Rubric
from grader.sheets.addresses import Place

Crossings = dict[tuple[bool, Place], Run]
"""For a direction and a cell, the run that passes through it."""

_FAR_AWAY = 2_000_000
"""Gathered runs stand beyond any real row, so that nothing else seems to be beside them."""


def regrouped(runs: list[Run], rubric: Rubric, vocabulary: Vocabulary) -> list[Run]:
    linked = [section for section in rubric.worked if section.is_linked]
    if not linked:
        return runs
    set_points = {id for s in linked for id, q in s.readings.items() if q.keys.set_point}
    through = {(run.down, run.place(p)): run for run in runs for p in run.cells}
    if gathered := _gathered(_anchors(runs, set_points), through, vocabulary):
        taken = {place for run in gathered for place in run.moved.values()}
        return [*gathered, *(run for run in runs if run.place(run.first) not in taken)]
    series = frozenset(section.id for section in linked)
    return [part for run in runs for part in _by_caption(run, through, series)]


def _anchors(runs: list[Run], set_points: set[str]) -> list[Place]:
    """The cells, one to a block or to a sheet, that have the same label of a set point."""
    found: dict[tuple[bool, str, str], dict[float, Place]] = {}
    for run in runs:
        if len(run.cells) == 1 and any(run.meaning.score(id) >= 0.9 for id in set_points):
            alike = found.setdefault((run.down, run.texts[0], run.unit_after), {})
            alike.setdefault(run.cells[run.first].number, run.place(run.first))
    most = list(max(found.values(), key=len, default={}).values())
    sheets = [place[0] for place in most]
    most.sort(key=lambda place: (sheets.index(place[0]), place))
    return most if 1 < len(most) <= 50 else []


def _gathered(anchors: list[Place], through: Crossings, vocabulary: Vocabulary) -> list[Run]:
    """A run for each cell that stands alike, under the same label, in every block."""

    def labels(place: Place) -> list[Run]:
        runs = (through.get((down, place)) for down in (False, True))
        return [run for run in runs if run and run.texts]

    if not anchors:
        return []
    runs: list[Run] = []
    home, top, left = anchors[0]
    for _, row, column in sorted(place for down, place in through if place[0] == home and not down):
        places = [(sheet, row + r - top, column + c - left) for sheet, r, c in anchors]
        if not all((False, place) in through for place in places):
            continue
        others = [{run.texts[0] for run in labels(place)} for place in places]
        own = [run for run in labels(places[0]) if all(run.texts[0] in texts for texts in others)]
        if not own:
            continue
        own.sort(key=lambda run: -run.meaning.best - 0.3 * (len(run.cells) == 1))
        texts = (*(f"[{run.unit_after}]" for run in own[:1] if run.unit_after), *own[0].texts)
        meaning = vocabulary.meaning(*texts)
        sections = meaning.sections or frozenset[str]().union(*(r.meaning.sections for r in own))
        moved = dict(enumerate(places, _FAR_AWAY))
        cells = {position: through[False, p].cell_at(p) for position, p in moved.items()}
        meaning = replace(meaning, sections=sections)
        runs.append(Run(home, True, len(runs), texts, meaning, _FAR_AWAY - 1, cells, moved=moved))
    return runs if len(runs) > 3 else []


def _by_caption(run: Run, through: Crossings, series: frozenset[str]) -> list[Run]:
    """Where each row is captioned with its section, a column holds several series."""
    groups: dict[frozenset[str], list[int]] = {}
    for position in run.cells if run.texts and not run.meaning.sections else ():
        other = through.get((not run.down, run.place(position)))
        named = other.meaning.sections & series if other else frozenset()
        if other and other.meaning.best >= 0.9:
            return [run]
        groups.setdefault(named, []).append(position)
    if len(groups) < 2 or any(len(named) != 1 or len(rows) < 3 for named, rows in groups.items()):
        return [run]
    return [
        replace(
            run,
            cells={position: run.cells[position] for position in rows},
            meaning=replace(run.meaning, sections=named),
            crossed=False,
            breaks=[],
        )
        for named, rows in groups.items()
    ]
