"""Friction factors, against fluids, 50-digit arithmetic and published figures."""

import warnings
from decimal import Decimal, localcontext
from itertools import product
from statistics import mean

import pytest
from fluids import friction as oracle
from pytest import approx

import reference as r

pytestmark = pytest.mark.filterwarnings("ignore::reference.RangeWarning")

GRID = list(product([4e3, 1e4, 1e5, 1e6, 1e7, 1e8], [0, 1e-6, 1e-4, 1e-3, 1e-2, 0.05]))


def colebrook_by_bisection(Re, roughness):
    with localcontext(prec=50):
        a, b = Decimal(roughness) / Decimal("3.7"), Decimal("2.51") / Decimal(Re)
        low, high = Decimal(0), Decimal(1000)
        for _ in range(90):
            x = (low + high) / 2
            low, high = (x, high) if x + 2 * (a + b * x).log10() < 0 else (low, x)
        return float(1 / (x * x))


def test_colebrook_is_solved_to_machine_precision():
    for point in [*GRID, (0.01, 0), (1, 0.5), (2300, 0), (1e300, 0), (1e300, 0.01)]:
        assert r.colebrook(*point) == approx(colebrook_by_bisection(*point), rel=2e-15, abs=0)


@pytest.mark.parametrize(
    ("ours", "theirs", "tolerance"),
    [
        (r.colebrook, oracle.Clamond, 1e-12),
        (r.friction_factor, oracle.Clamond, 1e-12),
        (r.haaland, oracle.Haaland, 1e-12),
        (r.eck, oracle.Eck_1973, 1e-12),
        (r.sonnad_goudar, oracle.Sonnad_Goudar_2006, 1e-12),
        # fluids writes 5.74 as 6.97 ** 0.9.
        (r.swamee_jain, oracle.Swamee_Jain_1976, 1e-5),
        # fluids lacks these two, so they are held to Colebrook.
        (r.vatankhah, oracle.Clamond, 6e-4),
        (r.sonnad_goudar_printed, oracle.Clamond, 4e-3),
    ],
)
def test_against_fluids(ours, theirs, tolerance):
    for point in GRID:
        assert ours(*point) == approx(theirs(*point), rel=tolerance)


def test_limits_against_fluids():
    assert r.prandtl(3e5) == approx(oracle.Prandtl_von_Karman_Nikuradse(3e5), rel=1e-12)
    assert r.von_karman(2e-3) == approx(oracle.von_Karman(2e-3), rel=1e-12)
    assert r.blasius(2e4) == approx(oracle.Blasius(2e4), rel=1e-12)


def test_papaevangelou_uses_the_decimal_logarithm():
    # (0.2479 - 0.0000947 · 2⁴) / log10(2.7663e-5 + 1.9780e-4)²; with ln it would be 0.01569.
    assert r.papaevangelou(1e5, 1e-4) == approx(0.246385 / 3.64692**2, rel=1e-4)


def test_the_papers_table_1_is_reproduced_in_order():
    published = {
        r.sonnad_goudar_printed: 3.761751e-6,
        r.vatankhah: 4.918984e-6,
        r.swamee_jain: 5.5356343e-5,
        r.eck: 1.06828467e-4,
        r.haaland: 1.17875438e-4,
        r.papaevangelou: 1.86351424e-4,
    }
    grid = range(25_000, 1_000_001, 25_000)
    found = [
        mean(abs(f(Re, 0.0667) - oracle.Clamond(Re, 0.0667)) for Re in grid) / 2**0.5
        for f in published
    ]
    assert found == approx(list(published.values()), rel=0.25)
    assert found == sorted(found)


@pytest.mark.parametrize(
    ("law", "by_hand"),
    [
        (r.blasius, 0.3164 / 17.7828),
        (r.generaux, 0.16 / 6.30957),
        (r.jakob_erk, 0.00714 + 0.6104 / 56.2341),
        (r.hermann_schiller, 0.0054 + 0.3968 / 31.6228),
        (r.lang, 0.015 + 1.7 / 316.228),
        (r.nikuradse, 0.0032 + 0.221 / 15.3109),
        (r.rea, 0.079 / 3.50752),
        (r.koo, 0.0056 + 0.5 / 39.8107),
    ],
)
def test_power_laws_by_hand(law, by_hand):
    assert law(1e5) == approx(by_hand, rel=1e-5)


def test_the_regime_changes_at_its_limits():
    assert r.friction_factor(2299, 0.01) == 64 / 2299
    assert r.friction_factor(2300, 0.01) == approx(oracle.Clamond(2300, 0.01))
    regimes = [r.regime(Re) for Re in (2299, 2300, 3999, 4000)]
    assert regimes == ["laminar", "transitional", "transitional", "turbulent"]
    assert r.regime(2100, 2100, 2100) == "turbulent"
    with pytest.raises(ValueError, match="laminar_limit"):
        r.regime(1000, 4000, 2300)


@pytest.mark.parametrize("name", r.CORRELATIONS)
def test_only_markable_correlations_stay_near_colebrook(name):
    record = r.CORRELATIONS[name]
    points = [p for p in GRID if record.covers(*p) and (record.wall != "smooth" or p[1] == 0)]
    worst = max(abs(record.function(*p) / oracle.Clamond(*p) - 1) for p in points)
    assert record.markable == (worst < 0.08)


@pytest.mark.parametrize("name", r.CORRELATIONS)
def test_a_correlation_warns_exactly_where_it_does_not_cover(name):
    record = r.CORRELATIONS[name]
    for point in [*GRID, (500, 0), (3000, 1e-4), (1e9, 1e-3), (1e4, 0.06)]:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            record.function(*point)
        assert bool(caught) != record.covers(*point), point


def test_power_law_fit_by_hand():
    # In log2 the points are (0, 0), (1, 2), (2, 1): slope 1/2, intercept 1/2.
    assert r.power_law_fit([1, 2, 4], [1, 4, 2]) == approx((2**0.5, 0.5))


@pytest.mark.parametrize(
    ("xs", "ys"), [([], []), ([1], [1]), ([2, 2], [1, 3]), ([1, 2], [1]), ([1, 2], [1, 0])]
)
def test_power_law_fit_refuses(xs, ys):
    with pytest.raises(ValueError):
        r.power_law_fit(xs, ys)
