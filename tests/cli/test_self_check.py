import io
import json
import shutil
import zipfile

import pytest
from rich.console import Console

from grader import check
from grader.reports.terminal import print_changes, print_result
from grader.watching import changes, results_on_save
from tests.conftest import EXAMPLES, findings, labgrade
from tests.synthetic import grid, team, with_formula, write_grid

TEAM = EXAMPLES / "team.xlsx"


@pytest.mark.parametrize("format", ["text", "json", "html", "xlsx", "gradescope"])
def test_hints_show_no_expected_number_in_any_format(tmp_path, format):
    def report(*options):
        assert (
            labgrade(
                "check", TEAM, "--all", "--format", format, "-o", tmp_path / "out", *options
            ).returncode
            == 1
        )
        data = (tmp_path / "out").read_bytes()
        if format == "xlsx":
            with zipfile.ZipFile(io.BytesIO(data)) as book:
                data = b"".join(map(book.read, book.namelist()))
        return data.decode(errors="replace")

    # The right pump power, by hand: 150 m³/h against 193 080 Pa, over 0.7.
    assert "1149" in report() and "1000 times" in report()
    hinted = report("--hints")
    assert "11493" not in hinted and "11492." not in hinted and "1000 times" not in hinted
    assert "real pump" in hinted


def test_explain_gives_a_wrong_and_a_right_example():
    assert "A = π · D² / 4" in labgrade("explain", "radius-diameter").stdout
    assert "Użyto promienia" in labgrade("explain", "radius-diameter", LC_ALL="pl_PL.UTF-8").stdout
    assert "wrong-regime" in labgrade("explain").stdout
    unknown = labgrade("explain", "radius")
    assert unknown.returncode == 2 and unknown.stderr.count("\n") == 1


def test_watching_waits_out_a_save_by_rename_and_tells_what_was_mended(tmp_path):
    path = shutil.copy(TEAM, tmp_path / "team.xlsx")
    good = (EXAMPLES / "correct.xlsx").read_bytes()
    saving = [
        lambda: None,
        path.unlink,
        lambda: path.write_bytes(good[:500]),
        lambda: None,
        lambda: None,
        lambda: path.write_bytes(good),
        lambda: None,
    ]
    results = results_on_save(path, lambda: check(path), pause=lambda _: saving.pop(0)())
    first, second = next(results), next(results)
    assert (first.exit_status, second.exit_status, saving) == (1, 0, [])
    console = Console(file=io.StringIO(), width=80)
    print_changes(console, second, changes(first, second))
    assert (
        "Mended since the last check:\n  unit-conversion: Laminar flow, V̇"
        in console.file.getvalue()
    )


def test_students_text_stays_text_in_a_terminal(tmp_path):
    cells = grid(with_formula(team(), "laminar", "Q", "{V}/{t}"), sheet="=1 <b>")
    cells = {p: "t [s] [bold red]\x1b[2J" if v == "t [s]" else v for p, v in cells.items()}
    console = Console(file=io.StringIO(), width=200)
    print_result(console, check(write_grid(tmp_path / "[red]x.xlsx", cells)), verbose=True)
    printed = console.file.getvalue()
    assert "\x1b" not in printed and "[red]x.xlsx" in printed and "[bold red]" in printed


def test_an_over_precise_typed_result_gets_a_note(mark_cells):
    assert {f.severity for f in findings(mark_cells(grid(team(), digits=7)), "excess-digits")} == {
        "note"
    }
    assert not findings(mark_cells(grid(team(), digits=4)), "excess-digits")


def test_gradescope_results():
    report = json.loads(labgrade("check", TEAM, "--format", "gradescope").stdout)
    assert report["score"] == pytest.approx(sum(test["score"] for test in report["tests"]))
    failed = [test for test in report["tests"] if test["status"] == "failed"]
    assert [test["name"] for test in failed] == [
        "Flow rate, velocity, ΔP and Re",
        "Pipeline loss and cost",
    ]
    assert "1000 times" in failed[0]["output"]
