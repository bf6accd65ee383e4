"""One part of a submission while it is being marked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, product
from typing import Literal

from grader.checks.findings import Cause
from grader.expressions.evaluation import NAN, Vector, at, evaluate, known
from grader.expressions.functions import Numeric
from grader.expressions.tree import Name, Tree, names, substitute
from grader.locate.entries import Entry
from grader.locate.model import Part
from grader.messages import Message
from grader.rubric.model import Quantity, Rubric

Verdict = Literal["ok", "carried", "wrong", "missing"]
Values = dict[str, Vector]
SMALLEST_ERROR = 0.005
_MOST_COMBINATIONS = 48


@dataclass(eq=False)
class Fault:
    """Wrong numbers in one entry."""

    entry: Entry
    points: list[int]
    expected: Vector
    causes: list[Cause]
    tree: Tree | None = None
    inputs: Values = field(default_factory=dict)
    working: object = None
    """For an uncertainty, the way of propagating it that the student came nearest to."""
    followed: bool = False
    """A later step used the wrong numbers."""


@dataclass(eq=False)
class Node:
    quantity: Quantity
    entry: Entry | None
    tree: Tree | None
    """The right formula: the rubric's first, or the accepted one that the student chose."""
    right: Vector = field(default_factory=lambda: [NAN])
    """From the raw readings and the student's accepted choices."""
    own: Vector = field(default_factory=lambda: [NAN])
    """The student's numbers, or where there are none, what their earlier ones lead to."""
    others: list[Vector] = field(default_factory=list)
    """Further values that a later step may have taken for this quantity."""
    slack: Vector = field(default_factory=lambda: [0.0])
    """How far the number that the student went on with may lie from the rounded one shown."""
    verdicts: list[Verdict] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    blame: set["Node"] = field(default_factory=set)
    """The mistakes that its own value suffers from."""
    used_tree: Tree | None = None
    assumed: Vector | None = None
    """For one that the file does not show: the value that later steps reveal."""
    confirmed: bool = False
    """A later step agrees with its right value."""
    left_out: list[int] = field(default_factory=list)
    """For a fit: the points that its formula does not take."""
    is_used: bool = False
    """For the uncertainty of a reading: one that is propagated from it is right."""
    unchecked: bool = False
    remark: Message | None = None
    spread: Vector = field(default_factory=lambda: [NAN])
    uncertain: list[Numeric] = field(default_factory=list)
    """The right values as numbers of the `uncertainties` package."""
    budget: dict[str, Vector] = field(default_factory=dict)

    id: str = field(init=False)

    def __post_init__(self) -> None:
        self.id = self.quantity.id

    def is_off(self, vector: Vector) -> bool:
        """Whether these values of the quantity suffer from a mistake, and not just rounding."""
        is_fine = (
            vector is self.own and self.verdicts and not {"wrong", "carried"} & set(self.verdicts)
        )
        return (
            bool(self.blame) and not is_fine and not alike(vector, self.right, SMALLEST_ERROR / 2)
        )

    def options(self) -> list[Vector]:
        found = [self.own]
        for vector in (*self.others, self.right) if self.blame or self.others else ():
            if known(vector) and not any(alike(vector, other) for other in found):
                found.append(vector)
        return found


def alike(first: Vector, second: Vector, tolerance: float = 1e-4) -> bool:
    size = max(len(first), len(second))
    if min(len(first), len(second)) not in (1, size):
        return False
    return not any(
        abs(at(first, i) - at(second, i)) > tolerance * abs(at(second, i)) for i in range(size)
    )


