"""A worked example as text."""

from grader.checks.findings import Working
from grader.messages import Language, Rounded, number
from grader.result import Example
from grader.rubric.notation import write


def example(working: Working, language: Language, spread: float | None = None) -> Example:
    formula = write(working.tree, lambda name: working.symbols[name].render(language), language)
    numbers = (
        write(working.tree, lambda name: number(working.numbers[name], language), language)
        if working.numbers
        else ""
    )
    result = Rounded(working.result, spread).render(language)
    unit = "" if working.unit == "1" else f" {working.unit}"
    return Example(working.symbol.render(language), formula, numbers, result + unit, working.point)
