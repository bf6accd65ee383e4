"""A class in figures."""

from collections import Counter
from statistics import median
from typing import NamedTuple

from grader.cohort.submissions import Row


class Mistake(NamedTuple):
    code: str
    teams: int
    quantities: list[str]


def shares(rows: list[Row]) -> list[float]:
    """Each marked submission's automatic score, in per cent."""
    results = (row.result for row in rows)
    return [100 * (r.score or 0) / r.max_score for r in results if r.max_score]


def median_share(rows: list[Row]) -> int:
    return round(median(shares(rows) or [0]))


def commonest_mistakes(rows: list[Row]) -> list[Mistake]:
    """By the number of teams that made each. A followed misprint counts: it can be taught."""
    teams: Counter[str] = Counter()
    places: dict[str, Counter[str]] = {}
    for row in rows:
        found = [
            f for f in row.result.findings if f.severity == "error" or f.code == "handout-misprint"
        ]
        found = [f for f in found if f.code not in ("unreadable", *row.review.waived)]
        teams.update({finding.code for finding in found})
        for code, quantity in {(f.code, f.quantity) for f in found if f.quantity}:
            places.setdefault(code, Counter())[quantity] += 1

    def ranked(counts: Counter[str]) -> list[tuple[str, int]]:
        return sorted(counts.items(), key=lambda item: (-item[1], item[0]))

    return [
        Mistake(code, count, [q for q, _ in ranked(places.get(code, Counter()))[:4]])
        for code, count in ranked(teams)
    ]
