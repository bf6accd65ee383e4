"""Model-written workbooks in free layouts, against their model-labelled answer keys."""

import json

import pytest

from grader import check
from tests.conftest import column
from tests.keys import CASES, UNTIDY, concerns

TIDY = [path for path in CASES if path.parent.name not in UNTIDY]


def is_really_absent(finding):
    """The keys do not list charts and fits that a team left out."""
    return finding.code == "missing-result" and finding.criterion in ("charts", "fit")


@pytest.mark.parametrize("path", TIDY, ids=lambda path: path.name)
def test_case(path):
    key = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
    result = check(path)
    assert (result.lab, result.status) == (key["lab"], "graded")
    for section, quantities in key["reference"].items():
        for quantity, wanted in quantities.items():
            assert column(result, section, quantity) == pytest.approx(wanted, rel=0.02)
    findings = [finding for finding in result.findings if finding.severity != "note"]
    for mistake in key["mistakes"]:
        assert {f.code for f in findings if concerns(f, mistake)} & set(mistake["codes"]), mistake
    charged = [f for f in findings if f.severity == "error" and not is_really_absent(f)]
    assert [f.message for f in charged if not any(concerns(f, m) for m in key["mistakes"])] == []
    flagged = {(f.section, p) for f in findings if f.code == "anomalous-point" for p in f.points}
    flagged -= {(a["section"], a["point"]) for a in key.get("doubtful", ())}
    assert flagged == {(a["section"], a["point"]) for a in key["anomalies"]}
