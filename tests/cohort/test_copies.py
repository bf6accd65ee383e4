import random

import pytest

from grader.cohort.copies import find_copies
from tests import synthetic
from tests.cohort.helpers import folder_of, grade, table, workbook


def honest(chance):
    """Every team uses the same set points, and times them to within 3 %."""

    def series(settings, law):
        return [(law(x) * chance.gauss(1, 0.03), x) for x in settings]

    return {
        "slow": series([0.02 * i for i in range(1, 8)], lambda x: 3e-5 * x),
        "fast": series([5000 * i for i in range(1, 8)], lambda x: 7e-8 * x**0.57),
    }


DISGUISES = {
    "reordered": lambda points, chance: chance.sample(points, len(points)),
    "partly changed": lambda points, _: [(1.1 * y, x) for y, x in points[:2]] + points[2:],
    "jittered": lambda points, chance: [(y * chance.uniform(0.997, 1.003), x) for y, x in points],
}


@pytest.mark.parametrize("size", [5, 200])
@pytest.mark.parametrize("disguise", DISGUISES)
def test_a_disguised_copy_is_the_only_pair(size, disguise):
    chance = random.Random(size)
    teams = [honest(chance) for _ in range(size)]
    teams.append({id: DISGUISES[disguise](points, chance) for id, points in teams[2].items()})
    assert [(c.first, c.second) for c in find_copies(teams, len(teams))] == [(2, size)]


@pytest.mark.parametrize("size", [2, 10, 40, 600])
def test_shared_set_points_prove_nothing(size):
    chance = random.Random(1)
    assert find_copies([honest(chance) for _ in range(size)], size) == []


def test_other_units_and_layout_and_an_earlier_year(tmp_path):
    source = folder_of(tmp_path / "now", {f"{seed}.xlsx": workbook(seed) for seed in (1, 2, 3)})
    tables = synthetic.team(1)
    for section in synthetic.SERIES:
        tables[section]["V"].unit = "ml"
    synthetic.write(source / "copy.xlsx", tables, layout="transposed")
    grade(folder_of(tmp_path / "old", {"x.xlsx": workbook(3)}), tmp_path / "2025")

    grade(source, tmp_path / "out", "--previous", tmp_path / "2025")
    pairs = [(row["first"], row["second"]) for row in table(tmp_path / "out" / "copies.csv")]
    assert pairs == [("1.xlsx", "copy.xlsx"), ("3.xlsx", "2025/x.xlsx")]
    for ending in ("html", "json"):
        assert "copy.xlsx" not in (tmp_path / "out" / "reports" / f"1.{ending}").read_text("utf-8")


def test_precise_repeats_at_one_setting_prove_nothing():
    chance = random.Random(2)

    def timed(length):
        return round(20.06 * length**0.5 + chance.gauss(0, 0.08), 2)

    teams = [
        {
            "timings": [(timed(1), 1.0) for _ in range(10)],
            "lengths": [(timed(n / 10), n / 10) for n in range(4, 11)],
        }
        for _ in range(6)
    ]
    assert find_copies(teams, 6) == []
    assert [(c.first, c.second) for c in find_copies([*teams, teams[1]], 7)] == [(1, 6)]


@pytest.mark.parametrize(("alike", "pairs"), [(10, 0), (13, 1)])
def test_ten_of_fourteen_points_roughly_alike_can_be_chance(alike, pairs):
    """Two of 5000 honest synthetic teams agreed as well as that."""
    chance = random.Random(3)
    teams = [
        {"series": [(chance.uniform(1, 1.9) * 2**n, 2.0**n) for n in range(14)]} for _ in range(500)
    ]
    points = enumerate(teams[0]["series"])
    teams[1] = {"series": [(y * (1.012 if n < alike else 1.1), x) for n, (y, x) in points]}
    assert len(find_copies(teams, 500)) == pairs
