from math import hypot, pi, sqrt

import pytest
from fluids.friction import Colebrook

import reference
from tests.conftest import ROOT, labgrade
from tests.lookup.conftest import as_json, refusal, run

EXAMPLE = ROOT / "docs/pipeline.toml"
PIPE = 'type = "pipe"; length = "10 m"; diameter = "50 mm"; roughness = 0'
WIDE = PIPE.replace("50 mm", "100 mm")
SYRUP = 'density = "1000 kg/m3"\nkinematic_viscosity = "1000 cSt"'


def example_loss(Q=0.005, T=20, L=120, D=0.08, valve=4.5, d=0.05):
    rho, mu = 998.29 - 0.21 * (T - 20), 0.001003 * (979 / 1003) ** (T - 20)

    def loss(area, zeta=0, length=0, diameter=1, roughness=0):
        v = Q / area
        friction = Colebrook(rho * v * diameter / mu, roughness / diameter)
        return (zeta + friction * length / diameter) * rho * v**2 / 2

    main, coil, channel = pi * D**2 / 4, pi * d**2 / 4, 0.005
    steps = 0.38 - 0.4 * (coil / main - 0.3) + (1 - coil / channel) ** 2
    bend = 0.15 - 0.03 * (0.16 / D - 2)
    return (
        loss(main, 0.5 + 4 * bend + valve, L, D, 0.15e-3)
        + loss(coil, steps, 15 * (1 + 3.54 * d / 0.6), d, 1.5e-6)
        + loss(channel, 1, 8, 0.2 / 3, 0.05e-3)
    )


