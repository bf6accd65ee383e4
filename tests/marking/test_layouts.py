"""Ways of building a workbook that the model-written cases do not all cover."""

import datetime
import re

import openpyxl
import pytest

from grader import check
from tests.conftest import assert_flawless, column, errors, findings
from tests.synthetic import (
    Item,
    calculate,
    grid,
    lay_out,
    team,
    with_formula,
    write,
    write_csv,
    write_grid,
)

SERIES = ("laminar", "turbulent")


def assert_read_rightly(result, tables=None):
    assert_flawless(result)
    values = calculate(tables or team())
    for section in SERIES:
        wanted = [x for (s, name, _), x in values.items() if (s, name) == (section, "lambda")]
        assert column(result, section, "lambda") == pytest.approx(wanted, rel=0.005)


def relabelled(tables, labels):
    for table in tables.values():
        for name, item in table.items():
            item.label = labels.get(name, item.label)
    return tables


def changed(path, **cells):
    """Overwrite cells in a workbook of pasted values."""
    book = openpyxl.load_workbook(write_grid(path, grid(team())))
    for address, value in cells.items():
        book.active[address] = value
    book.save(path)
    return path


@pytest.mark.parametrize(
    "labels",
    [
        {"dp": "∆p", "dh": "delta h", "v": "w", "A": "S", "rho": "ro", "mu": "mi"},
        {"dp": "\\Delta P", "dh": "Dh", "v": "u", "A": "F", "Q": "V z kropką", "u_Q": "u(V')"},
        {"dp": "spadek\xa0cisnienia", "v": "predkosc\nsrednia", "Re": "liczba Rejnoldsa"},
        {"u_Q": "δQ", "u_v": "δv", "u_Re": "δRe", "u_lambda": "δλ", "Q": "Q"},
        {
            name: f"kol. {n}"
            for n, name in enumerate(("dh", "v", "Re", "lambda", "u_v", "u_lambda"))
        },
        {"h1": "góra", "h2": "dół", "V": "nalane", "t": "ile trwało"},
    ],
)
def test_labels(mark, labels):
    assert_read_rightly(mark(relabelled(team(), labels)))


@pytest.mark.parametrize("form", ["{} ({})", "{} / {}", "{}, {}", "{} w {}", "{}"])
def test_units_in_any_form_or_none(mark_cells, form):
    def rewritten(text):
        return re.sub(r"(.*) \[(.*)\]", lambda match: form.format(*match.groups()), text)

    assert_read_rightly(
        mark_cells({p: rewritten(v) if isinstance(v, str) else v for p, v in grid(team()).items()})
    )


def test_series_without_any_headers(mark_cells):
    headers = {15, 28}
    assert_read_rightly(
        mark_cells({p: v for p, v in grid(team()).items() if p[1] + 1 not in headers})
    )


def test_a_wrong_value_under_a_nameless_header_is_still_explained(mark):
    tables = with_formula(team(), "turbulent", "lambda", "[D]*[dp]/(2*[L]*[rho]*[v]^2)")
    tables["turbulent"]["lambda"].label = "nasze"
    assert errors(mark(tables)) == [("fanning-factor", "turbulent", "lambda")]


