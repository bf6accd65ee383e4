"""How far each formula strays from Colebrook's over a grid of Re and roughness."""

import warnings
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from grader.cli.lookup.factors import factor_of, marked_name
from grader.cli.lookup.output import Part, percent, table
from grader.errors import LabgradeError
from grader.messages import Language, Message, decimal_mark, number
from reference import CORRELATIONS, RangeWarning, colebrook, regime

MOST_POINTS = 20_000
MOST_ROUGHNESSES = 20


class Grid(NamedTuple):
    low: float
    high: float
    points: int
    logarithmic: bool
    roughnesses: tuple[float, ...]

    def reynolds(self) -> list[float]:
        space = np.geomspace if self.logarithmic else np.linspace
        return [float(value) for value in space(self.low, self.high, self.points)]


class Standing(NamedTuple):
    """`deviation` is the paper's statistic; the errors are fractions of Colebrook's λ."""

    name: str
    deviation: float | None = None
    mean_error: float | None = None
    max_error: float | None = None
    worst_reynolds: float | None = None
    worst_relative_roughness: float | None = None
    points: int = 0
    points_in_range: int = 0


# The paper states neither its grid nor its statistic; these reproduce its Table 1.
PAPER_GRID = Grid(25_000.0, 1e6, 40, False, (0.0667,))
_PAPER_TABLE = {
    "haaland": 0.000117875438,
    "eck": 0.000106828467,
    "swamee-jain": 0.000055356343,
    "sonnad-goudar-printed": 0.000003761751,
    "vatankhah": 0.000004918984,
    "papaevangelou": 0.000186351424,
}


def checked_grid(
    low: float, high: float, points: int, logarithmic: bool, roughnesses: list[float]
) -> Grid:
    distinct = tuple(sorted(set(roughnesses))) or PAPER_GRID.roughnesses
    if regime(low) == "laminar":
        raise LabgradeError("lookup.grid-laminar", low=low)
    if low >= high:
        raise LabgradeError("lookup.grid-order", low=low, high=high)
    if len(distinct) > MOST_ROUGHNESSES:
        raise LabgradeError("lookup.grid-roughnesses", most=MOST_ROUGHNESSES)
    most = MOST_POINTS // len(distinct)
    if not 2 <= points <= most:
        raise LabgradeError("lookup.grid-size", most=most, points=points)
    return Grid(low, high, points, logarithmic, distinct)


def rank(grid: Grid, everything: bool) -> list[Standing]:
    """The formulas, closest to Colebrook's first."""
    names = [
        name
        for name, correlation in CORRELATIONS.items()
        if name != "colebrook" and (everything or correlation.wall == "any")
    ]
    nodes = list(product(grid.reynolds(), grid.roughnesses))
    with warnings.catch_warnings(action="ignore", category=RangeWarning):
        exact = pd.Series([colebrook(*node) for node in nodes])
        factors = pd.DataFrame(
            {name: [factor_of(CORRELATIONS[name], *node) for node in nodes] for name in names},
            dtype=float,
        )
    gaps = factors.sub(exact, axis=0).abs()
    # The sample standard deviation of a pair of numbers is their distance over √2.
    deviations = (gaps.mean() / np.sqrt(2)).sort_values(kind="stable")
    ranking = []
    for name in deviations.index:
        errors = (gaps[name] / exact).dropna()
        if errors.empty:
            ranking.append(Standing(name))
            continue
        ranking.append(
            Standing(
                name,
                float(deviations[name]),
                float(errors.mean()),
                float(errors.max()),
                *nodes[int(errors.idxmax())],
                len(errors),
                sum(CORRELATIONS[name].covers(*node) for node in nodes),
            )
        )
    return ranking


def as_json(grid: Grid, ranking: list[Standing]) -> dict[str, object]:
    return {
        "grid": {
            "re_min": grid.low,
            "re_max": grid.high,
            "points": grid.points,
            "log": grid.logarithmic,
            "relative_roughness": grid.roughnesses,
        },
        "ranking": [standing._asdict() for standing in ranking],
    }


def as_text(grid: Grid, ranking: list[Standing], language: Language) -> Iterator[Part]:
    yield Message(
        "lookup.grid",
        low=grid.low,
        high=grid.high,
        count=grid.points,
        spacing=Message("lookup.by-ratios" if grid.logarithmic else "lookup.by-steps"),
        roughness="; ".join(number(value, language) for value in grid.roughnesses),
    )
    yield ""
    total = grid.points * len(grid.roughnesses)
    is_paper = grid == PAPER_GRID
    rows = [
        (
            marked_name(row.name),
            _scientific(row.deviation, language),
            *([_scientific(_PAPER_TABLE.get(row.name), language)] if is_paper else []),
            percent(row.mean_error, language),
            percent(row.max_error, language),
            number(row.worst_reynolds, language) if row.worst_reynolds else "–",
            f"{row.points_in_range}/{total}",
        )
        for row in ranking
    ]
    paper = ["paper"] if is_paper else []
    headings = ("correlation", "deviation", *paper, "mean", "max", "worst", "covered")
    yield table(headings, rows, language, words=("correlation",))
    yield ""
    yield Message("lookup.statistic")
    if is_paper:
        yield Message("lookup.paper")
    elif any(row.points_in_range < total for row in ranking):
        yield Message("lookup.outside-counted")
    if not all(CORRELATIONS[row.name].markable for row in ranking):
        yield Message("lookup.never-marked")


def _scientific(value: float | None, language: Language) -> str:
    return "–" if value is None else decimal_mark(f"{value:.2e}".replace("e-0", "e-"), language)
