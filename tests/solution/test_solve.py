import json
import math
import statistics
from pathlib import Path

import pytest

from grader.solution.as_text import solution_text
from grader.solution.monte_carlo import sample
from grader.solution.solving import solve
from tests import synthetic
from tests.conftest import EXAMPLES, labgrade
from tests.solution.helpers import numbers, solved

PENDULUM = str(Path(__file__).with_name("pendulum.toml"))
LENGTHS, TIMES = [0.4, 0.6, 0.8, 1.0, 1.2], [12.75, 15.48, 18.02, 20.01, 22.05]


def write(tmp_path, tables):
    return synthetic.write(tmp_path / "team.xlsx", tables)


def pendulum(tmp_path):
    rows = [["Swings"], ["L [cm]", "t [s]"]]
    rows += [[100 * length, time] for length, time in zip(LENGTHS, TIMES, strict=True)]
    rows += [[], ["Clock"], ["beat [s]", 2]]
    cells = {("A", r, c): x for r, row in enumerate(rows) for c, x in enumerate(row)}
    return synthetic.write_grid(tmp_path / "pendulum.xlsx", cells)


def test_values_and_uncertainties_match_independent_arithmetic(tmp_path):
    tables = synthetic.team()
    document, expected = solved(write(tmp_path, tables)), synthetic.calculate(tables)
    for section in synthetic.SERIES:
        for quantity in ("Q", "Re", "lambda"):
            for field, name in (("reference", quantity), ("reference_u", f"u_{quantity}")):
                right = [expected[section, name, point] for point in range(7)]
                assert numbers(document, section, quantity, field) == pytest.approx(right)
    assert numbers(document, "pipeline", "cost") == pytest.approx([expected["pipeline", "cost", 0]])


def test_the_students_results_and_look_ups_change_nothing(tmp_path):
    right = solved(write(tmp_path, synthetic.team()))
    tables = synthetic.team()
    tables["setup"]["rho"].content, tables["setup"]["mu"].content = [1000.0], [0.00093]
    tables["pipeline"]["mu"].content = [0.074]
    synthetic.with_formula(tables, "laminar turbulent", "lambda", "[D]*[dp]/([L]*[rho]*[v]^2)")
    synthetic.with_formula(tables, "laminar turbulent", "u_Q", "[Q]*([u_V]/[V]+[u_t]/[t])")
    synthetic.with_formula(tables, "pipeline", "lambda", "0.3164/[Re]^0.25")
    assert solved(write(tmp_path, tables))["values"] == right["values"]


def test_readings_alone_are_enough(tmp_path):
    tables = synthetic.team()
    expected = synthetic.calculate(tables)
    bare = {
        section: {id: item for id, item in table.items() if not isinstance(item.content, str)}
        for section, table in tables.items()
    }
    document = solved(write(tmp_path, bare))
    assert numbers(document, "turbulent", "lambda")[3] == pytest.approx(
        expected["turbulent", "lambda", 3]
    )
    assert numbers(document, "pipeline", "dp") == pytest.approx([expected["pipeline", "dp", 0]])


def test_what_ifs(tmp_path):
    document = solved(write(tmp_path, synthetic.team()))
    (base,) = numbers(document, "pipeline", "dp")
    # Laminar flow ignores roughness, and its loss goes with the fourth power of the diameter.
    assert numbers(document, "pipeline-2", "roughness") == [0.00015]
    assert numbers(document, "pipeline-2", "dp") == pytest.approx([base])
    assert numbers(document, "pipeline-3", "dp") == pytest.approx([base / 1.25**4])
    assert numbers(document, "pipeline-4", "mu") == pytest.approx([0.01718])


def test_a_what_if_beyond_the_table_is_said(tmp_path):
    document = solved(write(tmp_path, synthetic.team()), settings={"pipeline.T": 100})
    assert any("T = 160 °C" in note and "outside" in note for note in document["notes"])
    assert numbers(document, "pipeline-4", "cost") == []
    assert len(numbers(document, "pipeline-3", "cost")) == 1


def test_what_is_missing_is_said_and_skipped(tmp_path):
    tables = synthetic.team()
    del tables["turbulent"], tables["pipeline"]["T"]
    document = solved(write(tmp_path, tables))
    assert "turbulent" not in document["sections"]
    assert len(numbers(document, "laminar", "lambda")) == 7
    assert numbers(document, "pipeline", "cost") == []
    notes = " ".join(document["notes"])
    assert "Turbulent flow: its data were not found" in notes
    assert '--set "pipeline.T=' in notes


