import json
import re
import shutil
import subprocess
from functools import cache
from zipfile import ZipFile

import openpyxl
import pytest

from grader import check
from grader.rubric.load import shipped
from grader.solution.as_json import solution_json
from grader.solution.as_xlsx import solution_workbook
from grader.solution.solving import solve
from tests.conftest import EXAMPLES, ROOT

needs_soffice = pytest.mark.skipif(not shutil.which("soffice"), reason="soffice is not on PATH")
# These are about the readings, which a solution takes as they are.
ABOUT_MEASUREMENT = {"anomalous-point", "far-from-theory", "transition"}
LABS = shipped()


@cache
def sample_of(lab):
    """A workbook of that lab with all of its data."""
    cases = sorted((ROOT / "tests" / "cases" / lab).glob("*.xlsx"))
    for path in (EXAMPLES / "correct.xlsx", *cases, *sorted(EXAMPLES.rglob("*.xlsx"))):
        result = check(path)
        if result.lab == lab and result.exit_status == 0:
            return path
    return None


def needs_sample(lab):
    return sample_of(lab) or pytest.skip(f"no correct workbook of {lab} to take readings from")


def solved(path, **options):
    return json.loads(solution_json(solve(path, **options), "en"))


def numbers(document, section, quantity, field="reference"):
    rows = document["values"]
    return [row[field] for row in rows if (row["section"], row["quantity"]) == (section, quantity)]


def write_solution(source, target, language="en", **options):
    target.write_bytes(solution_workbook(solve(source, **options), language))
    return target


def complaints(result):
    return [
        finding.message
        for finding in result.findings
        if finding.severity != "note" and finding.code not in ABOUT_MEASUREMENT
    ]


def recalculated(paths, folder):
    """The cached values are taken out first, so that LibreOffice cannot just keep them."""
    bare = folder / "bare"
    bare.mkdir(parents=True)
    for path in paths:
        with ZipFile(path) as source, ZipFile(bare / path.name, "w") as target:
            for name in source.namelist():
                target.writestr(name, re.sub(rb"</f><v>[^<]*</v>", b"</f>", source.read(name)))
    command = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    command += ["--convert-to", "xlsx", "--outdir", str(folder), *map(str, bare.iterdir())]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / path.name for path in paths]


def cell_values(path):
    book = openpyxl.load_workbook(path, data_only=True)
    return {
        (sheet.title, cell.coordinate): cell.value
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def fill(path, value_of):
    """Put `value_of(sheet number, label, point)` into every empty framed cell of a template."""
    book = openpyxl.load_workbook(path)
    for number, sheet in enumerate(book):
        for row in sheet.iter_rows(min_col=2):
            for cell in row:
                if cell.value is None and cell.border.left and cell.border.left.style:
                    first = sheet.cell(cell.row, 1).value
                    if isinstance(first, int):
                        label = sheet.cell(cell.row - first, cell.column).value
                        cell.value = value_of(number, label, first - 1)
                    else:
                        cell.value = value_of(number, first, 0)
    book.save(path)
    return path
