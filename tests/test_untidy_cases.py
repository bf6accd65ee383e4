"""Synthetic scratch pads and traps: read rightly, and nobody falsely charged."""

import pytest

from grader import check
from tests.keys import CASES, UNTIDY, concerns, false_charges, load_key, misread, options_of


@pytest.mark.parametrize(
    "path", [path for path in CASES if path.parent.name in UNTIDY], ids=lambda path: path.name
)
def test_untidy_case(path):
    key = load_key(path)
    result = check(path, **options_of(key))
    assert misread(result, key) is None
    assert [finding.message for finding in false_charges(result, key)] == []
    if path.parent.name == "mended":
        assert result.status == "graded"
        for mistake in key["mistakes"]:
            codes = {finding.code for finding in result.findings if concerns(finding, mistake)}
            assert codes & set(mistake["codes"]), mistake["what"]
