"""Each fault is found once, at its line."""

import tomllib

import pytest

from grader.authoring.places import key_lines
from grader.authoring.starter import starter
from grader.authoring.validation import validate
from grader.rubric.load import rubric_text, shipped

LAB = """\
format = 1
id = "lab"
name.en = "Lab"
criteria.all = { name.en = "All", points = 1 }
[sections.s]
kind = "series"
name.en = "S"
[sections.s.quantities]
L = { unit = "m", reading = true }
d = { unit = "mm" }
t = { unit = "s" }
T = { unit = "°C" }
Tk = { unit = "K" }
P = { unit = "W" }
hours = { unit = "h" }
angle = { unit = "°" }
"""
NEXT = 17
CHILD = 'format = 1\nextends = "pipe-friction"\n'


@pytest.fixture
def problems(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def found(text):
        (tmp_path / "lab.toml").write_text(text, encoding="utf-8")
        result = validate("lab.toml")
        assert all(problem.render("pl") != problem.render("en") for problem in result)
        return [problem.render("en") for problem in result]

    return found


@pytest.mark.parametrize("lab", shipped())
def test_every_shipped_rubric_and_its_starter_are_valid(lab, problems):
    assert [problem.render("en") for problem in validate(lab)] == []
    assert problems(starter(lab, "pl")) == []


@pytest.mark.parametrize(
    ("unit", "formula"),
    [
        *[("m/s", "L / t"), ("m/s²", "4 * pi^2 * L / t^2"), ("s", "sqrt(t * t)"), ("m", "0.5")],
        *[("kWh", "P / 1000 * hours"), ("mm", "2000 * L"), ("m", "L + d / 1000"), ("mm", "2 * d")],
        *[("m²", "pi * (d / 1000)^2 / 4"), ("%", "100 * L / L"), ("min", "t / 60")],
        *[("°C", "T + 60"), ("K", "T + 273.15"), ("K", "T - mean(T)"), ("m/s", "slope(L, t)")],
        *[("kg/m³", "water_density(T)"), ("kg/m³", "water_density(Tk - 273.15)")],
        *[("1", "slope(ln(t), ln(L))"), ("m", "if(t > 2, L, 0)"), ("m", "(L^3)^(1/3)")],
        *[("1", "sin(angle * pi / 180)"), ("1", "confuser(angle)"), ("m", "stdev(L) / count(L)")],
    ],
)
def test_a_sound_formula_passes(problems, unit, formula):
    assert problems(f'{LAB}x = {{ unit = "{unit}", formula = "{formula}" }}') == []


@pytest.mark.parametrize(
    ("keys", "kind", "words"),
    [
        ('unit = "m/s", formula = "L * t"', "error", "dimension is m·s, which"),
        ('formula = "L + t"', "error", "unlike dimensions: m and s"),
        ('formula = "exp(t)"', "error", "'exp' takes a value in '1'"),
        ('formula = "2^t"', "error", "'^' takes"),
        ('unit = "m²", formula = "circle_area(t)"', "error", "takes a value in 'm'"),
        ('unit = "m", accept = ["L", "t"]', "error", "accept[2]: the formula's dimension is s"),
        ('unit = "m", choices = [{ formula = "t" }]', "error", "choices[1].formula"),
        ('unit = "m", choices = [{ formula = "L", when = "L < t" }]', "error", "unlike"),
        ('uncertainty_of = ["L"], formula = "t"', "error", "the unit 'm'"),
        ('unit = "mm", formula = "2 * L"', "warning", "factor of 1000"),
        ('unit = "kWh", formula = "P * hours"', "warning", "factor of 0.001"),
        ('unit = "mm", formula = "L / 1000"', "warning", "factor of 1000"),
        ('unit = "m", formula = "L + d"', "warning", "differ by a factor of 1000"),
        ('unit = "m²", formula = "circle_area(d)"', "warning", "factor of 0.001"),
        ('unit = "kg/m³", formula = "water_density(Tk)"', "warning", "another scale"),
        ('formula = "sin(angle)"', "warning", "factor of 0.01745"),
        ('formula = "hour"', "error", "Did you mean 'hours'?"),
        ('formula = "sqr(2)"', "error", "Did you mean 'sqrt'?"),
        ('formula = "x"', "error", "x → x"),
        ('formula = "9**9**9"', "error", "no finite value"),
        ('unit = "m", formula = "L / 0 + ln(0)"', "error", "no finite value"),
        ('unti = "m", formula = "L"', "error", "Did you mean 'unit'?"),
        ('unit = 3, formula = "L"', "error", "a text in quotes"),
        ('name = "x"', "error", "a text by language"),
        ('unit = "blorp"', "error", "unknown unit"),
        ('unit = "m", units = ["s"]', "error", "cannot be converted"),
        ('unit = "m", value = 3, range = ["1 mm", "9 mm"]', "error", "3 m is outside"),
        ("range = [2, 1]", "error", "first limit"),
        ("range = [1]", "error", "a pair"),
        ("tolerance = 5", "error", "from 0 to 1"),
        ("tolerance = nan", "error", "finite number"),
        ('code = "wrong-valeu"', "error", "Did you mean 'wrong-value'?"),
        ('slips = [{ code = "wrong-sing", formula = "L", why.en = "" }]', "warning", "wrong-sign"),
        ('slips = [{ code = "own", formula = "L" }]', "error", "'why' is missing"),
    ],
)
def test_a_faulty_quantity(problems, keys, kind, words):
    (found,) = problems(f"{LAB}x = {{ {keys} }}")
    assert found.startswith(f"lab.toml:{NEXT}: {kind}: sections.s.quantities.x") and words in found


def test_a_slip_may_have_any_dimension_and_a_code_of_its_own(problems):
    slip = '{ code = "own", formula = "L + t", why.en = "No." }'
    assert problems(f"{LAB}x.slips = [{slip}]\n[codes]\nown.weight = 2") == []


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("criteria.flow.points = -1", "negative"),
        ("criteria.flwo.name.en = 'Flow'", "'points' is missing"),
        ("criteria.flow.requires = ['lamda']", "Did you mean 'lambda'?"),
        ("criteria.flow.checks = 'chart'", '"charts"'),
        ("codes.unit-lable.weight = 1", "Did you mean 'unit-label'?"),
        ("charts.both.x = 'Ree'", "Did you mean 'Re'?"),
        ("sections.setup.quantities.D.value = 3", "outside"),
        ("quantities.v.formula = 'Q * A'", "quantities.v.formula: the formula's dimension"),
        ("grades = { pass = 50, good = 75 }", "begin at 0"),
        ("grades = { fail = 0, pass = 0.5 }", "percentages"),
        ("grades = { fail = 0, pass = 150 }", "from 0 to 100"),
        ("grades = { fail = 0, pass = 50, good = 50 }", "same percentage"),
        ("grades = { 2.0 = 0, 3.0 = 50 }", 'in quotes: "3.5"'),
        ("name = ", "not valid TOML"),
    ],
)
def test_a_faulty_extension(problems, text, words):
    (found,) = problems(f"{CHILD}{text}\n")
    assert found.startswith("lab.toml:3: error: ") and words in found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("quantities.L.range = [0.1, 5]", "set in sections.setup.quantities.L"),
        ("quantities.lamda.tolerance = 0.1", "Did you mean 'lambda'?"),
        ("sections.setup.quantities.d.value = 0.004", "Did you mean 'D'?"),
    ],
)
def test_a_change_that_changes_nothing(problems, text, words):
    (found,) = problems(f"{CHILD}{text}\n")
    assert found.startswith("lab.toml:3: warning: ") and words in found


