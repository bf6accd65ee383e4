"""A worked example as text."""

from functools import lru_cache

from grader.checks.findings import Working
from grader.expressions.notation import write
from grader.expressions.tree import Tree
from grader.messages import Language, Rounded, Words, number
from grader.result import Example


def example(working: Working, language: Language, spread: float | None = None) -> Example:
    formula = _with_symbols(working.tree, tuple(working.symbols.items()), language)
    numbers = (
        write(working.tree, lambda name: number(working.numbers[name], language), language)
        if working.numbers
        else ""
    )
    result = Rounded(working.result, spread).render(language)
    unit = "" if working.unit == "1" else f" {working.unit}"
    return Example(working.symbol.render(language), formula, numbers, result + unit, working.point)


@lru_cache(maxsize=512)
def _with_symbols(tree: Tree, symbols: tuple[tuple[str, Words], ...], language: Language) -> str:
    return write(tree, lambda name: dict(symbols)[name].render(language), language)
