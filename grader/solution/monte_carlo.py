"""A cross-check of the linear propagation: sample the inputs, and see how the results scatter."""

import math
import warnings
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from grader.expressions.functions import AGGREGATES, POINTWISE
from grader.expressions.tree import Call, Name, Number, Tree, children
from grader.solution.model import Item, Sampling, Solution
from reference import RangeWarning

SEED = 1
SAMPLES = 100_000
_MOST_NUMBERS = 2_000_000
"""In one array, which bounds the memory that a very long series takes."""

Array = NDArray[Any]
"""A row for each sample and a column for each point, or one of either for them all."""

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "neg": np.negative, "if": np.where, "<": np.less, "<=": np.less_equal, ">": np.greater,
    ">=": np.greater_equal, "sqrt": np.sqrt, "exp": np.exp, "ln": np.log, "log10": np.log10,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "abs": np.abs, "min": np.minimum,
    "max": np.maximum, "round": lambda x: np.floor(x + 0.5),
    "and": lambda *tests: reduce(np.logical_and, tests, np.True_),
    "or": lambda *tests: reduce(np.logical_or, tests, np.False_),
}  # fmt: skip


def sample(solution: Solution) -> Sampling:
    """Inputs are normal. The results that are marked strictly or have an uncertainty count."""
    longest = max(part.size for part in solution.parts)
    sampler = _Sampler(min(SAMPLES, _MOST_NUMBERS // longest))
    spreads = {}
    for part in solution.parts:
        required = solution.rubric.required[part.section.id]
        for item in part.own:
            is_firm = item.quantity.id in required and not item.quantity.keys.lenient
            is_wanted = item.uncertainty or is_firm
            if is_wanted and item.propagates and any(u > 0 for u in item.spreads):
                with np.errstate(all="ignore"), warnings.catch_warnings():
                    warnings.simplefilter("ignore", RangeWarning)
                    columns = [column[np.isfinite(column)] for column in sampler.of(item).T]
                spreads[item] = [float(c.std(ddof=1)) if len(c) > 1 else math.nan for c in columns]
    return Sampling(SEED, sampler.samples, spreads)


class _Sampler:
    def __init__(self, samples: int) -> None:
        self.samples = samples
        self._generator = np.random.default_rng(SEED)
        self._drawn: dict[Item, Array] = {}

    def of(self, item: Item) -> Array:
        if item not in self._drawn:
            self._drawn[item] = self._draw(item)
        return self._drawn[item]

    def _draw(self, item: Item) -> Array:
        if item.tree and item.propagates and item.sources:
            return self._evaluate(item.tree, item)
        values = np.array([item.values])
        if not item.is_independent:
            return values
        spreads = np.nan_to_num([item.spreads])
        return self._generator.normal(values, spreads, (self.samples, spreads.size))

    def _evaluate(self, tree: Tree, item: Item) -> Array:
        match tree:
            case Number(value):
                return np.array([[value]])
            case Name(key):
                return self.of(item.inputs[key])
        name = tree.function if isinstance(tree, Call) else tree.operator
        operands = _of_one_length([self._evaluate(child, item) for child in children(tree)])
        if name in AGGREGATES:
            return _aggregate(name, operands)
        function = _OPERATIONS.get(name) or np.vectorize(_or_nan(POINTWISE[name]), otypes=[float])
        return np.asarray(function(*operands), dtype=float)


def _of_one_length(arrays: list[Array]) -> list[Array]:
    """A point that only the longer of two series has gets no value."""
    size = max(array.shape[1] for array in arrays)
    return [
        array
        if array.shape[1] in (1, size)
        else np.pad(array, ((0, 0), (0, size - array.shape[1])), constant_values=np.nan)
        for array in arrays
    ]


def _aggregate(name: str, operands: list[Array]) -> Array:
    """The rubric's own aggregates serve, with a column of samples in place of each number."""
    arrays = np.broadcast_arrays(*operands)
    whole = np.isfinite(sum(arrays)).any(axis=0)
    return np.reshape(AGGREGATES[name](*(list(array.T[whole]) for array in arrays)), (-1, 1))


def _or_nan(function: Callable[..., float]) -> Callable[..., float]:
    def guarded(*arguments: float) -> float:
        try:
            return function(*map(float, arguments))
        except (ArithmeticError, ValueError):
            return math.nan

    return guarded
