"""However a workbook is rewritten, nobody is falsely charged and nothing is silently misread.

One case in four gets one transformation. LABGRADE_TRUST_SEEDS=N runs them all, with N seeds.
"""

import copy
import os
import zlib
from functools import cache
from random import Random

import formualizer
import pytest
from msgspec.structs import replace

from grader.api import examine_workbook
from grader.errors import UnreadableError
from grader.presenting import present, unreadable
from grader.result import Finding, Result, Value
from grader.rubric.load import load_rubric
from grader.scoring import score
from grader.sheets import read_workbook
from grader.sheets.addresses import address
from grader.sheets.formulas import with_names_replaced
from grader.sheets.model import Area, Cell, Sheet, Workbook
from tests.keys import CASES, false_charges, load_key, marks_of, misread, missing, options_of
from tests.marking.transformations import (
    TRANSFORMATIONS,
    add_rounded_copy,
    erase_labels,
    split_formulas,
    transpose,
    type_constants,
)
from tests.marking.transformations.cells import FAR

SEEDS = int(os.environ.get("LABGRADE_TRUST_SEEDS") or 0)
SAMPLE = CASES if SEEDS else CASES[::16]
"""The cases on which the transformations themselves are tested."""
KNOWN_MISSES = {
    "pendulum/zp3.xlsx-erase_labels-0": "nameless pasted single values are mistaken",
    "pendulum/zp4.xlsx-erase_labels-0": "a nameless wrong uncertainty passes",
}
ONCE_FAILED = {
    "n07.csv": ["add_unrelated_sheet"],
    "ma12.xlsx": ["add_unrelated_sheet"],  # a wire's diameter was the pipeline's
    "mf13.ods": ["add_unrelated_sheet"],  # a room's temperature was the water's
    "tp4.xlsx": ["add_unrelated_sheet"],  # a logger's clock was the timings
    "n13.xlsx": ["split_formulas"],  # a formula referred to a sheet that was left out
    "ma09.xlsx": ["type_constants"],  # the oil's bare temperature was the water's
    "d14.xlsx": ["type_constants"],  # a nameless diameter was a radius
    "c13.xlsx": ["erase_labels"],  # one level was the difference
    "q10.xlsx": ["erase_labels"],  # a nameless column was charged without a cause
    "md10.csv": ["erase_labels"],  # a column without a header was called missing
    "p08.xlsx": ["erase_labels"],  # one misplaced column displaced others
}


