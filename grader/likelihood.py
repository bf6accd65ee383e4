"""A quick look at a workbook's words and numbers, to choose the labs that are worth a search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from grader.expressions.tree import Number, walk
from grader.labels.meaning import SURE
from grader.labels.vocabulary import vocabulary
from grader.locate.effort import A_GLIMPSE, A_LOOK, A_SEARCH
from grader.locate.physics import forms
from grader.rubric.load import load_rubric, shipped
from grader.rubric.model import Rubric
from grader.sheets.formulas import literals
from grader.sheets.model import Workbook
from rubrics import COMMONEST

_MOST_TEXTS, _MOST_FORMULAS = 400, 3000
_MANY_NAMES, _PLAINLY, _MANY_CONSTANTS = 11, 20, 5
_MANY_OF_ITS_NAMES = 0.35
_LARGE = 5000
_FEW_SECTIONS = 3
_HEAD_START = 1.4


@dataclass(frozen=True)
class Signs:
    names: int
    """How many of the lab's quantities its labels name."""
    sections: int
    is_promising: bool
    """It has many of the lab's names, or of its numbers: dimensions, factors of formulas."""


def worth_a_search(workbook: Workbook, is_named: bool) -> Iterator[tuple[Rubric, int]]:
    """The shipped labs that it may be, the likeliest first, each with the effort that it merits.

    Where the user has named a constant or a cell, every lab merits a search.
    """
    glance, commonest = Glance(workbook), load_rubric(COMMONEST)
    signs = {commonest: glance.signs_of(commonest)}
    # Loading the other rubrics takes longer than marking a plain workbook.
    is_plain = signs[commonest].names >= _PLAINLY
    if is_plain:
        yield commonest, A_SEARCH
    signs |= {lab: glance.signs_of(lab) for lab in map(load_rubric, shipped()) if lab not in signs}

    def likelihood(lab: Rubric) -> float:
        named = signs[lab].names * (1 + signs[lab].sections) / (1 + len(lab.sections))
        return named * (_HEAD_START if lab is commonest else 1)

    ranked = sorted(signs, key=likelihood, reverse=True)
    for lab in ranked:
        is_outlined = len(lab.worked) > _FEW_SECTIONS and 2 * signs[lab].sections > len(lab.worked)
        is_promising = is_named or is_outlined or signs[lab].is_promising
        # A lab of many sections is dear to search, and its workbooks name them.
        if (is_promising or len(lab.worked) <= _FEW_SECTIONS) and not (
            is_plain and lab is commonest
        ):
            is_likeliest = lab is ranked[0] and not is_plain
            if is_outlined or (is_promising and (is_likeliest or lab is commonest)):
                yield lab, A_SEARCH
            elif is_promising or lab is commonest:
                yield lab, A_LOOK
            elif not glance.is_large:
                yield lab, A_GLIMPSE


class Glance:
    def __init__(self, workbook: Workbook) -> None:
        cells = [cell for sheet in workbook.sheets for cell in sheet.cells.values()]
        self.is_large = len(cells) > _LARGE
        texts = dict.fromkeys(cell.text for cell in cells if cell.kind == "text")
        self._texts = list(islice(texts, _MOST_TEXTS))
        formulas = [cell.formula for cell in cells if cell.formula]
        sample = formulas[:: 1 + len(formulas) // _MOST_FORMULAS]
        self._literals = {_digits(x) for text in sample for x in literals(text)}
        # Shorter numbers stand in any table by chance.
        numbers = {
            f"{cell.number:.6e}"[:8] for cell in cells[:_MOST_FORMULAS] if cell.kind == "number"
        }
        self._literals |= {x[0] + x[2:4] for x in numbers if x.endswith("0000") and x[3] != "0"}

    def signs_of(self, rubric: Rubric) -> Signs:
        meanings = [vocabulary(rubric).meaning(text) for text in self._texts]
        named = {meaning.likeliest for meaning in meanings if meaning.best >= SURE}
        sections = {id for meaning in meanings for id in meaning.sections}
        ids = {id for section in rubric.sections.values() for id in section.own}
        has_names = len(named) >= min(_MANY_NAMES, _MANY_OF_ITS_NAMES * len(ids))
        has_numbers = len(_own_numbers(rubric) & self._literals) >= _MANY_CONSTANTS
        return Signs(len(named), len(sections), has_names or has_numbers)


@lru_cache(maxsize=32)
def _own_numbers(rubric: Rubric) -> set[str]:
    quantities = [q for section in rubric.sections.values() for q in section.own.values()]
    trees = (form.tree for q in quantities for form in forms(q) if not form.is_slip)
    numbers = [node.value for tree in trees for node in walk(tree) if isinstance(node, Number)]
    numbers += [q.value for q in quantities if q.value and not q.accept]
    return {digits for digits in map(_digits, numbers) if len(digits) > 1}


def _digits(number: float) -> str:
    """Its first three digits, which are the same in any unit."""
    return f"{abs(number):.2e}"[:4].replace(".", "").rstrip("0") if math.isfinite(number) else ""
