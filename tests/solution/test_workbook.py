import openpyxl
import pytest

from grader import check
from grader.rubric.load import load_rubric
from tests import synthetic
from tests.conftest import assert_flawless
from tests.solution.helpers import (
    LABS,
    cell_values,
    complaints,
    needs_sample,
    needs_soffice,
    recalculated,
    sample_of,
    write_solution,
)
from tests.solution.test_solve import PENDULUM, pendulum

ROUND_TRIPS = [(lab, language) for lab in LABS for language in ("en", "pl")]


def assert_full_marks(path, lab):
    result = check(path)
    assert (result.lab, complaints(result)) == (lab, [])
    assert_flawless(result)
    criteria = load_rubric(lab).keys.criteria.values()
    assert result.score == sum(c.points for c in criteria if c.checks != "teacher")


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solutions")
    paths = {
        (lab, language): write_solution(
            sample_of(lab), folder / f"{lab}-{language}.xlsx", language, lab=lab
        )
        for lab, language in ROUND_TRIPS
        if sample_of(lab)
    }
    paths["sums"] = write_solution(pendulum(folder), folder / "sums.xlsx", lab=PENDULUM)
    tables = synthetic.team()
    shared = {"u_D": "0.02 mm", "u_rho": 2}
    team = synthetic.write(folder / "team.xlsx", tables)
    paths["shared"] = write_solution(team, folder / "shared.xlsx", settings=shared)
    paths["stated"] = write_solution(team, folder / "stated.xlsx", settings={"laminar.u_dp": 30})
    cells = synthetic.grid(tables)
    del cells[synthetic.lay_out(tables)[1]["laminar", "t", 2]]
    paths["gap"] = write_solution(synthetic.write_grid(team, cells), folder / "gap.xlsx")
    return paths


@pytest.fixture(scope="module")
def computed(written, tmp_path_factory):
    paths = recalculated(list(written.values()), tmp_path_factory.mktemp("recalculated"))
    return dict(zip(written, paths, strict=True))


@pytest.mark.parametrize(("lab", "language"), ROUND_TRIPS)
def test_full_marks_as_written(written, lab, language):
    needs_sample(lab)
    assert_full_marks(written[lab, language], lab)


@needs_soffice
@pytest.mark.parametrize(("lab", "language"), ROUND_TRIPS)
def test_full_marks_after_libreoffice(computed, lab, language):
    needs_sample(lab)
    assert_full_marks(computed[lab, language], lab)


@needs_soffice
def test_formulas_come_to_the_cached_values(written, computed):
    for name, path in written.items():
        assert cell_values(computed[name]) == pytest.approx(cell_values(path)), name


def test_results_are_formulas(written):
    for name, sheet, data in (("shared", "Laminar flow", 4), ("sums", "Swings", 2)):
        header, first = openpyxl.load_workbook(written[name])[sheet].iter_rows(3, 4)
        typed = [a.value for a, b in zip(header, first, strict=True) if b.data_type != "f"]
        assert len(typed) == 1 + data < len(header) - 4
    fit = openpyxl.load_workbook(written["shared"])["Laminar flow"]["B13"].value
    assert fit.text.startswith("=SLOPE(LN(")


@pytest.mark.parametrize("name", ["shared", "stated"])
def test_full_marks_with_other_input_uncertainties(written, name):
    assert_full_marks(written[name], "pipe-friction")


def test_what_ifs_are_marked_as_variants(written):
    result = check(written["pipe-friction", "pl"])
    costs = {v.section: v.verdict for v in result.values if v.quantity == "cost"}
    assert costs == dict.fromkeys(["pipeline", "pipeline-2", "pipeline-3", "pipeline-4"], "ok")
