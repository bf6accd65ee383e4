"""How a workbook is laid out must not change what is found in it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader import check
from tests.synthetic import TITLES, grid, team, with_formula, write, write_grid

MISTAKES = [
    (),
    (("laminar turbulent", "lambda", "[D]*[dp]/(2*[L]*[rho]*[v]^2)"),),
    (("setup", "A", "PI()*[D]^2"), ("pipeline", "power", "[Q]*[dp]")),
    (
        ("turbulent", "lambda_blasius", "0.3164/SQRT([Re])"),
        ("laminar", "u_Q", "[Q]*([u_V]/[V]+[u_t]/[t])"),
    ),
    (("laminar", "dp", "[rho]*9.81*[h1]"), ("pipeline", "lambda", "0.3164/[Re]^0.25")),
]
UNITS = {
    "cm": ["cm", "mm", "m"], "mm": ["mm", "m"], "l": ["l", "ml", "m³"], "km": ["km", "m"],
    "bar": ["bar", "mbar", "kPa"], "Pa": ["Pa", "kPa"], "m³/s": ["m³/s", "ml/s", "l/min"],
    "m³/h": ["m³/h", "l/s"], "Pa·s": ["Pa·s", "mPa·s"], "W": ["W", "kW"], "kWh": ["kWh", "MWh"],
}  # fmt: skip


def faulty(seed, mistakes):
    tables = team(seed)
    tables["turbulent"]["t"].content[2] *= 1.4
    for mistake in mistakes:
        with_formula(tables, *mistake)
    return tables


def outcome(result):
    found = [
        (f.code, f.severity, f.section or "", f.quantity or "", f.points) for f in result.findings
    ]
    return result.status, result.score, sorted(found)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("invariance")


@settings(max_examples=40)
@given(
    seed=st.integers(1, 50),
    mistakes=st.sampled_from(MISTAKES),
    layout=st.sampled_from(["stacked", "beside", "transposed", "sheets"]),
    corner=st.tuples(st.integers(0, 60), st.integers(0, 30)),
    order=st.permutations(list(TITLES)),
    sheet=st.sampled_from(["Sheet1", "ćw. 3", "it's ours", "A1", "2026"]),
    units=st.fixed_dictionaries({unit: st.sampled_from(others) for unit, others in UNITS.items()}),
    pasted=st.booleans(),
)
def test_findings_survive_any_rearrangement(
    folder, seed, mistakes, layout, corner, order, sheet, units, pasted
):
    expected = outcome(check(write(folder / "plain.xlsx", faulty(seed, mistakes))))
    tables = faulty(seed, mistakes)
    tables = {section: tables[section] for section in order}
    for item in (item for table in tables.values() for item in table.values()):
        item.unit = units.get(item.unit, item.unit)
    arranged = {"layout": layout, "corner": corner, "sheet": sheet}
    path = folder / "changed.xlsx"
    write_grid(path, grid(tables, **arranged)) if pasted else write(path, tables, **arranged)
    assert outcome(check(path)) == expected


@pytest.mark.parametrize("mistakes", MISTAKES)
def test_findings_survive_renaming_the_sheets_and_turning_them_over(tmp_path, mistakes):
    cells = grid(faulty(1, mistakes), layout="sheets")
    names = {title: f"Arkusz{number}" for number, title in enumerate(TITLES.values(), 1)}
    turned = {(names[name], column, row): value for (name, row, column), value in cells.items()}
    plain, changed = write_grid(tmp_path / "a.xlsx", cells), write_grid(tmp_path / "b.xlsx", turned)
    assert outcome(check(changed)) == outcome(check(plain))
