"""How many formulas are traced, and give their saved values when evaluated.

python -m benchmarks.tracing FOLDER...
"""

import math
import sys
from collections import Counter
from pathlib import Path

from grader.errors import UnreadableError
from grader.graph.tracing import Graph
from grader.sheets import read_workbook
from grader.sheets.formulas import functions
from grader.sheets.model import Workbook


def untraced(workbook: Workbook) -> tuple[int, list[str]]:
    """How many formulas have a number saved, and those of them that do not give it."""
    graph, count, missed = Graph(workbook), 0, []
    for sheet in workbook.sheets:
        for position, cell in sorted(sheet.cells.items()):
            node = graph.node((sheet.name, *position))
            if node and cell.formula and cell.kind == "number":
                count += 1
                value = node.recalculated() if node.tree else math.nan
                if not math.isclose(value, node.stored, rel_tol=1e-6, abs_tol=1e-12):
                    missed.append(cell.formula)
    return count, missed


def main() -> None:
    total, causes = 0, Counter[str]()
    for path in (path for folder in sys.argv[1:] for path in sorted(Path(folder).rglob("*.*"))):
        if path.suffix in (".xlsx", ".ods"):
            try:
                count, missed = untraced(read_workbook(path))
            except UnreadableError:
                continue
            total += count
            causes.update(f"{path.name} {sorted(functions(formula))}" for formula in missed)
    for cause, count in causes.most_common(10):
        print(count, cause)
    print(f"{total - causes.total()} of {total} formulas give their saved values")


if __name__ == "__main__":
    main()
