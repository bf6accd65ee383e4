"""Propagated uncertainty, against GTC."""

from math import pi

import GTC
from pytest import approx
from uncertainties import ufloat

import reference as r


def gtc_colebrook(Re, roughness):
    x = 7.0
    for _ in range(40):
        x = -2 * GTC.log10(roughness / 3.7 + 2.51 * x / Re)
    return 1 / x**2


def assert_same(ours, theirs):
    assert (ours.n, ours.s) == approx((theirs.x, theirs.u), rel=1e-9, abs=0)


def test_colebrook():
    inputs = [(2e4, 900), (1e-3, 6e-4)]
    assert_same(
        r.colebrook(*(ufloat(*i) for i in inputs)), gtc_colebrook(*(GTC.ureal(*i) for i in inputs))
    )


def test_haaland_at_an_uncertain_roughness_of_zero():
    expected = 1 / (1.8 * GTC.log10(6.9 / GTC.ureal(1e4, 300))) ** 2
    assert_same(r.haaland(ufloat(1e4, 300), ufloat(0, 1e-5)), expected)


def test_a_pipeline_keeps_the_correlation_of_shared_inputs():
    inputs = [(0.01, 3e-4), (0.1, 1e-3), (1e-4, 5e-5), (2.0, 0.4)]
    Q, D, roughness, zeta = (ufloat(*i) for i in inputs)
    ours = r.pipeline_loss([r.Segment(80, D, roughness), r.Fitting(zeta, 0.2, D)], Q, 998, 1e-3)

    Q, D, roughness, zeta = (GTC.ureal(*i) for i in inputs)
    v = 4 * Q / (pi * D**2)
    dp = (gtc_colebrook(998 * v * D / 1e-3, roughness / D) * 80 / D + zeta) * 998 * v**2 / 2
    assert_same(ours.dp, dp)
    assert_same(ours.power, Q * dp)


def test_power_law_fit():
    xs, ys = [5e3, 8e3, 1.2e4], [(0.038, 0.002), (0.033, 0.001), (0.031, 0.001)]
    a, b = r.power_law_fit(xs, [ufloat(*y) for y in ys])
    line = GTC.type_b.line_fit([GTC.log(x) for x in xs], [GTC.log(GTC.ureal(*y)) for y in ys])
    assert_same(a, GTC.exp(line.intercept))
    assert_same(b, line.slope)
