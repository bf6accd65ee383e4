"""Pipelines, against hand calculation, fluids and the scaling laws of long pipes."""

from math import pi

import pytest
from fluids.friction import Clamond, one_phase_dP
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import reference as r
from reference import Fitting, Segment, pipeline_loss

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=30)
scales = st.floats(0.5, 2)


def test_each_segment_has_its_own_regime():
    line = [Segment(50, 0.5, 1e-4), Segment(20, 0.05, 1e-4)]
    loss = pipeline_loss(line, 0.005, 880, 0.01)
    expected = [one_phase_dP(4.4, 880, 0.01, s.diameter, s.roughness, s.length) for s in line]
    assert [e.regime for e in loss.elements] == ["laminar", "turbulent"]
    assert [e.dp for e in loss.elements] == approx(expected)
    assert (loss.dp, loss.power) == approx((sum(expected), 0.005 * sum(expected)))


@pytest.mark.parametrize("ends", [(0.1, 0.2), (0.2, 0.1)])
def test_zeta_is_referred_to_the_greater_velocity(ends):
    # 2 m/s in the narrow end.
    assert pipeline_loss([Fitting(0.5, *ends)], pi / 200, 1000, 1e-3).dp == approx(1000)


def test_a_duct_uses_its_true_area():
    duct = Segment(10, 0.1, area=0.01, laminar_constant=57)
    joint = Fitting(1, 0.105, 0.1, outlet_area=0.01)
    along, across = pipeline_loss([duct, joint], 0.01, 1000, 0.1).elements
    assert (along.velocity, along.reynolds, along.dp) == approx((1, 1000, 2850))
    assert across.velocity == approx(0.01 / 0.00865901)


def test_a_coil_with_a_chosen_correlation():
    coil = Segment(1, 0.1, area=0.01, coil_diameter=1)
    loss = pipeline_loss([coil], 0.01, 1000, 0.01, correlation="blasius")
    assert loss.elements[0].friction == approx(0.03164 * 1.354)


def test_the_laminar_limit_is_a_setting():
    line = [Segment(1, 0.1, area=0.01)]
    assert pipeline_loss(line, 0.022, 1000, 0.1).elements[0].friction == approx(64 / 2200)
    with pytest.warns(r.RangeWarning):
        loss = pipeline_loss(line, 0.022, 1000, 0.1, laminar_limit=2100)
    assert loss.elements[0].friction == approx(Clamond(2200, 0))


@pytest.mark.parametrize(
    "element",
    [
        Segment(-1, 0.1),
        Segment(1, 0),
        Segment(1, 0.1, -1e-5),
        Segment(1, 0.1, area=0),
        Fitting(-1, 0.1),
        Fitting(1, 0.1, 0),
        Fitting(1, 0.1, outlet_area=0.01),
    ],
)
def test_nonsense_elements_are_refused(element):
    with pytest.raises(ValueError):
        pipeline_loss([element], 1e-5, 1000, 1e-3)


def test_an_unknown_correlation_is_refused():
    with pytest.raises(ValueError, match="haaland"):
        pipeline_loss([], 0.01, 1000, 1e-3, correlation="halland")


def test_pump_and_tariff():
    assert r.yearly_cost(r.pump_power(0.007, 1e5, 0.7), 1.2, 8760) == approx(10_512)
    with pytest.raises(ValueError, match="fraction"):
        r.pump_power(0.007, 1e5, 70)


@seeded
@given(scales, scales)
def test_laminar_loss_goes_as_q_over_d4(q, d):
    base = pipeline_loss([Segment(10, 0.1)], 1e-3, 880, 0.2)
    scaled = pipeline_loss([Segment(10, 0.1 * d)], 1e-3 * q, 880, 0.2)
    assert scaled.dp / base.dp == approx(q / d**4)
    assert scaled.power / base.power == approx(q**2 / d**4)


@seeded
@given(scales, scales)
def test_fully_rough_loss_goes_as_q2_over_d5(q, d):
    base = pipeline_loss([Segment(10, 0.5, 0.01)], 4, 1000, 1e-3)
    scaled = pipeline_loss([Segment(10, 0.5 * d, 0.01 * d)], 4 * q, 1000, 1e-3)
    assert scaled.dp / base.dp == approx(q**2 / d**5, rel=1e-3)
    assert scaled.power / base.power == approx(q**3 / d**5, rel=1e-3)


@seeded
@given(st.floats(0, 100))
def test_cutting_a_segment_changes_nothing(cut):
    whole = pipeline_loss([Segment(100, 0.1)], 0.01, 1000, 1e-3)
    parts = pipeline_loss([Segment(cut, 0.1), Segment(100 - cut, 0.1)], 0.01, 1000, 1e-3)
    assert parts.dp == approx(whole.dp)
