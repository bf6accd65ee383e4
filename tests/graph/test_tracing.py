"""Formulas as a graph. Expected values are worked out by hand."""

import pytest

from grader.graph.exponents import ExponentTable
from grader.graph.tracing import Graph
from grader.sheets.model import Cell, Sheet, Workbook


def graph_of(*formulas):
    """A1:A4 hold 2, 0, 5 and 8. The formulas stand in column B, each with its saved value."""
    cells = {(row, 0): Cell("number", number=x) for row, x in enumerate([2.0, 0.0, 5.0, 8.0])}
    for row, (formula, saved) in enumerate(formulas):
        cells[row, 1] = Cell("number", number=saved, formula=formula)
    return Graph(Workbook("xlsx", (Sheet("S", cells),)))


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-A1^2", 4),
        ("A4/A1/2", 2),
        ("SQRT(A1*A4)+POWER(A1,3)", 12),
        ("AVERAGE(A1:A4)", 3.75),
        ("IF(A3<3,1,A4)", 8),
        ('COUNTIF(A1:A4, ">0")', 3),
        ("SUM(OFFSET(A1:A2,2,0))", 13),
    ],
)
def test_a_traced_formula_gives_its_value(formula, value):
    assert graph_of((formula, -1.0)).node(("S", 0, 1)).recalculated() == pytest.approx(value)


def test_exponents_pass_through_helper_cells():
    graph = graph_of(("A1^2", 4.0), ("A4/B1/SQRT(A3)", 2 / 5**0.5))
    exponents = ExponentTable().of(graph.node(("S", 1, 1)))
    found = [exponents[graph.node(("S", row, 0))] for row in (0, 2, 3)]
    assert found == pytest.approx([-2, -0.5, 1], abs=1e-4)


def test_an_unknown_function_keeps_its_saved_value():
    node = graph_of(("BESSELJ(A1,1)", 0.58)).node(("S", 0, 1))
    assert node.number == 0.58


def test_a_circular_reference_is_cut():
    assert graph_of(("B2+1", 3.0), ("B1-1", 2.0)).node(("S", 0, 1)).recalculated() == 3
