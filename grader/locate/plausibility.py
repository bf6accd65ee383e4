"""How believable a set of readings is, and in which units it is most so."""

import math
from statistics import median
from typing import NamedTuple

from grader.expressions.evaluation import at, evaluate, known
from grader.expressions.parsing import parse
from grader.locate.entries import Entry
from grader.locate.survey import Survey
from grader.rubric.chain import Chain
from grader.rubric.model import Section

_OVERRULING_A_LABEL = 2.5


class Plausibility(NamedTuple):
    in_range: bool
    looks_right: float
    off_theory: float
    support: int
    """How many of the results that follow from these readings stand in the workbook."""
    score: float


def choose_units(
    survey: Survey, section: Section, sources: dict[str, Entry]
) -> tuple[dict[str, Entry], Plausibility]:
    """A stated unit stands unless the range, the theory and the student's results overrule it."""
    sources = dict(sources)
    groups: dict[object, list[str]] = {}
    for id, entry in sources.items():
        groups.setdefault((entry.quantity.usual_units, entry.quantity.range), []).append(id)
    for group in groups.values():
        stated = next((sources[id].stated_unit for id in group if sources[id].stated_unit), "")
        units = [stated] if stated else list(sources[group[0]].quantity.usual_units)
        unit = (
            next(
                (u for u in units if all(_in_range(sources[id].read_in(u)) for id in group)),
                units[0],
            )
            if len(units) > 1
            else units[0]
        )
        sources |= {id: sources[id].read_in(unit) for id in group if not sources[id].stated_unit}
    best = _weigh(survey, section, sources)
    for group in groups.values():
        is_stated = any(sources[id].stated_unit for id in group)
        if is_stated and best.in_range and best.off_theory < math.log(5):
            continue
        least = best.score + (_OVERRULING_A_LABEL if is_stated else 0.05)
        for unit in sources[group[0]].quantity.usual_units:
            changed = {id: sources[id].read_in(unit) for id in group}
            if unit != sources[group[0]].unit and all(map(_in_range, changed.values())):
                fit = _weigh(survey, section, sources | changed)
                if fit.score > least:
                    sources, best, least = sources | changed, fit, fit.score
    for id, entry in sources.items():
        if entry.quantity.keys.unsigned and entry.typical > 0:
            reversed_ = sources | {id: entry.negated()}
            lead = 0.01 * (min(entry.numbers) >= 0)  # sizes alone were probably written down
            if (fit := _weigh(survey, section, reversed_)).score + lead > best.score:
                sources, best = reversed_, fit
    return sources, best


def _in_range(entry: Entry) -> bool:
    values = [x for x in entry.values if x == x]
    return sum(map(entry.quantity.admits, values)) >= 0.7 * len(values)


def _weigh(survey: Survey, section: Section, sources: dict[str, Entry]) -> Plausibility:
    size = max(len(entry.values) for entry in sources.values())
    elsewhere = {name: v for name, v in survey.elsewhere.items() if len(v) in (1, size)}
    values = {id: entry.values for id, entry in sources.items()}
    chain = Chain(section, elsewhere | survey.rubric.fixed_for(section) | values)
    in_range = all(map(_in_range, sources.values()))
    looks_right, off_theory, trend = 1.0, 0.0, section.keys.trend
    if section.keys.looks_like:
        verdicts = evaluate(parse(section.keys.looks_like), chain)
        is_untestable = not section.builds_on <= {name.partition(".")[0] for name in elsewhere}
        looks_right = 0.6 if is_untestable else verdicts.count(1.0) / len(verdicts)
    if trend and trend.theory:
        ratios = [
            y / (at(chain[trend.theory], i) or math.nan) for i, y in enumerate(chain[trend.y])
        ]
        off_theory = median([abs(math.log(ratio)) for ratio in ratios if ratio > 0] or [9.0])
    results = [
        chain[id]
        for id, q in section.own.items()
        if q.is_result and id in section.per_point and id not in sources and not q.keys.lenient
    ]
    support = sum(
        len(set(vector)) > 1 and known(vector) and survey.holds(vector) for vector in results
    )
    score = 3 * looks_right - 2 - 3 * (not in_range) + 0.35 * support
    score -= min(3.0, 0.2 * off_theory + 2.5 * max(0, off_theory - 1.5))
    # Linked series have no table of their own to tell them apart, so the theory must.
    score -= min(0.5, 2 * off_theory) * section.is_linked
    return Plausibility(in_range, looks_right, off_theory, support, score)