def test_another_lab(tmp_path):
    document = solved(pendulum(tmp_path), lab=PENDULUM)
    g = [4 * math.pi**2 * length / (t / 10) ** 2 for length, t in zip(LENGTHS, TIMES, strict=True)]
    mean, spread = statistics.mean(g), statistics.stdev(g) / 5**0.5
    assert numbers(document, "swings", "u_g")[0] == pytest.approx(
        g[0] * math.hypot(0.002 / 0.4, 2 * 0.2 / 12.75)
    )
    assert numbers(document, "swings", "g_mean", "reference_u") == pytest.approx([spread])
    assert numbers(document, "clock", "rod") == pytest.approx([mean / math.pi**2])
    assert numbers(document, "clock-2", "u_rod") == pytest.approx([spread / math.pi**2 / 4])


def test_sampling_agrees_for_small_uncertainties_and_not_for_large(tmp_path):
    path = write(tmp_path, synthetic.team())

    def excess(**settings):
        spreads = sample(solve(path, settings=settings)).spreads
        item = next(item for item in spreads if item.key == "turbulent.lambda")
        return max(abs(s / u - 1) for s, u in zip(spreads[item], item.spreads, strict=True))

    assert 0 < excess() == excess() < 0.015
    assert excess(u_V="100 ml") > 0.2


@pytest.mark.parametrize("language", ["en", "pl"])
def test_text_fits_80_columns(language):
    solution = solve(EXAMPLES / "correct.xlsx")
    text = solution_text(solution, language, sample(solution))
    assert max(len(line.replace("\u0307", "")) for line in text.splitlines()) <= 80
    worked = "A = π · D² / 4 = π · 0.003² / 4 = 7.069e-6 m²"
    assert (worked.replace(".", ",") if language == "pl" else worked) in text


def test_command_gives_json():
    run = labgrade("solve", EXAMPLES / "readings-only.xlsx", "--format", "json", "--monte-carlo")
    document = json.loads(run.stdout)
    assert (run.returncode, document["schema"], document["lab"]) == (0, 1, "pipe-friction")
    rows = document["monte_carlo"]["values"]
    assert len(rows) > 50
    assert all(row["sampled_u"] == pytest.approx(row["linear_u"], rel=0.05) for row in rows)


def test_command_in_a_polish_code_page_does_not_load_numpy():
    run = labgrade(
        "solve",
        EXAMPLES / "correct.xlsx",
        "--lang=pl",
        encoding="cp1250",
        PYTHONPROFILEIMPORTTIME="1",
    )
    assert "Przepływ laminarny" in run.stdout
    assert max(map(len, run.stdout.splitlines())) <= 80
    assert "numpy." not in run.stderr


def test_wrong_calls_end_in_one_line(tmp_path):
    path = write(tmp_path, synthetic.team())
    before = path.read_bytes()
    for arguments, said in (
        ([tmp_path / "none.xlsx"], "none.xlsx"),
        ([path, "--format", "xlsx"], "-o solution.xlsx"),
        ([path, "-o", path], "another name"),
    ):
        run = labgrade("solve", *arguments)
        assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
        assert said in run.stderr
    assert path.read_bytes() == before


def test_a_mislabelled_reading_is_taken_in_its_true_unit(tmp_path):
    tables = synthetic.team()
    tables["turbulent"] = {name: tables["turbulent"][name] for name in ("gauge", "V", "t")}
    pascals = tables["turbulent"]["gauge"].content
    tables["turbulent"]["gauge"].content = [1000 * x for x in pascals]  # mbar under [bar]
    document = solved(write(tmp_path, tables))
    assert numbers(document, "turbulent", "dp") == pytest.approx(pascals)
    assert any("mbar" in note for note in document["notes"])


def test_a_shared_reading_has_one_error(tmp_path):
    path = tmp_path / "two.csv"
    rows = ["Q [l/min],Δh wide [mm],Δh bend [mm]", "10,12,30", "15,25,66", "20,41,118", "25,60,180"]
    path.write_text("\n".join(rows), encoding="utf-8")
    document = solved(path, lab=str(Path(__file__).with_name("shared-reading.toml")))
    flow = 10 / 60000
    for section, head in (("bend", 0.03), ("bend-2", 0.06)):
        k = (head - 0.012) * flow / (flow / 0.0003) ** 3 * 1e5
        # K goes with Q/Q³, so 1 % in Q makes 2 %, and not √10 %.
        assert numbers(document, section, "K")[0] == pytest.approx(k)
        assert numbers(document, section, "u_K")[0] == pytest.approx(0.02 * k)
        assert numbers(document, section, "u_Q") == []
