"""Check every formula of a rubric: its syntax, its names, its dimension, and cycles."""

from graphlib import CycleError, TopologicalSorter

from grader.authoring.dimensions import Analysis, measure_of
from grader.authoring.faults import Faults, KeyPath
from grader.expressions.parsing import parse
from grader.expressions.tree import names
from grader.rubric.schema import QuantityKeys, RubricKeys


def unit_text(keys: RubricKeys, section: str, quantity: QuantityKeys) -> str:
    """An uncertainty has the unit of what it belongs to. Nothing if that is unknown."""
    if not quantity.uncertainty_of:
        return quantity.unit
    for id in (section, *reversed(keys.sections)):
        if of := keys.sections[id].quantities.get(quantity.uncertainty_of[0]):
            return of.unit
    return ""


def visible(keys: RubricKeys, section: str) -> dict[str, str]:
    """For each name that the section's formulas may use, the section that defines it."""
    ids = list(keys.sections)
    near = [*(id for id in ids if keys.sections[id].kind == "constants"), section]
    earlier = ids[: ids.index(section)]
    return {f"{id}.{q}": id for id in earlier for q in keys.sections[id].quantities} | {
        q: id for id in near for q in keys.sections[id].quantities
    }


def check_formulas(keys: RubricKeys, faults: Faults) -> None:
    # A quantity with a mistyped key may have lost its unit, so its dimension says nothing.
    damaged = {fault.path[:4] for fault in faults if fault.path[4:] in ((), ("unit",))}
    for id, section in keys.sections.items():
        scope = _Scope(keys, id, damaged, faults)
        here: KeyPath = ("sections", id)
        needs = {
            name: scope.quantity((*here, "quantities", name), quantity, scope.units[name])
            for name, quantity in section.quantities.items()
        }
        _check_cycles(needs, (*here, "quantities"), faults)
        scope.formula((*here, "looks_like"), section.looks_like)
        for index, remark in enumerate(section.remarks):
            scope.formula((*here, "remarks", index, "when"), remark.when)
        if section.trend:
            scope.formula((*here, "trend", "excuse"), section.trend.excuse)
        for index, what_if in enumerate(keys.what_ifs):
            for name, text in what_if.change.items() if what_if.section == id else ():
                path = ("what_ifs", index, "change", name)
                faults.require(path, name, section.quantities)
                scope.formula(path, text, scope.units.get(name))


class _Scope:
    def __init__(self, keys: RubricKeys, section: str, damaged: set[KeyPath], faults: Faults):
        self.faults = faults
        self.units: dict[str, str] = {}
        for name, owner in visible(keys, section).items():
            id = name if name in keys.sections[owner].quantities else name.rpartition(".")[2]
            unit = unit_text(keys, owner, keys.sections[owner].quantities[id])
            self.units[name] = "" if ("sections", owner, "quantities", id) in damaged else unit
        self.measures = {name: measure_of(u) if u else None for name, u in self.units.items()}

    def formula(
        self, path: KeyPath, text: str, unit: str | None = None, is_slip: bool = False
    ) -> tuple[str, ...]:
        """Check one formula, and give the names in it."""
        with self.faults.catching(path):
            if text:
                tree = parse(text)
                for name in names(tree):
                    self.faults.require(path, name, self.units)
                if not is_slip:
                    Analysis(self.measures, path, self.faults).expect(tree, unit)
                return names(tree)
        return ()

    def quantity(self, path: KeyPath, keys: QuantityKeys, unit: str) -> dict[str, KeyPath]:
        """Check a quantity's formulas, and give the names it depends on with their places."""
        texts: list[tuple[KeyPath, str, str | None, bool]] = [
            (("formula",), keys.formula, unit, False)
        ]
        texts += [(("accept", i), text, unit, False) for i, text in enumerate(keys.accept or ())]
        for index, choice in enumerate(keys.choices):
            texts.append((("choices", index, "formula"), choice.formula, unit, False))
            texts.append((("choices", index, "when"), choice.when, None, False))
        for kind, slips in (("slips", keys.slips), ("confusions", keys.confusions)):
            for index, slip in enumerate(slips):
                texts.append(((kind, index, "formula"), slip.formula, None, True))
                texts.append(((kind, index, "instead_of"), slip.instead_of, None, True))
                texts.append(((kind, index, "when"), slip.when, None, False))
        needs: dict[str, KeyPath] = {}
        for inner, *formula in texts:
            for name in self.formula((*path, *inner), *formula):  # type: ignore[arg-type]
                if inner[0] != "confusions":
                    needs.setdefault(name, inner)
        return needs


def _check_cycles(needs: dict[str, dict[str, KeyPath]], path: KeyPath, faults: Faults) -> None:
    while True:
        try:
            TopologicalSorter(needs).prepare()
            return
        except CycleError as error:
            circle = error.args[1][::-1]
            # With this link cut, the next pass finds any other cycle.
            inner = needs[circle[0]].pop(circle[1])
            faults.error((*path, circle[0], *inner), "rubric.cycle", names=" → ".join(circle))
