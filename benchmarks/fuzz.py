"""Feed the parsers mutated input: python -m benchmarks.fuzz [TARGET...] --seconds N

A LabgradeError is a right answer. Any other exception is a fault, and so is an input that takes
over two seconds of processor time. The same seed gives the same inputs.
"""

import argparse
import math
import re
import signal
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random

from grader import units
from grader.authoring.validation import validate
from grader.cohort.overrides import match_overrides, read_overrides
from grader.errors import LabgradeError
from grader.expressions.evaluation import evaluate
from grader.expressions.parsing import parse
from grader.expressions.tree import names
from grader.labels.prose import statements
from grader.labels.vocabulary import vocabulary
from grader.rubric.amounts import amount
from grader.rubric.load import load_rubric, rubric_text, shipped
from grader.sheets import formulas, read_bytes
from grader.sheets.model import Area
from grader.sheets.numbers import leading_number, parse_cell
from grader.sheets.ods_formulas import excel_formula
from grader.sidecar import read_sidecar, sidecar_path
from reference import RangeWarning

LIMIT_SECONDS = 2
EXAMPLE = Path(__file__).parent.parent / "submissions_example" / "polish-excel.csv"
TOKENS = (
    *"()[]{}\"'\\/*^+-=.,;:%$#!?_<>|&~ \t\r\n\0\x1b\xa0\u200b\u202e\ufeff\u0307\u2028",
    *"±−×·°²³⁻⁰½①٣９µΔλ√İßﬁ℃€😀",
    *re.split(" ", "0 -1 00 1e308 1e-320 1e999 1e99 1e-99 e-99 10^ 10^-99 ^9 ^-9 ** nan inf +/-"),
    *re.split(" ", "1,234 1.234,5 1:60 min mm kg/m3 degC dB mmH2O mln Ym9 ym9 u( () [] [-] sep="),
    *re.split(" ", "A1 $XFD$1048576 A:A 0:0 #REF! if( mean( sqrt( and True pi /0 {name}"),
    "9" * 400,
    "9" * 5000,
)
TOML_VALUES = (
    *re.split(" ", "0 -1 nan inf 1e308 true 2020-01-01 [] [[]] [{}] {} {a=1} [1,1] [nan,inf]"),
    *re.split(" ", '"" "." "a.b" "1/0" "1e308" [""] ["",""] ["x"] {en=""} {en="{"} "constants"'),
    "9" * 400,
    "0x" + "f" * 5000,
    "[" * 200 + "]" * 200,
    "{" + "a." * 2000 + "a=1}",
)
NUMBERS = (
    "1 234,5", "(250,0 ± 0,5) ml", "1,23(4)e-5", "48,5 cm ± 1 mm", "1:02,5 ± 0,2 s", "2 min 3 s",
    "1,23 ± 0,04·10^-5", "(1,2 ± 0,1)·10⁻⁵ m3/s", "250 ml ± 2 %", "$1,234.50", "ok. 10^(3)",
)  # fmt: skip
PROSE = ("T=22°C, ρ = 997,86 kg/m3", "y = 0,316x^-0,25", "Q·10^6, l/s", "u(V̇) [ml/s] (seria 2)")
UNITS = ("m3/s", "kg/(m·s)", "st. C", "mm H2O", "1e-6 m2/s", "tys. zł/rok", "kN*m^2", "degF", "%")
SHEET_FORMULAS = (
    "0.316/A1^0.25*LOG10($B$2)", "ROUND('a''b'!A1:B9*1.2*10^-3,2)", 'IF(rho>5%,"x",SUM(C:C,1:2))',
    "[1]S!A1+T[x]+#REF!", "of:=SUM([$'a b'.A1:.B2];[.$C$3])",
)  # fmt: skip
SIDECAR = 'format = 1\nlab = "pendulum"\n[set]\nD = "3 mm"\nL = 0.5\n[map]\na.t = "S!B2:B9"\n'
OVERRIDES = (
    "submission;values;charts;waive;comment;grade;version\n"
    "ann;1,5;2;wrong-value:a.t;ok;4,5;v1-ab12\n?ukasz;;0;;;3.maj;\n'ann.xlsx;x;;;;;\n"
)