def test_the_example_agrees_with_an_independent_calculation():
    found, dp = as_json("pipeline", EXAMPLE), example_loss()
    inputs = {
        "Q": (0.005, 0.4 / 3600), "T": (20, 1), "L": (120, 0.5),
        "D": (0.08, 5e-4), "valve": (4.5, 0.5), "d": (0.05, 5e-4),
    }  # fmt: skip
    parts = {k: (example_loss(**{k: x + u / 1e4}) - dp) * 1e4 for k, (x, u) in inputs.items()}
    assert found["loss"] == pytest.approx({"value": dp, "u": hypot(*parts.values())}, rel=1e-4)
    assert found["budget"]["flow"] == pytest.approx((parts["Q"] / found["loss"]["u"]) ** 2, 1e-3)
    cost = 0.005 * dp / 0.7 * 6 * 1.1
    # The flow enters the power twice: by itself and through the loss.
    parts["Q"] += dp * 0.4 / 18
    spread = cost * hypot(hypot(*parts.values()) / dp, 3 / 70)
    assert found["yearly_cost"] == pytest.approx({"value": cost, "u": spread}, rel=1e-4)
    assert (found["currency"], found["warnings"]) == ("zł", [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1250"])
def test_notepad_encodings(tmp_path, encoding):
    path = tmp_path / "line.toml"
    path.write_bytes(EXAMPLE.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert as_json("pipeline", path) == as_json("pipeline", EXAMPLE)


def test_text_in_a_polish_console():
    text = labgrade("pipeline", EXAMPLE, "--lang", "pl", encoding="cp852").stdout
    assert "2230 +/- 180 zł" in text and max(map(len, text.splitlines())) <= 80


@pytest.mark.parametrize(
    "flow", ["2 ± 0,1 l/s", "(7.2 +- 0.36) m³/h", "2 l/s +/- 6 l/min", "7 200 l/h ± 5 %"]
)
def test_ways_to_write_an_uncertainty(line_file, flow):
    found = as_json("pipeline", line_file(PIPE, top=f'flow = "{flow}"'))
    assert found["flow"] == pytest.approx({"value": 2e-3, "u": 1e-4})


@pytest.mark.parametrize(
    ("shape", "area", "diameter", "constant"),
    [
        ('"square"; side = "1 m"', 1, 1, 57),
        ('"rectangle"; width = "2 m"; height = "1 m"', 2, 4 / 3, 62),
        ('"ellipse"; width = "2 m"; height = "1 m"', pi / 2, 1.297, 68),
        ('"triangle"; side = "1 m"', sqrt(3) / 4, 0.5774, 53),
        ('"annulus"; diameter = "2 m"; inner_diameter = "1.8 m"', 0.19 * pi, 0.2, 96),
        ('"slot"; width = "1 m"; gap = "1 cm"', 0.01, 0.02, 96),
        ('"half-pipe"; diameter = "1 m"', pi / 8, 1, 64),
        ('"film"; width = "1 m"; depth = "1 cm"; laminar_constant = 96', 0.01, 0.04, 96),
        ('"other"; area = "1 m2"; perimeter = "5 m"', 1, 0.8, 64),
    ],
)
def test_laminar_flow_in_every_shape(line_file, shape, area, diameter, constant):
    pipe = f'type = "pipe"; length = "1 m"; roughness = 0; shape = {shape}'
    loss = as_json("pipeline", line_file(pipe, fluid=SYRUP))["loss"]["value"]
    assert loss == pytest.approx(constant * 0.002 / area / diameter**2 / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("before", "fitting", "after", "zeta"),
    [
        (PIPE, '"tee-joining"', PIPE, 3),
        (PIPE, '"valve"', PIPE, 3.4),
        (PIPE, '"fitting"; zeta = "4,5 ± 10 %"', PIPE, 4.5),
        (PIPE, '"sharp-elbow"', PIPE, 1.17),
        (PIPE, '"sharp-elbow-coarse"; angle = "60°"', PIPE, 0.55),
        (PIPE, '"sharp-elbow-by-diameter"', PIPE, 1.1),
        (PIPE, '"bend"; radius = "5 cm"; angle = 180', PIPE, 0.35),
        (PIPE, '"diffuser"; angle = 20', WIDE, 0.41 * 0.5625),
        (WIDE, '"confuser"; angle = 30', PIPE, 0.24),
        (WIDE, '"contraction-gradual"', PIPE, 0.1),
        (WIDE, '"valve"; zeta = 2; diameter = "5 cm"', WIDE, 2),
    ],
)
def test_fittings_take_the_greater_velocity(line_file, before, fitting, after, zeta):
    found = as_json("pipeline", line_file(before, f"type = {fitting}; count = 2", after))
    dynamic = 500 * (0.002 / (pi * 0.025**2)) ** 2
    assert found["elements"][1]["loss"]["value"] == pytest.approx(2 * zeta * dynamic)
    assert not any("section" in warning["message"] for warning in found["warnings"])


def test_every_name_of_the_tables_is_documented():
    page = (ROOT / "docs/lookup.md").read_text("utf-8")
    names = (*reference.ROUGHNESS, *reference.LOSS_COEFFICIENTS)
    assert [name for name in names if f"`{name}`" not in page] == []


@pytest.mark.parametrize(
    ("fluid", "density"),
    [
        ('name = "oil"\ntemperature = "313,15 K"', 876),
        ('name = "air"\ntemperature = "0 °C"\npressure = "2 atm"', 2.586),
    ],
)
def test_fluids_by_temperature(line_file, fluid, density):
    found = as_json("pipeline", line_file(PIPE, fluid=fluid))
    assert found["density"]["value"] == pytest.approx(density)


@pytest.mark.parametrize(
    ("element", "keys", "words"),
    [
        ('type = "sharp-elbow"; angle = 120', {}, "Element 2: the table covers 20–90°"),
        ('type = "bend"; radius = "1 m"', {}, "R/d 0.75–5"),
        (WIDE, {}, "no contraction or expansion"),
        ('type = "outlet"', {"fluid": SYRUP}, "the flow is laminar"),
        (PIPE, {"top": 'flow = "0.12 l/s"'}, "Elements 1, 2: the flow is transitional"),
        (PIPE, {"top": 'flow = "0.09 ± 0.01 l/s"'}, "where λ jumps"),
        (PIPE, {"top": 'flow = "9 l/s"\ncorrelation = "blasius"'}, "needs Re ≤ 100000"),
        (PIPE, {"top": 'flow = "1 m3/s"', "fluid": 'name="air"\ntemperature="9 C"'}, "Mach"),
        (PIPE + '; name = "[red]\\u001b"', {}, "[red]\\x1b"),
    ],
)
def test_warnings_and_names_are_plain_text(line_file, element, keys, words):
    done = run("pipeline", line_file(PIPE, element, **keys))
    assert words in " ".join(done.stdout.split()) and (done.exit_code, done.stderr) == (0, "")


@pytest.mark.parametrize(
    ("element", "keys", "words"),
    [
        (PIPE.replace("length", "lenght"), {}, ":12: elements[2].lenght: the key"),
        (PIPE.replace("type", "typ"), {}, "Did you mean 'type'?"),
        ('type = "vlave"', {}, "Did you mean 'valve'?"),
        (PIPE.replace("roughness = 0", 'material = "coper"'), {}, "Did you mean 'copper'?"),
        (PIPE.replace("; roughness = 0", ""), {}, "one of 'material' and 'roughness'"),
        (PIPE.replace('"50 mm"', "50"), {}, "needs a unit"),
        (PIPE.replace("50 mm", "50 kg"), {}, "'kg' is not a unit"),
        (PIPE.replace("50 mm", "-5 mm"), {}, "must be positive"),
        (PIPE.replace("50 mm", "5 ± -1 mm"), {}, "not negative"),
        (PIPE.replace("10 m", "1,000.5 m"), {}, "not a unit"),
        (PIPE.replace("= 0", '= "1 m"'), {}, "would fill the pipe"),
        (PIPE + '; coil_diameter = "1 cm"', {}, "diameter of a turn"),
        ('type = "confuser"; angle = 9; outlet_diameter = "1 m"', {}, "must narrow"),
        ('type = "sudden-expansion"', {}, "'outlet_diameter' is missing"),
        ('type = "fitting"; zeta = nan', {}, "not a value"),
        ('type = "outlet"; count = 1.5', {}, "whole number"),
        (PIPE, {"top": "format = 2"}, ":1: format:"),
        (PIPE, {"top": "flow = 2 l/s"}, "needs quotes"),
        (PIPE, {"fluid": 'name = "water"\ntemperature = "120 °C"'}, "from 5 to 95 °C"),
        (PIPE, {"pump": "efficiency = 70"}, "pump.efficiency"),
        (PIPE, {"pump": 'efficiency = "0.7 ± 5 %"'}, "pump.efficiency"),
        (PIPE, {"pump": 'efficiency = 1\nprice = "1 zł/kWh ± 5 gr/kWh"'}, "gr/kWh"),
    ],
)
def test_a_fault_is_named_with_its_place(line_file, element, keys, words):
    message = refusal("pipeline", line_file(PIPE, element, **keys))
    assert words in message and "line.toml" in message


def test_a_file_that_is_no_pipeline(tmp_path):
    assert "cannot be read" in refusal("pipeline", tmp_path)
    assert "not a pipeline" in refusal("pipeline", ROOT / "submissions_example/team.xlsx")
