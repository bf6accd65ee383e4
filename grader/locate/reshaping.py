"""Bring two unusual shapes of table into the usual one: a run for each quantity."""

from dataclasses import replace

from grader.labels.runs import Run, is_numbering
from grader.labels.vocabulary import Vocabulary
from grader.sheets.model import Sheet

_FEWEST = 3


def reshaped(runs: list[Run], sheet: Sheet, vocabulary: Vocabulary) -> list[Run]:
    return _unwrapped([part for run in runs for part in _without_sub_rows(run, sheet, vocabulary)])


def _without_sub_rows(run: Run, sheet: Sheet, vocabulary: Vocabulary) -> list[Run]:
    """Where each point has a second row captioned "±", those rows are a run of their own."""
    if run.crossed or len(run.cells) < 2 * _FEWEST or run.meaning.best < 0.5:
        return [run]

    def is_spread(position: int) -> bool:
        for line in range(run.line - 1, max(run.line - 30, -1), -1):
            cell = sheet.cells.get((position, line) if run.down else (line, position))
            if cell and cell.kind == "text":
                return vocabulary.meaning(cell.text).bare_uncertainty
        return False

    second = sorted(run.cells)[1]
    spreads = (
        {p: cell for p, cell in run.cells.items() if is_spread(p)} if is_spread(second) else {}
    )
    if len(spreads) < _FEWEST or 2 * len(spreads) > len(run.cells):
        return [run]
    values = {p: cell for p, cell in run.cells.items() if p not in spreads}
    texts = (*run.texts[:2], "±")
    return [
        replace(run, cells=values),
        replace(run, cells=spreads, texts=texts, meaning=vocabulary.meaning(*texts)),
    ]


def _unwrapped(runs: list[Run]) -> list[Run]:
    """Join a table to its continuation: the same headers, and the numbering going on."""
    counters = [
        run for run in runs if run.texts and not run.crossed and is_numbering(run, fewest=2)
    ]
    for first in counters[:50]:
        for later in counters[:50]:
            alike = (
                (later.down, later.texts[0]) == (first.down, first.texts[0])
                and first in runs
                and later in runs
            )
            if alike and later.numbers()[0] == first.numbers()[-1] + 1:
                own, rest = _table(runs, first), _table(runs, later)
                if len(own) >= _FEWEST and [r.texts[0] for r in own] == [r.texts[0] for r in rest]:
                    start = max(first.cells) + 1
                    for run, more in zip(own, rest, strict=True):
                        _append(run, more, start - later.first)
                    runs = [run for run in runs if run not in rest]
    return runs


def _table(runs: list[Run], counter: Run) -> list[Run]:
    span = range(counter.first, max(counter.cells) + 1)
    lines = {r.line: r for r in runs if r.down == counter.down and r.texts and r.first in span}
    table = [counter]
    while (run := lines.get(table[-1].line + 1)) and run.texts[0] != counter.texts[0]:
        table.append(run)
    return table


def _append(run: Run, more: Run, shift: int) -> None:
    run.breaks.append(more.first + shift)
    for position, cell in more.cells.items():
        run.cells[position + shift] = cell
        run.moved[position + shift] = more.place(position)