def mutated(random: Random, corpus: Sequence[str]) -> str:
    text = random.choice(corpus)
    for _ in range(random.choice((1, 1, 2, 3, 6))):
        start = random.randint(0, len(text))
        end = start + random.choice((0, 0, 1, 2, 5))
        other = random.choice(corpus)
        spliced = other[random.randint(0, len(other)) :][:40]
        piece = random.choice(("", spliced, text[start:end], *random.choices(TOKENS, k=3)))
        if random.random() < 0.08:
            piece = (piece * random.choice((3, 10, 30, 300, 30_000)))[:32_767]  # a full Excel cell
        text = text[:start] + piece + text[end:]
    return text


def mutated_toml(random: Random, text: str) -> str:
    """Mostly still TOML, so that the code behind tomllib is reached."""
    lines = text.split("\n")
    for _ in range(random.choice((1, 1, 2, 4))):
        at = random.randrange(len(lines))
        line, choice = lines[at], random.random()
        if choice < 0.3 and "=" in line:
            lines[at] = f"{line.partition('=')[0]}= {random.choice(TOML_VALUES)}"
        elif choice < 0.7 and (quoted := re.findall(r'"([^"]+)"', line)):
            old = random.choice(quoted)
            new = mutated(random, [old]) if choice < 0.55 else random.choice(_strings())
            lines[at] = line.replace(f'"{old}"', f"'''{new}'''", 1)
        elif choice < 0.9:
            lines[at] = random.choice(("", random.choice(lines), f"{line}\n{random.choice(lines)}"))
        else:
            lines[at] = mutated(random, [line])
    return "\n".join(lines)


@cache
def _strings(key: str = r"\w+") -> list[str]:
    """The texts that the shipped rubrics give to a key."""
    lines = re.findall(rf"\b{key} *= *(\[.*|\".*?\")", "\n".join(map(rubric_text, shipped())))
    return sorted({text for line in lines for text in re.findall(r'"([^"]+)"', line)})


def _encoded(random: Random, text: str) -> bytes:
    data = text.encode(random.choice(("utf-8", "utf-8-sig", "utf-16", "cp1250")), "replace")
    return data[: random.randint(0, len(data))] if random.random() < 0.1 else data


def _csv(random: Random, file: Path) -> None:
    table = EXAMPLE.read_bytes().decode("cp1250", "replace")
    corpus = (table, table.replace(";", "\t"), 'sep=,\nt,"V, l"\n"1,5",=A3*2\n2,="3"\n')
    file.write_bytes(_encoded(random, mutated(random, (*corpus, ";".join(NUMBERS)))))
    try:
        read_bytes(file.read_bytes())
    except LabgradeError as error:
        if error.message.key == "read.damaged" and error.__cause__:
            raise error.__cause__ from None  # a crash that the reader's safety net caught
        raise


def _numbers(random: Random, file: Path) -> None:
    text, decimal = mutated(random, NUMBERS), random.choice(("", ",", "."))
    leading_number(text, decimal)
    if (cell := parse_cell(text, decimal)) and cell.kind == "number":
        assert math.isfinite(cell.number), text


def _labels(random: Random, file: Path) -> None:
    corpora = (PROSE, _strings("labels"), NUMBERS)
    texts = [mutated(random, random.choice(corpora)) for _ in range(random.randint(1, 3))]
    statements(texts[0])
    vocabulary(_rubric(random.choice(shipped()))).meaning(*texts)


_rubric = cache(load_rubric)


def _units(random: Random, file: Path) -> None:
    text, usual = mutated(random, UNITS), random.choice(UNITS)
    units.with_power_reversed(text)
    for unit in filter(None, (*units.readings(text), units.any_unit(text))):
        assert 0 < abs(unit.scale) < math.inf, text
        units.named_unit(unit, ())
    given = f"{mutated(random, ('0,5', '1e3'))} {random.choice((text, usual))}"
    assert math.isfinite(amount(given, random.choice((text, usual)))), given