class Worksheet:
    def __init__(
        self, part: Part, rubric: Rubric, earlier: list["Worksheet"], later: Sequence[Part] = ()
    ) -> None:
        self.part, self.section, self.rubric = part, part.section, rubric
        self.earlier, self.later = list(earlier), later
        self.base = next((sheet for sheet in earlier if sheet.part is part.base), None)
        self.fixed = rubric.fixed_for(self.section)
        if self.base:
            self.fixed = {
                id: v for id, v in self.fixed.items() if not self.section.quantities[id].is_given
            }
        self.nodes = {
            id: Node(quantity, part.first(id), None if id in part.sources else quantity.formula)
            for id, quantity in self.section.quantities.items()
        }
        self.unstated: list[Node] = []
        """Inputs that are nowhere in the file, and were worked back from its results."""

    def node(self, name: str) -> Node | None:
        if "." not in name:
            return self.nodes.get(name)
        section, _, id = name.rpartition(".")
        is_constant = self.rubric.sections[section] is self.rubric.constants
        sheets = (s for s in self.earlier if s.part.id == section or is_constant)
        return next(
            (n for s in sheets if (n := s.nodes.get(id)) and n.quantity.section == section), None
        )

    def inputs(self, tree: Tree) -> dict[str, Node]:
        return {name: node for name in names(tree) if (node := self.node(name))}

    def own(self, tree: Tree) -> Values:
        return {name: node.own if (node := self.node(name)) else [NAN] for name in names(tree)}

    def right(self, tree: Tree) -> Values:
        return {name: node.right if (node := self.node(name)) else [NAN] for name in names(tree)}

    def combinations(self, tree: Tree) -> Iterator[Values]:
        """The student's own inputs first, then each mix with the right ones."""
        options = [node.options() if (node := self.node(name)) else [[NAN]] for name in names(tree)]
        for picks in islice(product(*options), _MOST_COMBINATIONS):
            yield dict(zip(names(tree), picks, strict=True))

    def is_step(self, name: str) -> bool:
        """Whether this is a step that the student took without showing it."""
        node = self.nodes.get(name)
        return bool(
            node
            and not node.entry
            and node.tree
            and node.quantity.is_result
            and node.assumed is None
        )

    def expanded(self, tree: Tree, chosen: dict[str, Tree] | None = None) -> Tree:
        """The formula in terms of what the workbook shows."""
        steps = {}
        for name in filter(self.is_step, names(tree)):
            inner = (chosen or {}).get(name) or self.nodes[name].used_tree or self.nodes[name].tree
            steps[name] = self.expanded(inner, chosen) if inner else Name(name)
        return substitute(tree, steps) if steps else tree

    def steps(self, tree: Tree) -> list[Node]:
        """The unshown steps and unshown inputs behind a formula, nearest first."""
        found = [n for name in names(tree) if (n := self.nodes.get(name)) and not n.entry]
        for node in list(found):
            if node.tree and self.is_step(node.id):
                found += self.steps(node.tree)
        return list(dict.fromkeys(found))

    def draws_on_others(self, node: Node) -> bool:
        inputs = self.inputs(node.tree) if node.tree else {}
        return any("." in name or self.draws_on_others(n) for name, n in inputs.items())

    def is_unstated(self, node: Node) -> bool:
        return node.entry is None and node.quantity.is_given and node.id not in self.fixed

    def work_out_unshown(self, node: Node) -> None:
        quantity = node.quantity
        inherited = self.base.nodes[node.id] if self.base else None
        if (
            inherited
            and node.tree
            and any(n.entry or n.assumed for n in self.inputs(node.tree).values())
        ):
            inherited = None
        if node.assumed is not None:
            node.right = node.own = node.assumed
        elif node.id in self.fixed:
            node.right = node.own = self.fixed[node.id]
        elif inherited and not quantity.is_result:
            node.right, node.own, node.blame = inherited.right, inherited.own, set(inherited.blame)
        elif node.tree:
            node.right = evaluate(node.tree, self.right(node.tree))
            used = node.used_tree or node.tree
            node.own = evaluate(used, self.own(used))
            node.blame |= {root for source in self.inputs(used).values() for root in source.blame}
        else:
            given = quantity.default if quantity.value is None else quantity.value
            node.right = node.own = [NAN if given is None else given]

    def refresh(self, until: Node) -> None:
        """Bring the values before a node up to date with a choice that it has revealed."""
        for node in self.nodes.values():
            if node is until:
                return
            if not node.entry:
                self.work_out_unshown(node)
            elif node.tree and node.quantity.is_result and not node.unchecked:
                node.right = evaluate(node.tree, self.right(node.tree))