def test_an_inherited_definition_is_blamed_in_the_file_that_holds_it(problems):
    (found,) = problems(CHILD + "sections.setup.quantities.L.range = [1, 3]")
    file, line = found.split(":")[:2]
    assert file == "pipe-friction"
    assert '"400 mm"' in rubric_text(file).split("\n")[int(line) - 1]


def test_all_faults_come_in_one_run_in_the_order_of_the_file(problems):
    text = '''\
a.formula = "b"
b.formula = "a"
c.formula = "c"
e.name.en = """
[not.a.table]
# nor = a comment"""
"e".choices = [  # ]
  { formula = "1" },

  { formula = "nothing", wen = "L > 1" },
]
[[sections.s.remarks]]
code = "one"
quantity = "L"
when = "L > 1"
text.en = "Fine."
[[sections.s.remarks]]
code = "two"
quantity = "L"
when = "L > t"
text.en = "Not so."
'''
    lines = [int(found.split(":")[1]) - NEXT for found in problems(LAB + text)]
    assert lines == [0, 2, 9, 9, 19]


def paths(value, path=()):
    items = value.items() if isinstance(value, dict) else ()
    for key, item in enumerate(value) if isinstance(value, list) else items:
        yield (*path, key)
        yield from paths(item, (*path, key))


@pytest.mark.parametrize("lab", shipped())
def test_every_key_that_tomllib_reads_has_a_line(lab):
    text = rubric_text(lab)
    assert set(key_lines(text)) == set(paths(tomllib.loads(text)))


@pytest.mark.parametrize("wrong", ["1", "'x'", "[]", "{}", "[{}]", "true", "1979-05-27"])
def test_a_value_of_any_type_anywhere_is_reported_or_accepted(problems, wrong):
    lines = starter(None, "en").split("\n")
    for index, line in enumerate(lines):
        if " = " in line:
            changed = [*lines[:index], f"{line.split(' = ')[0]} = {wrong}", *lines[index + 1 :]]
            found = problems("\n".join(changed))
            assert found or wrong != "1979-05-27"
    for key in ("sections", "criteria", "quantities", "extends", "sections.s", "what_ifs"):
        assert problems(f"format = 1\n{key} = {wrong}")
