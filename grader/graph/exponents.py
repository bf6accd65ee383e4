"""How a number goes with each that it is computed from: ∂ ln y / ∂ ln x.

These do not depend on labels, language, units or helper columns.
"""

import math

from grader.graph.nodes import Block, Node

Exponents = dict[Node, float]

_NUDGE = 1e-6
_MOST_ANCESTORS = 600
_DEEPEST = 60


class ExponentTable:
    def __init__(self) -> None:
        self._known: dict[Node, Exponents] = {}

    def of(self, node: Node, depth: int = 0) -> Exponents:
        """Every node that it depends on, at any remove, with its exponent."""
        if node in self._known:
            return self._known[node]
        found: Exponents = {}
        if node.sources and len(node.sources) <= _MOST_ANCESTORS and depth < _DEEPEST:
            value = node.recalculated()
            for operand in dict.fromkeys(node.used_operands()):
                members = operand.members if isinstance(operand, Block) else [operand]
                share = _exponent(node, value, operand) / (len(members) or 1)
                for member in members:
                    found[member] = found.get(member, 0.0) + share
                    if member.sources and len(found) < _MOST_ANCESTORS:
                        for ancestor, exponent in self.of(member, depth + 1).items():
                            found[ancestor] = found.get(ancestor, 0.0) + share * exponent
        self._known[node] = found
        return found


def _exponent(node: Node, value: float, operand: Node | Block) -> float:
    """NaN where it cannot be told, as for a value of zero."""
    if not value:
        return math.nan
    return (node.recalculated(operand, 1 + _NUDGE) / value - 1) / _NUDGE
