import csv
import io
import tempfile
import zipfile
from functools import cache
from pathlib import Path

from tests import synthetic
from tests.conftest import labgrade

PDF = b"%PDF-1.7\n1 0 obj\n<<>>\nendobj\n%%EOF\n"


@cache
def workbook(seed=1, faulty=False):
    """A faulty one multiplies by the pump's efficiency, which costs 0.9 of its 20 points."""
    tables = synthetic.team(seed)
    if faulty:
        synthetic.with_formula(tables, "pipeline", "power", "[Q]*[dp]*0.7")
    with tempfile.TemporaryDirectory() as folder:
        return synthetic.write(Path(folder, "team.xlsx"), tables, charts={}).read_bytes()


def folder_of(root, files):
    for name, data in files.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(data)
    return root


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return file.getvalue()


def grade(source, out, *options):
    run = labgrade("grade", source, "--out", out, "--jobs", 2, *options)
    assert "Traceback" not in run.stderr
    run.said = " ".join((run.stdout + run.stderr).split())
    return run


def table(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def grades(out):
    return {row["submission"]: row for row in table(out / "grades.csv")}
