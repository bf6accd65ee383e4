"""Two more shapes that linked series take: a block for each point, and a row for each part."""

from dataclasses import replace

from grader.locate.labels import Vocabulary
from grader.locate.runs import Run
from grader.rubric.model import Rubric
from grader.sheets.addresses import Place
from grader.sheets.model import Sheet

_FAR_AWAY = 2_000_000
"""Gathered runs stand beyond any real row, so that nothing else seems to be beside them."""


def regrouped(runs: list[Run], sheet: Sheet, rubric: Rubric, vocabulary: Vocabulary) -> list[Run]:
    shared = {
        id
        for s in rubric.worked
        for id, q in s.readings.items()
        if q.keys.shared and q.keys.set_point
    }
    series = frozenset(section.id for section in rubric.worked if section.is_linked)
    if not series:
        return runs
    through = {(run.down, run.place(p)): run for run in runs for p in run.cells}
    if gathered := _gathered(_anchors(runs, shared), through, sheet, vocabulary):
        taken = {place for run in gathered for place in run.moved.values()}
        return [*gathered, *(run for run in runs if run.place(run.first) not in taken)]
    return [part for run in runs for part in _by_caption(run, through, series)]


def _anchors(runs: list[Run], shared: set[str]) -> list[Place]:
    """The cells, one to a block, that have the same label of a shared set point."""
    found: dict[tuple[bool, str], dict[float, Place]] = {}
    for run in runs:
        if len(run.cells) == 1 and any(run.meaning.score(id) >= 0.9 for id in shared):
            number = run.cells[run.first].number
            found.setdefault((run.down, run.texts[0]), {}).setdefault(number, run.place(run.first))
    most = sorted(max(found.values(), key=len, default={}).values())
    return most if 1 < len(most) <= 50 else []


def _gathered(
    anchors: list[Place],
    through: dict[tuple[bool, Place], Run],
    sheet: Sheet,
    vocabulary: Vocabulary,
) -> list[Run]:
    """A run for each cell that stands alike, under the same label, in every block."""

    def labels(place: Place) -> list[Run]:
        runs = (through.get((down, place)) for down in (False, True))
        return [run for run in runs if run and run.texts]

    runs: list[Run] = []
    shifts = [(row - anchors[0][1], column - anchors[0][2]) for _, row, column in anchors]
    for row, column in sheet.cells if anchors else ():
        places = [(sheet.name, row + down, column + across) for down, across in shifts]
        if not all((False, place) in through for place in places):
            continue
        others = [{run.texts[0] for run in labels(place)} for place in places]
        own = [run for run in labels(places[0]) if all(run.texts[0] in texts for texts in others)]
        if not own:
            continue
        own.sort(key=lambda run: -run.meaning.best - 0.3 * (len(run.cells) == 1))
        unit = [f"[{run.unit_after}]" for run in own[:1] if run.unit_after]
        texts = (*unit, *own[0].texts)
        meaning = vocabulary.meaning(*texts)
        sections = meaning.sections or frozenset[str]().union(*(r.meaning.sections for r in own))
        moved = dict(enumerate(places, _FAR_AWAY))
        cells = {position: sheet.cells[place[1:]] for position, place in moved.items()}
        meaning = replace(meaning, sections=sections)
        runs.append(
            Run(sheet.name, True, len(runs), texts, meaning, _FAR_AWAY - 1, cells, moved=moved)
        )
    return runs if len(runs) > 3 else []


def _by_caption(
    run: Run, through: dict[tuple[bool, Place], Run], series: frozenset[str]
) -> list[Run]:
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
