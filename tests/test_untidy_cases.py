"""Synthetic scratch pads and traps: read rightly, and nobody falsely charged."""

import pytest

from grader import check
from tests.keys import CASES, UNTIDY, false_charges, load_key, marks_of, misread, options_of

KNOWN_MISSES = {
    "c16.xlsx": "blocks in two rows, with each step's inputs typed again",
    "n08.xlsx": "the sign of a reading is given only in a remark",
}


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id=path.name, marks=marks_of(path.name, KNOWN_MISSES))
        for path in CASES
        if path.parent.name in UNTIDY
    ],
)
def test_untidy_case(path):
    key = load_key(path)
    result = check(path, **options_of(key))
    assert misread(result, key) is None
    assert [finding.message for finding in false_charges(result, key)] == []
