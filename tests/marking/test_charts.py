import pytest

from tests.conftest import assert_flawless, errors
from tests.synthetic import team


def chart_messages(result):
    return [f.message for f in result.findings if f.criterion == "charts" and f.severity == "error"]


@pytest.mark.parametrize(
    ("options", "lack", "charts"),
    [
        ({"bars": False}, "error bars", 2),
        ({"lines": False}, "a line for", 2),
        ({"axes": False}, "titles on both axes", 3),
        ({"kind": "line"}, "not a line chart", 3),
    ],
)
def test_what_a_chart_lacks_is_named(mark, options, lack, charts):
    messages = chart_messages(mark(team(), charts=options))
    assert len(messages) == charts and all(lack in message for message in messages)


def test_charts_that_cannot_be_seen_go_to_the_teacher(mark):
    result = mark(team(), fit=False)
    assert_flawless(result)
    assert [c.id for c in result.manual_criteria] == ["fit", "charts", "discussion"]


def test_a_power_trendline_counts_as_the_fit(mark):
    assert_flawless(mark(team(), fit=False, charts={"trend": True}))
    missing = [("missing-result", section, "fit_a") for section in ("laminar", "turbulent")]
    assert errors(mark(team(), fit=False, charts={})) == missing
