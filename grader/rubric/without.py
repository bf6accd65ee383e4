"""Take the sections that `without` names out of a rubric, with all that hangs on them."""

from msgspec.structs import replace

from grader.errors import LabgradeError
from grader.expressions.parsing import parse
from grader.expressions.tree import names
from grader.rubric.schema import CriterionKeys, QuantityKeys, RubricKeys, SectionKeys


def refuse_bad_names(keys: RubricKeys) -> None:
    worked = {id for id, section in keys.sections.items() if section.kind != "constants"}
    for id in keys.without:
        if id not in keys.sections:
            raise LabgradeError("rubric.without-unknown", name=id, sections=sorted(worked))
        if id not in worked:
            raise LabgradeError("rubric.without-constants", name=id)
    if keys.without and worked <= set(keys.without):
        raise LabgradeError("rubric.without-all")


def leave_out(keys: RubricKeys) -> RubricKeys:
    """The keys must be those of a rubric that works with all its sections."""
    refuse_bad_names(keys)
    rest = replace(
        keys,
        sections={id: _section(keys, id) for id in keys.sections if id not in keys.without},
        charts={
            id: chart
            for id, chart in keys.charts.items()
            if set(chart.sections).isdisjoint(keys.without)
        },
        what_ifs=tuple(case for case in keys.what_ifs if case.section not in keys.without),
    )
    criteria = {}
    for id, whole in keys.criteria.items():
        criterion = _criterion(rest, id)
        # One that never named anything, such as the discussion, has lost nothing.
        if _has_subject(rest, criterion) or not _has_subject(keys, whole):
            criteria[id] = criterion
    if not any(criterion.points for criterion in criteria.values()):
        raise LabgradeError("rubric.without-points")
    return replace(rest, criteria=criteria)


def _section(keys: RubricKeys, id: str) -> SectionKeys:
    section = keys.sections[id]
    quantities = {
        name: _quantity(keys, id, name)
        for name, quantity in section.quantities.items()
        if not _is_orphan(keys, quantity)
    }
    return replace(section, quantities=quantities)


def _quantity(keys: RubricKeys, section: str, id: str) -> QuantityKeys:
    quantity = keys.sections[section].quantities[id]

    def needs(*formulas: str) -> list[str]:
        """The left-out sections that the formulas refer to."""
        used = (name for text in formulas if text for name in names(parse(text)))
        return [owner for name in used if (owner := _left_out_with(keys, section, name))]

    if needed := needs(quantity.formula, *(quantity.accept or ())):
        raise LabgradeError("rubric.without-needed", name=needed[0], section=section, quantity=id)
    return replace(
        quantity,
        uncertainty_of=tuple(of for of in quantity.uncertainty_of if _stays(keys, of)),
        choices=tuple(c for c in quantity.choices if not needs(c.formula, c.when)),
        slips=tuple(s for s in quantity.slips if not needs(s.formula, s.when, s.instead_of)),
        confusions=tuple(
            s for s in quantity.confusions if not needs(s.formula, s.when, s.instead_of)
        ),
    )


def _stays(keys: RubricKeys, quantity: str) -> bool:
    kept = (section for id, section in keys.sections.items() if id not in keys.without)
    return any(quantity in section.quantities for section in kept)


def _is_orphan(keys: RubricKeys, quantity: QuantityKeys) -> bool:
    """An uncertainty may stand among the constants while its reading stands in a series."""
    measured = quantity.uncertainty_of
    return bool(measured) and not any(_stays(keys, of) for of in measured)


def _left_out_with(keys: RubricKeys, section: str, name: str) -> str | None:
    """The section whose leaving takes away a name in `section`'s formulas, if one does."""
    other, _, id = name.rpartition(".")
    if other in keys.without:
        return other
    constants = (s for s in keys.sections.values() if s.kind == "constants")
    for holder in (keys.sections[other or section], *constants):
        if quantity := holder.quantities.get(id):
            if not _is_orphan(keys, quantity):
                return None
            measured = quantity.uncertainty_of[0]
            return next(s for s in keys.without if measured in keys.sections[s].quantities)
    return None


def _criterion(rest: RubricKeys, id: str) -> CriterionKeys:
    """With only the names that still bring it something to check."""
    others = (other for name, other in rest.criteria.items() if name != id)
    taken = {name for other in others for name in (*other.covers, *other.requires)}
    known = set()
    for section, keys in rest.sections.items():
        known.add(f"{section}.*")
        for name in keys.quantities:
            # A constant may also be named through a section that uses it.
            users = rest.sections if keys.kind == "constants" else [section]
            known.update(f"{user}.{name}" for user in users)
            # A bare name yields to a criterion that names the section.
            if taken.isdisjoint((f"{section}.{name}", f"{section}.*")):
                known.add(name)
    criterion = rest.criteria[id]
    return replace(
        criterion,
        covers=tuple(name for name in criterion.covers if name in known),
        requires=tuple(name for name in criterion.requires if name in known),
    )


def _has_subject(keys: RubricKeys, criterion: CriterionKeys) -> bool:
    if criterion.covers or criterion.requires:
        return True
    if criterion.checks == "points":
        return any(section.points for section in keys.sections.values())
    return criterion.checks == "charts" and bool(keys.charts)
