import json
import subprocess
import sys

import pytest

from tests.conftest import EXAMPLES, ROOT, labgrade
from tests.synthetic import write_grid

TEAM, CORRECT = EXAMPLES / "team.xlsx", EXAMPLES / "correct.xlsx"


def test_a_correct_file_takes_under_one_screen():
    done = labgrade("check", CORRECT.relative_to(ROOT))
    assert done.returncode == 0
    assert "Score: 20 / 20" in done.stdout and len(done.stdout.splitlines()) < 24


@pytest.mark.parametrize("encoding", ["utf-8", "cp1250", "cp852", "ascii"])
def test_the_report_fits_80_columns_in_any_code_page(encoding):
    done = labgrade("check", TEAM.relative_to(ROOT), "--all", "--verbose", encoding=encoding)
    assert (done.returncode, done.stderr) == (1, "")
    assert max(len(line.replace("\u0307", "")) for line in done.stdout.splitlines()) <= 80
    assert "laminar.t (reading)" in done.stdout and "\x1b" not in done.stdout


def test_colour_can_be_turned_off():
    assert "\x1b[31m" in labgrade("check", TEAM, FORCE_COLOR="1", TERM="xterm").stdout
    assert "31m" not in labgrade("check", TEAM, FORCE_COLOR="1", TERM="xterm", NO_COLOR="1").stdout


def test_json_has_a_line_for_each_file_and_a_broken_one_stops_nothing(tmp_path):
    done = labgrade("check", TEAM, tmp_path / "gone.xlsx", CORRECT, "--format", "json")
    team, gone, correct = map(json.loads, done.stdout.splitlines())
    assert done.returncode == 2
    assert (gone["status"], gone["score"], correct["score"]) == ("unreadable", None, 20)
    assert (team["schema"], team["lab"]) == (1, "pipe-friction")
    assert team["score"] == pytest.approx(sum(c["score"] for c in team["criteria"]))
    assert team["max_score"] - team["score"] == pytest.approx(
        sum(f["deduction"] for f in team["findings"])
    )


@pytest.mark.parametrize("name", ["missing.xlsx", "empty.csv", "shopping.xlsx"])
def test_a_bad_file_gets_one_line_and_status_2(tmp_path, name):
    (tmp_path / "empty.csv").touch()
    rows = [("item", "price", "count"), ("milk", 3.5, 2), ("bread", 6.2, 1), ("tea", 11, 4)]
    write_grid(
        tmp_path / "shopping.xlsx",
        {("List", r, c): v for r, row in enumerate(rows) for c, v in enumerate(row)},
    )
    done = labgrade("check", name, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"{name}: ") and done.stderr.count("\n") == 1


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--set", "L"], "NAME=VALUE"),
        (["--set", "L=5 kg"], "cannot be converted"),
        (["--set", "rougness=1 mm"], "Did you mean 'roughness'?"),
        (["--lab", "pipes"], "pipe-friction"),
        (["--map", "laminar.t=Sheet9!A1:A7"], "Arkusz1"),
        (["-o", TEAM], "being checked"),
    ],
)
def test_a_wrong_call_gets_one_line_and_status_2(options, said):
    done = labgrade("check", TEAM, *options)
    assert done.returncode == 2 and said in done.stderr and done.stderr.count("\n") == 1


def test_checking_imports_no_numerical_stack():
    program = (
        "import sys; from grader.cli import app; app(['check', sys.argv[1]],"
        " standalone_mode=False);"
        "print(sorted({'numpy', 'scipy', 'pandas', 'pint'} & sys.modules.keys()))"
    )
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", program, TEAM],
        capture_output=True,
        cwd=ROOT,
        check=True,
    )
    assert done.stdout.splitlines()[-1] == b"[]"
