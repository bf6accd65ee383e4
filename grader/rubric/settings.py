"""Values that the teacher gives from outside the rubric: --set "L=500 mm"."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from grader.errors import LabgradeError
from grader.rubric.amounts import amount
from grader.rubric.model import Quantity, Rubric


def find_quantity(rubric: Rubric, name: str) -> tuple[str, Quantity]:
    """A bare name is a constant's, or that of the only section that has it."""
    section, _, id = name.strip().rpartition(".")
    if section in rubric.sections and id in rubric.sections[section].quantities:
        return section, rubric.sections[section].quantities[id]
    owners = [s for s in rubric.sections.values() if id in s.own and not section]
    if rubric.constants in owners:
        owners = [s for s in owners if s is rubric.constants]
    if len(owners) == 1:
        return owners[0].id, owners[0].own[id]
    if owners:
        raise LabgradeError(
            "call.ambiguous-name", name=name, names=[f"{s.id}.{id}" for s in owners]
        )
    names = [
        q if s is rubric.constants else f"{s.id}.{q}"
        for s in rubric.sections.values()
        for q in s.own
    ]
    raise LabgradeError.unknown("call.unknown-name", name, names)


def with_settings(rubric: Rubric, settings: Mapping[str, str | float]) -> Rubric:
    return _with_settings(rubric, tuple(settings.items())) if settings else rubric


@lru_cache(maxsize=64)
def _with_settings(rubric: Rubric, settings: tuple[tuple[str, str | float], ...]) -> Rubric:
    fixed = dict(rubric.fixed)
    for name, given in settings:
        section, quantity = find_quantity(rubric, name)
        if quantity.is_result and not quantity.keys.once:
            raise LabgradeError("call.set-result", name=name)
        try:
            value = amount(given, quantity.unit_text)
        except LabgradeError as error:
            raise LabgradeError("call.set-value", name=name, fault=error.message) from None
        if value <= 0 and quantity.range and quantity.range[0] > 0:
            raise LabgradeError("call.set-positive", name=name)
        fixed[f"{section}.{quantity.id}"] = value
    return replace(rubric, fixed=fixed)
