"""The reference is complete, and the tutorial does what it says."""

import re

from grader.authoring.validation import validate
from grader.expressions.functions import AGGREGATES, POINTWISE
from grader.rubric import schema
from grader.rubric.load import shipped
from tests.conftest import ROOT, labgrade

REFERENCE = (ROOT / "docs/rubrics.md").read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def test_every_key_function_and_lab_is_in_the_reference():
    keys = [key for table in schema.Table.__subclasses__() for key in table.__struct_fields__]
    assert "formula" in keys
    names = (*keys, *POINTWISE, *AGGREGATES, *shipped())
    assert [name for name in names if f"`{name}`" not in REFERENCE] == []


def test_the_examples_of_the_reference_are_valid(tmp_path):
    # A block without `format` goes on from the one before it.
    for text in re.split(r"(?m)^(?=format = )", "".join(blocks(REFERENCE, "toml")))[1:]:
        (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
        assert validate(str(tmp_path / "lab.toml")) == []


def test_the_tutorial(tmp_path):
    page = (ROOT / "docs/new-lab.md").read_text("utf-8")
    for name, text in re.findall(r"as `(\S+)`:\n\n```\w+\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    statuses = []
    for session in blocks(page, "console"):
        command, shown = session.split("\n", 1)
        run = labgrade(*command.removeprefix("$ labgrade ").split(), cwd=tmp_path)
        statuses.append(run.returncode)
        for part in shown.split("...\n"):
            assert " ".join(part.split()) in " ".join(run.stdout.split())
    assert statuses == [0, 1]