def trials():
    names = list(TRANSFORMATIONS)
    for path in CASES:
        # By the name and not the index, so that a new case changes no other's trials.
        turn = zlib.crc32(path.name.encode())
        sampled = [] if turn % 4 else [names[turn // 4 % len(names)]]
        sampled = list(dict.fromkeys(sampled + ONCE_FAILED.get(path.name, [])))
        for name in names if SEEDS else sampled:
            for seed in range(SEEDS or 1):
                id = f"{path.parent.name}/{path.name}-{name}-{seed}"
                marks = marks_of(id, KNOWN_MISSES)
                yield pytest.param(path, name, seed, id=id, marks=marks)


def chance_for(path, name, seed):
    return Random(f"{path.name} {name} {seed}")


def marked(workbook, path):
    options = options_of(load_key(path))
    rubric = load_rubric(options["lab"]) if options["lab"] else None
    try:
        rubric, marking = examine_workbook(workbook, path, rubric, options["settings"], {})
    except UnreadableError as error:
        return unreadable(path.name, error.message, "en")
    return present(path.name, rubric, marking, score(rubric, marking.issues), "en", False)


@cache
def left_out(path):
    return missing(marked(read_workbook(path), path))


@pytest.mark.filterwarnings("error::reference.RangeWarning")
@pytest.mark.parametrize(("path", "name", "seed"), list(trials()))
def test_no_false_charge_and_no_silent_misread(path, name, seed):
    key, workbook = load_key(path), read_workbook(path)
    changed = TRANSFORMATIONS[name](workbook, chance_for(path, name, seed))
    if changed == workbook:
        pytest.skip("nothing to transform")
    result = marked(changed, path)
    charges = false_charges(result, key, left_out(path) if missing(result) else set())
    faults = [f"false charge: {f.code} at {f.section}.{f.quantity}: {f.message}" for f in charges]
    if result.status == "graded" and (reason := misread(result, key)):
        faults.append(f"silent misread: {reason}")
    if faults:
        pytest.fail("\n".join(faults), pytrace=False)


# The transformations themselves


def untrue_formulas(workbook):
    """The formulas for which an independent engine does not get the saved number."""
    settings = formualizer.EvaluationConfig()
    settings.enable_parallel = False  # a pool of threads does not survive a fork
    engine = formualizer.Workbook(config=formualizer.WorkbookConfig(eval_config=settings))
    definitions = {name.casefold(): repr(number) for name, number in workbook.named_numbers.items()}
    for name, area in workbook.names.items():
        ends = (area.sheet, area.top, area.left), (area.sheet, area.bottom, area.right)
        definitions[name.casefold()] = address(*ends)
    for sheet in workbook.sheets:
        engine.add_sheet(sheet.name or "CSV")
    formulas = []
    for sheet in workbook.sheets:
        for (row, column), cell in sheet.cells.items():
            if row >= FAR:  # the engine stores a sheet as a rectangle
                continue
            place = sheet.name or "CSV", row + 1, column + 1
            if cell.formula and cell.kind == "number":
                formula = with_names_replaced(cell.formula, sheet.name, definitions)
                engine.set_formula(*place, f"={formula}")
                formulas.append((place, cell))
            else:
                engine.set_value(*place, cell.text or cell.number)
    engine.evaluate_all()
    return [
        cell.formula
        for place, cell in formulas
        if engine.get_value(*place) != pytest.approx(cell.number, rel=1e-9, abs=1e-15)
    ]


@pytest.mark.parametrize("path", SAMPLE, ids=lambda path: path.name)
def test_transformations_are_pure_and_keep_saved_values_true(path):
    workbook = read_workbook(path)
    untouched = copy.deepcopy(workbook)
    untrue = len(untrue_formulas(workbook))
    for name, transformation in TRANSFORMATIONS.items():
        changed = transformation(workbook, chance_for(path, name, 0))
        assert workbook == untouched, name
        assert changed == transformation(workbook, chance_for(path, name, 0)), name
        assert len(untrue_formulas(changed)) <= untrue, name


@pytest.mark.parametrize("path", SAMPLE, ids=lambda path: path.name)
def test_transposing_twice_changes_nothing(path):
    workbook = read_workbook(path)
    assert transpose(transpose(workbook, Random(0)), Random(0)) == workbook


def flow_table():
    """Q = V/t/k for three points, with k in B1, also named `scale`."""
    cells = {(0, 0): Cell("text", "k"), (0, 1): Cell("number", number=1000.0, step=1.0)}
    cells |= {(1, column): Cell("text", text) for column, text in enumerate("VtQ")}
    for row, time in enumerate([7.0, 3.0, 11.0], 2):
        cells[row, 0] = Cell("number", number=2.0, step=1.0)
        cells[row, 1] = Cell("number", number=time, step=1.0)
        formula = f"A{row + 1}/B{row + 1}/scale"
        cells[row, 2] = Cell("number", number=2 / time / 1000, formula=formula)
    sheet = Sheet("S", cells, (Area("S", 0, 2, 0, 3),))
    return Workbook("xlsx", (sheet,), {"scale": Area("S", 0, 1, 0, 1)})


@pytest.mark.parametrize(
    ("formula", "turned"),
    [
        ("LOG10(B$5)*$C1+'A1 b'!$D$2", "LOG10($E2)*A$3+'A1 b'!$B$4"),
        ('SUM(C:C,A2:B4)&"B1"&1E5', 'SUM(3:3,B1:D2)&"B1"&1E5'),
        ("VLOOKUP(A2,C1:D9,2)", "HLOOKUP(B1,A3:I4,2)"),
        ("INDEX(A1:B3,MAX(1,3),2)", "INDEX(A1:C2,2,MAX(1,3))"),
        ("INDEX(LINEST(A1:A3,B1:B3),1,2)", "INDEX(LINEST(A1:C1,A2:C2),1,2)"),
    ],
)
def test_formulas_are_transposed(formula, turned):
    workbook = Workbook("xlsx", (Sheet("S", {(0, 9): Cell("number", formula=formula)}),))
    assert transpose(workbook, Random(0)).sheets[0].cells[9, 0].formula == turned


def test_names_and_merged_areas_are_transposed():
    turned = transpose(flow_table(), Random(0))
    assert turned.names == {"scale": Area("S", 1, 0, 1, 0)}
    assert turned.sheets[0].merged == (Area("S", 2, 0, 3, 0),)


def test_half_of_the_labels_are_erased_or_all():
    sheets = [erase_labels(flow_table(), Random(seed)).sheets[0] for seed in range(20)]
    assert {sum(cell.kind == "text" for cell in s.cells.values()) for s in sheets} == {0, 2}


def test_a_typed_constant_stays_or_goes_with_its_name():
    workbooks = [type_constants(flow_table(), Random(seed)) for seed in range(20)]
    assert {w.sheets[0].cells[2, 2].formula for w in workbooks} == {"A3/B3/1000"}
    fates = {((0, 1) in w.sheets[0].cells, "scale" in w.names) for w in workbooks}
    assert fates == {(True, True), (False, False)}


def test_a_filled_formula_is_split_into_two_filled_formulas():
    cells = split_formulas(flow_table(), Random(0)).sheets[0].cells
    assert [cells[row, 2].formula for row in (2, 3, 4)] == ["F3/scale", "F4/scale", "F5/scale"]
    assert [cells[row, 5].formula for row in (2, 3, 4)] == ["A3/B3", "A4/B4", "A5/B5"]


def test_a_copy_is_rounded_and_has_its_header():
    copies = set()
    for seed in range(40):
        sheets = add_rounded_copy(flow_table(), Random(seed)).sheets
        old = flow_table().sheets[0].cells if len(sheets) == 1 else {}
        copies.add(tuple(c.text or c.number for at, c in sheets[-1].cells.items() if at not in old))
    assert len(copies) == 6
    assert ("Q", 0.000286, 0.000667, 0.000182) in copies
    assert ("Q", 0.0001818, 0.0002857, 0.0006667) in copies


# The judging itself


def test_pooled_values_are_judged_in_rising_order_and_to_the_tolerance():
    values = tuple(
        Value(section, 1, "Re", "A1", number, number, None, "ok", "Re", "")
        for section, number in [("turbulent", 9000.0), ("laminar", 1030.0)]
    )
    result = Result(file="", lab="lab", status="graded", score=1, max_score=1, values=values)
    key = {"lab": "lab", "reference": {"*": {"Re": [9000, 1000]}}}
    assert misread(result, key)
    assert misread(result, key | {"tolerance": 0.05}) is None
    assert misread(replace(result, values=values[:1]), key | {"tolerance": 0.05})


def test_only_what_was_left_out_may_be_called_missing():
    finding = Finding("missing-result", "error", "laminar", "u_Re", (), (), "")
    result = Result(file="", lab="lab", status="graded", score=0, max_score=1, findings=(finding,))
    key = {"lab": "lab", "reference": {"laminar": {}}, "mistakes": []}
    assert false_charges(result, key, set()) == [finding]
    assert false_charges(result, key, missing(result)) == []
    assert false_charges(result, key | {"absent": ["laminar.u_Re"]}, set()) == []
    assert false_charges(result, key | {"given": ["laminar.u_Re"]}, missing(result)) == [finding]


def test_a_key_gives_the_lab_and_the_settings():
    key = {"options": ["--lab", "pipe-friction", "--set", "D=6mm", "--set", "L=0.6m"]}
    assert options_of(key) == {"lab": "pipe-friction", "settings": {"D": "6mm", "L": "0.6m"}}
