import json

import pytest
from typer.testing import CliRunner

from grader.cli import app


def run(*arguments, language="en"):
    return CliRunner().invoke(app, [*map(str, arguments), "--lang", language])


def as_json(*arguments):
    done = run(*arguments, "--format", "json")
    assert done.exit_code == 0, done.output
    document = json.loads(done.stdout)
    assert document["schema"] == 1
    return document


def refusal(*arguments):
    """The one line with which the command refuses, which must exist in Polish too."""
    done, polish = run(*arguments), run(*arguments, language="pl")
    assert (done.exit_code, polish.exit_code, done.stdout) == (2, 2, "")
    assert done.stderr.count("\n") == 1 and polish.stderr != done.stderr
    return done.stderr


@pytest.fixture
def line_file(tmp_path):
    """Write a pipeline whose elements are given as keys parted by semicolons."""

    def written(*elements, top='flow = "2 l/s"', fluid=None, pump=""):
        fluid = fluid or 'density = "1000 kg/m3"\nviscosity = "1 cP"'
        tables = "".join("[[elements]]\n" + text.replace("; ", "\n") + "\n" for text in elements)
        path = tmp_path / "line.toml"
        path.write_text(f"{top}\n[fluid]\n{fluid}\n{tables}{pump and '[pump]'}\n{pump}", "utf-8")
        return path

    return written
