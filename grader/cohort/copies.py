"""Pairs of teams whose readings agree better than chance allows.

Teams share one rig and its suggested set points, so agreement counts only as far as it is rare in
this very class: a point that a tenth of the teams come near weighs ln 10, and a unique one more.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from grader.cohort.readings import Readings

# A level is how closely the measured value must agree, how closely its setting, and the share of
# honest teams expected to do so, which matters while the class is too small to show its own.
_LEVELS = np.array([
    (0.0002, np.inf, 0.02),
    (0.0002, 0.002, 0.008),
    (0.004, 0.004, 0.04),
    (0.008, 0.008, 0.08),
    (0.015, 0.015, 0.15),
    (0.025, 0.025, 0.25),
    (0.015, 0.06, 0.3),
])  # fmt: skip
_WEIGHT_OF_EXPECTATION = 10
_MARGIN = 11.0
"""In natural logarithms, over the odds that any pair of the class agrees so by chance."""
_FEWEST_POINTS = 4


@dataclass(frozen=True)
class Copy:
    first: int
    second: int
    matched: int
    points: int
    tolerance: float


@dataclass(frozen=True)
class _Series:
    """One series of the whole class, sorted by the measured value."""

    measured: NDArray[np.float64]
    setting: NDArray[np.float64]
    team: NDArray[np.intp]
    expected: NDArray[np.float64]
    """For each level, the share of honest teams that come so near to a point."""


def find_copies(teams: list[Readings], current: int) -> list[Copy]:
    """The first `current` teams are compared with all; the rest are from earlier years."""
    series = {id: _gathered(teams, id) for id in {id for team in teams for id in team}}
    threshold = math.log(len(_LEVELS) * max(1, current * len(teams) / 2)) + _MARGIN
    found: dict[tuple[int, int], Copy] = {}
    for index, team in enumerate(teams[:current]):
        near = [
            _teams_near(series[id], point, len(teams))
            for id, points in team.items()
            for point in dict.fromkeys(points)
        ]
        if len(near) < _FEWEST_POINTS:
            continue
        hits = np.array(near)  # point, level, team
        hits[:, :, index] = False
        expected = np.array([series[id].expected for id, p in team.items() for _ in set(p)])
        others = np.maximum(hits.sum(axis=2) - 1, 0) + _WEIGHT_OF_EXPECTATION * expected
        rarity = -np.log(others / (max(0, len(teams) - 2) + _WEIGHT_OF_EXPECTATION))
        counts = hits.sum(axis=0)
        rivals = np.flatnonzero(counts.max(axis=0) >= _FEWEST_POINTS)
        counts = counts[:, rivals]
        ways = np.log([float(math.comb(len(near), k)) for k in range(len(near) + 1)])
        evidence = np.einsum("pl,plt->lt", rarity, hits[:, :, rivals]) - ways[counts]
        evidence[counts < _FEWEST_POINTS] = 0
        for column in np.flatnonzero(evidence.max(axis=0, initial=0) > threshold):
            level, other = evidence[:, column].argmax(), int(rivals[column])
            pair = min(index, other), max(index, other)
            found.setdefault(
                pair, Copy(*pair, int(counts[level, column]), len(near), float(_LEVELS[level, 0]))
            )
    return [found[pair] for pair in sorted(found)]


def _gathered(teams: list[Readings], id: str) -> _Series:
    rows = np.array(
        [(*point, index) for index, team in enumerate(teams) for point in team.get(id, ())]
    )
    rows = rows[rows[:, 0].argsort()]
    expected = np.maximum(_LEVELS[:, 2], _by_chance([team[id] for team in teams if id in team]))
    return _Series(np.log(rows[:, 0]), np.log(rows[:, 1]), rows[:, 2].astype(np.intp), expected)


def _by_chance(teams: list[list[tuple[float, float]]]) -> list[float]:
    """A pendulum is timed so well that honest teams agree far more closely than on a flow rig."""
    scatters, repeats = [], []
    for points in teams[:200]:
        measured, setting = np.log(points).T
        line = np.linalg.lstsq(np.vander(setting, 2), measured, rcond=None)[0]
        scatters.append(np.std(measured - np.polyval(line, setting)))
        repeats.append(len(setting) / len(set(setting)))
    scatter, tries = max(1e-6, float(np.median(scatters))), float(np.median(repeats))
    return [1 - math.erfc(level / (2 * scatter)) ** tries for level in _LEVELS[:, 0]]


def _teams_near(series: _Series, point: tuple[float, float], count: int) -> NDArray[np.bool_]:
    """For each level, which teams have a point that agrees with this one."""
    measured, setting = math.log(point[0]), math.log(point[1])
    widest = _LEVELS[:, 0].max()
    window = slice(*np.searchsorted(series.measured, (measured - widest, measured + widest)))
    agrees = np.abs(series.measured[window] - measured) <= _LEVELS[:, :1]
    agrees &= np.abs(series.setting[window] - setting) <= _LEVELS[:, 1:2]
    levels, points = agrees.nonzero()
    near = np.zeros((len(_LEVELS), count), dtype=np.bool_)
    near[levels, series.team[window][points]] = True
    return near
