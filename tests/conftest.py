import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from grader import check
from tests import synthetic

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "submissions_example"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def errors(result):
    """Each error as (code, section, quantity)."""
    return sorted((f.code, f.section, f.quantity) for f in result.findings if f.severity == "error")


def findings(result, code):
    return [finding for finding in result.findings if finding.code == code]


def column(result, section, quantity, field="reference"):
    rows = [v for v in result.values if (v.section, v.quantity) == (section, quantity)]
    return [getattr(value, field) for value in rows]


def assert_flawless(result):
    assert [f.message for f in result.findings if f.severity == "error"] == []
    assert (result.status, result.score) == ("graded", result.max_score)


def labgrade(*arguments, cwd=ROOT, encoding="utf-8", **environment):
    """Run the real command."""
    defaults = {"LC_ALL": "C.UTF-8", "COLUMNS": "80", "PYTHONIOENCODING": encoding}
    inherited = {name: value for name, value in os.environ.items() if "COLOR" not in name}
    return subprocess.run(
        [sys.executable, "-m", "grader", *map(str, arguments)],
        capture_output=True,
        cwd=cwd,
        encoding=encoding,
        env=inherited | defaults | {"PYTHONPATH": str(ROOT)} | environment,
        check=False,
    )


@pytest.fixture
def mark(tmp_path):
    """Write tables as a workbook with live formulas, and check it."""

    def marked(tables, options=None, **layout):
        return check(synthetic.write(tmp_path / "team.xlsx", tables, **layout), **(options or {}))

    return marked


@pytest.fixture
def mark_cells(tmp_path):
    """Write cells by (sheet, row, column) as pasted values, and check them."""

    def marked(cells, **options):
        return check(synthetic.write_grid(tmp_path / "team.xlsx", cells), **options)

    return marked
