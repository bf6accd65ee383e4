"""The case files, and how a result is judged against the answer key beside each."""

import json
import math
from pathlib import Path

import pytest

FORMATS = {".csv", ".ods", ".xls", ".xlsb", ".xlsx"}
CASES = sorted(p for p in (Path(__file__).parent / "cases").glob("*/*") if p.suffix in FORMATS)
UNTIDY = ("mended", "scratch-pads", "traps")
"""Folders of cases whose keys give no points."""
TOLERANCE = 0.02
POOLED = "*"
ALWAYS_GIVEN = {"Re", "lambda", "u_lambda", "cost"}


def load_key(path):
    """The key of the workbook at `path`."""
    return json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))


def marks_of(name, known_misses):
    """A known miss must go on failing, so that it leaves the list when it is mended."""
    return (
        [pytest.mark.xfail(reason=known_misses[name], strict=True)] if name in known_misses else []
    )


def options_of(key):
    """The key's command-line options, as keyword arguments of `grader.check`."""
    lab, settings = None, {}
    words = key.get("options", [])
    for option, value in zip(words[::2], words[1::2], strict=True):
        if option == "--lab":
            lab = value
        elif option == "--set":
            name, _, amount = value.partition("=")
            settings[name.strip()] = amount.strip()
        elif option != "--lang":
            raise ValueError(f"a key cannot have the option {option}")
    return {"lab": lab, "settings": settings}


def misread(result, key):
    """Why the result does not hold the key's reference values, or None if it does."""
    if key["lab"] is None:
        return None if result.score is None else f"another lab was marked as {result.lab}"
    if result.lab != key["lab"] or result.status == "unreadable":
        return f"lab {result.lab}, status {result.status}"
    tolerance = key.get("tolerance", TOLERANCE)
    for section, quantities in key["reference"].items():
        for quantity, numbers in quantities.items():
            name = f"{section}.{quantity}"
            values = _values(result, section, quantity)
            wanted = sorted(numbers) if section == POOLED else numbers
            if len(values) != len(wanted):
                return f"{name}: {len(values)} values, not {len(wanted)}"
            for value, number in zip(values, wanted, strict=True):
                found = value.reference
                if found is None or not math.isclose(found, number, rel_tol=tolerance):
                    return f"{name}: reference {found}, not {number:.5g}"
                if value.reported is None and name not in key.get("absent", ()):
                    return f"{name}: the student's value was not found"
    return None


def false_charges(result, key, left_out=None):
    """The error findings that the key does not justify.

    Keys do not list all that a team left out. `left_out` does, in the form of `missing`.
    Without it, any result that is not sure to be there may be called missing.
    """
    return [
        finding
        for finding in _errors(result)
        if not any(concerns(finding, mistake) for mistake in key.get("mistakes", ()))
        and not _is_fairly_missing(finding, key, left_out)
    ]


def missing(result):
    """What the result charges for as missing."""
    return {_subject(f) for f in _errors(result) if f.code == "missing-result"}


def _values(result, section, quantity):
    values = [value for value in result.values if value.quantity == quantity]
    if section == POOLED:
        return sorted((v for v in values if v.point), key=lambda value: value.reference or 0)
    return sorted((v for v in values if v.section == section), key=lambda value: value.point or 0)


def _errors(result):
    return [f for f in result.findings if f.severity == "error" and f.code != "unreadable"]


def _subject(finding):
    return finding.section, finding.quantity, finding.criterion


def concerns(finding, mistake):
    in_section = finding.section in mistake["sections"] or POOLED in mistake["sections"]
    return in_section and finding.quantity in mistake["quantities"]


def _is_listed(finding, names):
    return any(f"{section}.{finding.quantity}" in names for section in (finding.section, POOLED))


def _is_fairly_missing(finding, key, left_out):
    if finding.code != "missing-result" or key["lab"] is None:
        return False
    if _is_listed(finding, key.get("given", ())):
        return False
    if _is_listed(finding, key.get("absent", ())):
        return True
    if left_out is not None:
        return _subject(finding) in left_out
    # Work from another rig need not have every part of our lab.
    if "options" in key:
        return True
    omissions = [mistake for mistake in key["mistakes"] if "missing-result" in mistake["codes"]]
    done = set(key["reference"]).difference(*(omission["sections"] for omission in omissions))
    return finding.section not in done or finding.quantity not in ALWAYS_GIVEN