def test_minutes_and_seconds_in_two_columns(mark):
    tables = team()
    laminar = tables["laminar"]
    times = laminar["t"].content
    parts = {
        "min": Item("czas", "min", [t // 60 for t in times]),
        "sec": Item("czas", "s", [t % 60 for t in times]),
    }
    tables["laminar"] = {name: laminar[name] for name in ("h1", "h2", "V")} | parts | laminar
    del tables["laminar"]["t"]
    for item in tables["laminar"].values():
        item.content = (
            item.content.replace("[t]", "(60*{min}+{sec})")
            if isinstance(item.content, str)
            else item.content
        )
    assert_read_rightly(mark(tables))


def test_a_zero_flow_row_and_a_row_of_means_are_no_points(mark_cells):
    cells = {(s, r + (r >= 28), c): v for (s, r, c), v in grid(team()).items()}
    cells |= {("Arkusz1", 28, c): 0 for c in range(6)}
    cells |= {
        ("Arkusz1", 36, c): sum(cells["Arkusz1", r, c] for r in range(29, 36)) / 7
        for c in range(14)
    }
    assert_read_rightly(mark_cells(cells))


def test_an_abandoned_copy_of_the_sheet_is_left_out(mark_cells):
    old = grid(with_formula(team(), "laminar turbulent", "Q", "{V}/{t}"), sheet="stare")
    result = mark_cells(old | grid(team()))
    assert_read_rightly(result)
    assert findings(result, "ignored-sheet")


def test_two_versions_with_nothing_to_choose_by_go_to_review(mark_cells):
    cells = grid(with_formula(team(), "laminar turbulent", "Q", "{V}/{t}"), sheet="Arkusz2") | grid(
        team()
    )
    assert mark_cells(cells).status == "needs-review"
    assert_read_rightly(mark_cells(cells, mapping={"laminar.t": "Arkusz1!D16:D22"}))


def test_a_number_turned_into_a_date_is_reported_with_its_cell(tmp_path):
    result = check(changed(tmp_path / "team.xlsx", A17=datetime.date(2026, 1, 27)))
    assert [f.cells for f in findings(result, "number-as-date")] == [("Arkusz1!A17",)]
    assert (result.status, errors(result)) == ("needs-review", [])


def test_an_error_value_is_charged_once_and_only_where_it_matters(tmp_path):
    result = check(
        changed(tmp_path / "team.xlsx", H17="#REF!", I17="#REF!", J17="#REF!", Z50="#DIV/0!")
    )
    assert errors(result) == [("formula-error", "laminar", "v")]


def test_a_stray_far_cell_changes_nothing(tmp_path):
    assert_read_rightly(check(changed(tmp_path / "team.xlsx", XFD1048576=1)))


def test_formulas_without_stored_values_are_computed(tmp_path):
    book = openpyxl.load_workbook(write(tmp_path / "team.xlsx", team()))
    book.save(tmp_path / "team.xlsx")
    assert_read_rightly(check(tmp_path / "team.xlsx"))


def test_a_formula_that_cannot_be_computed_is_no_blank_answer(tmp_path):
    result = check(changed(tmp_path / "team.xlsx", B53='=INDIRECT("B"&52)'))
    assert (result.status, errors(result)) == ("needs-review", [])


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8-sig", ";"), ("utf-16", "\t"), ("utf-8", ",")]
)
def test_csv_whatever_its_name(tmp_path, encoding, delimiter):
    assert_read_rightly(
        check(write_csv(tmp_path / "team.xls", grid(team(), digits=5), encoding, delimiter))
    )


def test_each_what_if_is_checked_in_its_own_regime(mark_cells):
    hot = team()
    for name, value in {"T": 100, "rho": 840, "mu": 0.01718}.items():
        hot["pipeline"][name].content = [value]
    beside = {(s, r, 2): v for (s, r, c), v in grid(hot).items() if r > 39 and c == 1}
    assert errors(mark_cells(grid(team()) | beside)) == [("wrong-regime", "pipeline-2", "lambda")]


def test_unfindable_readings_go_to_review_and_a_sidecar_settles_them(tmp_path):
    tables = team()
    tables["turbulent"] = {name: tables["turbulent"][name] for name in ("gauge", "V", "t")}
    for name, item in tables["turbulent"].items():
        item.label, item.unit = f"kolumna {name[0]}{name[0]}x", ""
        item.content = [x * (1 / 6894.757 if name == "gauge" else 1) for x in item.content]
    path = write(tmp_path / "team.xlsx", tables)
    (finding,) = [f for f in findings(check(path), "needs-review") if f.severity == "warning"]
    assert '--map "turbulent.' in finding.message
    sidecar = 'format = 1\n[map]\nturbulent.dp = "A29:A35 psi"\n'
    sidecar += 'turbulent.V = "B29:B35"\n"turbulent.t" = "Arkusz1!C29:C35"\n'
    (tmp_path / "team.labgrade.toml").write_text(sidecar, encoding="utf-8-sig")
    result = check(path)
    assert result.status == "graded"
    assert column(result, "turbulent", "lambda")[0] == pytest.approx(
        calculate(team())["turbulent", "lambda", 0]
    )


def test_results_that_fit_the_theory_better_than_our_reading_go_to_review(mark_cells):
    tables = team()
    del tables["laminar"]["dh"]
    with_formula(tables, "laminar", "dp", "[rho]*9.81*([h1]-[h2])")
    with_formula(tables, "laminar", "u_lambda", "[lambda]*0.05")
    cells = grid(tables)
    places = lay_out(tables)[1]
    for point in range(7):
        cells[places["laminar", "h2", point]] = 0.1 * point
    result = mark_cells(cells)
    assert result.status == "needs-review"
    assert "misread" in findings(result, "needs-review")[0].message