def _formulas(random: Random, file: Path) -> None:
    text = mutated(random, SHEET_FORMULAS)
    formulas.references(text, "S", {"rho": Area("S", 0, 0, 0, 0)})
    for read in (formulas.literals, formulas.rounds, formulas.functions, excel_formula):
        read(text)
    formulas.with_names_replaced(text, "S", {"rho": "S!$A$1"})
    formulas.mover(text)(3, -2)
    tree = parse(mutated(random, _strings("(?:formula|when)")))
    pool = (0.0, -1.0, 0.003, 2.0, 5000.0, 1e308, 1e-320, math.nan, math.inf)
    values = {name: random.choices(pool, k=random.choice((1, 3))) for name in names(tree)}
    assert all(isinstance(x, float | int) for x in evaluate(tree, values)), tree


def _rubrics(random: Random, file: Path) -> None:
    sidecar_path(file).write_bytes(_encoded(random, mutated_toml(random, SIDECAR)))
    with suppress(LabgradeError):
        read_sidecar(file)
    lab = random.choice(shipped())
    text = mutated_toml(random, rubric_text(lab))
    if random.random() < 0.25:
        table = random.choice(re.split(r"\n(?=\[)", text)[1:])
        text = mutated_toml(random, f'format = 1\nextends = "{lab}"\n{table}')
    file.write_text(text, encoding="utf-8")
    for problem in validate(str(file)):
        problem.render("pl")
    vocabulary(load_rubric(file))


def _overrides(random: Random, file: Path) -> None:
    file.write_bytes(_encoded(random, mutated(random, (OVERRIDES, OVERRIDES.replace(";", "\t")))))
    found, problems = read_overrides(file)
    aliases = {"ann": ["ann"], "ann.xlsx": ["ann.xlsx", "ann"], "Łukasz": ["lukasz"]}
    for problem in problems + match_overrides(found, aliases)[1]:
        problem.render("pl")


TARGETS: dict[str, Callable[[Random, Path], None]] = {
    target.__name__[1:]: target
    for target in (_csv, _numbers, _labels, _units, _formulas, _rubrics, _overrides)
}


class Hang(BaseException):
    """Not an Exception, so that no parser's safety net catches it."""


def _interrupt(*_: object) -> None:
    raise Hang


def _run_case(name: str, seed: int, file: Path) -> None:
    started = time.process_time()
    if hasattr(signal, "setitimer"):  # on Windows a slow input is noticed only when it ends
        signal.signal(signal.SIGPROF, _interrupt)
        signal.setitimer(signal.ITIMER_PROF, LIMIT_SECONDS)
    try:
        TARGETS[name](Random(seed), file)
    except LabgradeError as error:
        error.message.render("pl")
    finally:
        if hasattr(signal, "setitimer"):
            signal.setitimer(signal.ITIMER_PROF, 0)
    if time.process_time() - started > LIMIT_SECONDS:
        raise Hang


def fuzz(name: str, first_seed: int, seconds: float, file: Path) -> int:
    """Print each distinct fault with the seed that repeats it, and count them."""
    seen, seed, deadline = set(), first_seed, time.monotonic() + seconds
    while seed == first_seed or time.monotonic() < deadline:
        try:
            _run_case(name, seed, file)
        except (Exception, Hang) as error:
            stack = list(traceback.walk_tb(error.__traceback__))
            own = [entry for entry in stack if "grader" in Path(entry[0].f_code.co_filename).parts]
            frame, line = (own or stack)[-1]
            fault = f"{type(error).__name__} at {Path(frame.f_code.co_filename).name}:{line}"
            if fault not in seen:
                seen.add(fault)
                texts = [ascii(v)[:120] for v in frame.f_locals.values() if isinstance(v, str)]
                print(f"{name} --seed {seed}: {fault}: {str(error)[:120]!a}", *texts, flush=True)
        seed += 1
    print(f"{name}: {seed - first_seed} executions, {len(seen)} faults", flush=True)
    return len(seen)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(TARGETS))
    parser.add_argument("--seconds", type=float, default=120, help="for each; 0 runs one input")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.targets) - TARGETS.keys():
        parser.error(f"no such target: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", RangeWarning)
    units.any_unit("degF")  # loading pint is not the first input's fault
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "input"
        faults = [fuzz(name, given.seed, given.seconds, file) for name in given.targets or TARGETS]
    raise SystemExit(any(faults))


if __name__ == "__main__":
    main()
