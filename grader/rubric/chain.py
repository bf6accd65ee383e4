"""Work a section's formulas through from whatever values are known."""

import math
import operator
from collections.abc import Mapping

from grader.expressions.evaluation import NAN, Vector, derivative, evaluate, known, spread_to
from grader.rubric.model import Quantity, Section


class Chain(dict[str, Vector]):
    """Values by name. One that was not given is calculated when it is first asked for."""

    def __init__(self, section: Section, given: Mapping[str, Vector]) -> None:
        super().__init__(given)
        self.section = section
        self._forms: dict[str, list[Vector]] = {}

    def __missing__(self, id: str) -> Vector:
        quantity = self.section.quantities.get(id)
        self[id] = self.step(quantity) if quantity else [NAN]
        return self[id]

    def exports(self, id: str) -> dict[str, Vector]:
        """The values that other sections' formulas refer to, under the part's `id`."""
        return {f"{id}.{name}": self[name] for name in self.section.exported}

    def forms(self, quantity: Quantity) -> list[Vector]:
        """Its value, then those by the other formulas of one that has no set form."""
        if quantity.id not in self._forms:
            choices = quantity.choices if quantity.keys.lenient else ()
            found = [self[quantity.id], *(evaluate(choice.tree, self) for choice in choices)]
            found += [[-x for x in found[0]]] if quantity.keys.unsigned else []
            unsigned = ([abs(x) for x in vector] for vector in found)
            self._forms[quantity.id] = list(unsigned) if quantity.keys.magnitude else found
        return self._forms[quantity.id]

    def step(self, quantity: Quantity) -> Vector:
        """What the quantity comes to from the values before it, whatever was given for it."""
        if quantity.value is not None:
            return [quantity.value]
        found: Vector = [NAN]
        if quantity.formula:
            found = evaluate(quantity.formula, self)
        elif quantity.is_uncertainty:
            found = self._propagated(quantity)
        return found if known(found) or quantity.default is None else [quantity.default]

    def _propagated(self, uncertainty: Quantity) -> Vector:
        """Step by step, which is near enough to recognise a column by."""
        of = self.section.quantities.get(uncertainty.keys.uncertainty_of[0])
        if of is None or of.formula is None or of.accept:
            return [NAN]
        inputs = {name: self[name] for name in of.inputs}
        terms = [
            (derivative(of.formula, inputs, name), self[spread.id])
            for name in of.inputs
            if (spread := self.section.uncertainties.get(name)) and known(self[spread.id])
        ]
        size = max((len(vector) for term in terms for vector in term), default=0)
        parts = [map(operator.mul, spread_to(s, size), spread_to(u, size)) for s, u in terms]
        return list(map(math.hypot, *parts)) if parts else [NAN]
