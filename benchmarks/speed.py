"""labgrade's speed against merely opening the files: `python -m benchmarks.speed`."""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

from benchmarks.measure import seconds, seconds_and_megabytes, side_by_side
from grader import check
from tests import synthetic

Row = tuple[str, str, float, float]
"""The work, what was measured, the ratio and its target."""

LABGRADE = shutil.which("labgrade", path=Path(sys.executable).parent) or "labgrade"
BASELINE = """
import pathlib, sys, time, pandas
start = time.perf_counter()
path = pathlib.Path(sys.argv[1])
for file in sorted(path.glob("*.xlsx")) if path.is_dir() else [path]:
    pandas.read_excel(file, sheet_name=None, engine="openpyxl")
print(time.perf_counter() - start)
"""


def one_file(path: Path) -> Iterator[Row]:
    commands = (
        [sys.executable, "-c", BASELINE, path],
        [LABGRADE, "check", path],
        [LABGRADE, "--help"],
    )
    baseline, checking, helping = side_by_side(11, *(partial(seconds, c) for c in commands))
    yield "`check`, one workbook", f"{checking:.2f} s / {baseline:.2f} s", checking / baseline, 1.2
    yield "`--help`", f"{helping:.2f} s / {baseline:.2f} s", helping / baseline, 0.4


def classes(small: Path, large: Path | None, scratch: Path, runs: int) -> Iterator[Row]:
    numbers = count()

    def grade(folder: Path) -> list[object]:
        return [LABGRADE, "grade", folder, "--jobs", 2, "--out", scratch / f"out-{next(numbers)}"]

    def baseline_loop() -> float:
        return float(subprocess.check_output([sys.executable, "-c", BASELINE, small]))

    loop, few = side_by_side(runs, baseline_loop, lambda: seconds(grade(small)))
    yield "`grade`, 500 workbooks", f"{few:.1f} s / {loop:.1f} s", few / loop, 3
    if large:
        times, sizes = zip(*(seconds_and_megabytes(grade(large)) for _ in range(runs)), strict=True)
        yield (
            "`grade`, 5000 against 500",
            f"{median(times):.0f} s / {few:.1f} s",
            median(times) / few,
            11,
        )
        yield "its largest process", f"{max(sizes):.0f} MB / 500 MB", max(sizes) / 500, 1


def growth(scratch: Path) -> Iterator[Row]:
    plain = synthetic.grid(synthetic.team())
    long = synthetic.grid(synthetic.team(points=70))
    clutter = {
        ("Arkusz1", 70 + row, column): f"pozycja {row}" if column == 0 else 0.37 * row + column / 7
        for row in range(500)
        for column in range(20)
    }

    def timer(name: str, cells: dict[tuple[str, int, int], object]) -> Callable[[], float]:
        path = synthetic.write_grid(scratch / f"{name}.xlsx", cells)

        def timed() -> float:
            start = time.perf_counter()
            result = check(path)
            if result.status != "graded" or result.score != result.max_score:
                raise SystemExit(f"The {name} workbook was not marked as correct.")
            return time.perf_counter() - start

        return timed

    larger = {"ten times the points": long, "10 000 cells of clutter": plain | clutter}
    base, *times = side_by_side(9, timer("plain", plain), *map(timer, larger, larger.values()))
    for (name, cells), taken in zip(larger.items(), times, strict=True):
        measured = f"{1000 * taken:.0f} ms / {1000 * base:.0f} ms"
        yield name, measured, taken / base, len(cells) / len(plain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--small", type=Path, help="a class of 500; by default a synthetic one")
    parser.add_argument("--large", type=Path, help="a class of 5000; by default it is left out")
    parser.add_argument("--runs", type=int, default=3, help="how often each class is marked")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        small = options.small or scratch / "class"
        for seed in () if options.small else range(500):
            small.mkdir(exist_ok=True)
            synthetic.write(small / f"{seed:03}.xlsx", synthetic.team(seed))
        print("| work | measured | ratio | target |\n| --- | --- | --- | --- |")
        for rows in (
            one_file(sorted(small.glob("*.xlsx"))[1]),
            classes(small, options.large, scratch, options.runs),
            growth(scratch),
        ):
            for work, measured, ratio, target in rows:
                missed = ", missed" * (ratio > target)
                print(f"| {work} | {measured} | {ratio:.2f} | {target:.3g}{missed} |", flush=True)


if __name__ == "__main__":
    main()
