"""A doubtful file is tried as the lab that the class did.

The doubt is staged, by the file's name, so that no test rests on what the locator finds hard.
"""

import json
from dataclasses import replace

import msgspec
import pytest
from typer.testing import CliRunner

from grader.cli import app
from grader.cohort import run
from grader.cohort.class_lab import class_lab
from grader.cohort.marking import Outcome
from grader.cohort.sources import Source
from grader.messages import Message
from grader.result import Result
from tests.cohort.helpers import PDF, folder_of, grades, workbook, zipped
from tests.cohort.test_interruptions import contents
from tests.conftest import EXAMPLES

PENDULUM = EXAMPLES / "pendulum-correct.xlsx"


class Stage:
    """Stands in for the workers. `second` may end a second try in another way than marking."""

    def __init__(self, folder):
        self.source, self.out = folder / "in", folder / "out"
        self.second = lambda task: None
        self.tried_again = set()

    def run_all(self, mark, tasks, jobs, timeout):
        for index, task in reversed(list(enumerate(tasks))):
            yield index, self.outcome(mark, task)

    def outcome(self, mark, task):
        name = task.source.name
        if task.note:
            self.tried_again.add(name)
            return self.second(task) or mark(task)
        if "unknown" in name:
            return mark(replace(task, failure=Message("call.not-a-lab", labs=[])))
        if "pendulum" in name:
            task = replace(task, source=Source(name, PENDULUM))
        outcome = mark(task)
        if "unsure" in name:
            result = msgspec.structs.replace(outcome.result, status="needs-review")
            return replace(outcome, result=result)
        return outcome

    def grade(self, files, *options, status=0):
        folder_of(self.source, {"a.xlsx": workbook(1), "b.xlsx": workbook(2)} | files)
        arguments = ["grade", self.source, "--out", self.out, "--lang", "en", *options]
        done = CliRunner().invoke(app, list(map(str, arguments)))
        assert done.exit_code == status, done.output
        return " ".join(done.output.split())

    def report(self, name):
        return json.loads((self.out / "reports" / f"{name}.json").read_bytes())


@pytest.fixture
def stage(tmp_path, monkeypatch):
    staged = Stage(tmp_path)
    monkeypatch.setattr(run, "run_all", staged.run_all)
    return staged


@pytest.mark.parametrize(
    ("name", "words"),
    [("unknown", "Its lab was not recognised"), ("unsure-pendulum", "It resembles pendulum")],
)
def test_a_doubtful_file_is_marked_as_the_classs_lab(stage, name, words):
    said = stage.grade({f"{name}.xlsx": workbook(3)}, "--marked-workbooks")
    row = grades(stage.out)[f"{name}.xlsx"]
    assert (row["lab"], row["status"], float(row["score"])) == ("pipe-friction", "graded", 20)
    assert words in row["note"] and words in said
    assert words in (stage.out / "index.html").read_text("utf-8")
    assert stage.report(name)["lab"] == "pipe-friction"
    assert "Pipe friction" in (stage.out / "reports" / f"{name}.html").read_text("utf-8")
    assert (stage.out / "reports" / f"{name}.xlsx").exists()


def test_what_is_not_in_doubt_about_its_lab_is_left_alone(stage):
    files = {
        "pendulum.xlsx": PENDULUM.read_bytes(),
        "unsure.xlsx": workbook(3),
        "report.pdf": PDF,
        "unsure-pendulum.xlsx": workbook(4),
        "unsure-pendulum.labgrade.toml": b'lab = "pendulum"',
        "unknown-with-settings.xlsx": workbook(5),
        "unknown-with-settings.labgrade.toml": b'set.L = "400 mm"',
        "late.zip": zipped({"unknown.xlsx": workbook(6)}),
        "late.labgrade.toml": b'lab = "pendulum"',
    }
    stage.grade(files)
    assert stage.tried_again == {"unknown-with-settings.xlsx", "late.zip/unknown.xlsx"}
    assert stage.report("pendulum")["lab"] == "pendulum"


def test_nothing_is_tried_again_when_the_lab_is_given(stage):
    stage.grade({"unknown.xlsx": workbook(3)}, "--lab", "pipe-friction")
    assert not stage.tried_again


@pytest.mark.parametrize("ending", ["timeout", "crash", None])
def test_without_a_score_the_first_result_and_its_reports_stay(stage, ending):
    stage.second = lambda task: ending
    stage.grade({"unsure-pendulum.csv": b"milk,2\nbread,1\n"})
    row = grades(stage.out)["unsure-pendulum.csv"]
    assert stage.tried_again and (row["lab"], row["note"]) == ("pendulum", "")
    assert stage.report("unsure-pendulum")["lab"] == "pendulum"


def test_an_override_that_is_matched_late_keeps_the_classs_lab(stage):
    folder_of(stage.out, {"overrides.csv": b"submission,discussion\nc,4\n"})
    stage.grade({"c/unknown.xlsx": workbook(3), "c/report.pdf": PDF})
    row = grades(stage.out)["c/unknown.xlsx"]
    assert float(row["total"]) == 24 and "most of the class" in row["note"]


@pytest.mark.parametrize("is_writing", [False, True])
def test_a_rerun_after_an_interruption_equals_an_undisturbed_run(stage, tmp_path, is_writing):
    def interrupt(task):
        if bool(task.report) == is_writing:
            raise KeyboardInterrupt

    files = {"unknown.xlsx": workbook(3)}
    stage.grade(files)
    calm, stage.out = contents(stage.out), tmp_path / "again"
    undisturbed, stage.second = stage.second, interrupt
    stage.grade(files, status=130)
    stage.second = undisturbed
    stage.grade(files)
    assert contents(stage.out) == calm


@pytest.mark.parametrize(
    ("graded", "wanted"),
    [
        ({}, None),
        ({"pendulum": 1}, None),
        ({"pendulum": 2}, "pendulum"),
        ({"pendulum": 3, "pipe-friction": 2}, None),
        ({"pendulum": 3, "pipe-friction": 6}, "pipe-friction"),
        ({"a-teachers-own": 9, "pendulum": 2}, None),
    ],
)
def test_a_clear_majority_of_the_graded_files(graded, wanted):
    def outcome(lab, status):
        return Outcome(Result(file="", lab=lab, status=status, score=1, max_score=1))

    outcomes = [outcome(lab, "graded") for lab, count in graded.items() for _ in range(count)]
    assert class_lab(outcomes + [outcome("minor-losses", "needs-review")] * 20) == wanted
