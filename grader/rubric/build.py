"""From a rubric's keys to its model, refusing what cannot work."""

from collections.abc import Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

from grader.errors import LabgradeError, RubricError
from grader.expressions.parsing import parse
from grader.expressions.tree import Tree, names
from grader.messages import Words
from grader.rubric.amounts import amount
from grader.rubric.model import Choice, Quantity, Rubric, Section, Slip
from grader.rubric.schema import QuantityKeys, RubricKeys, SlipKeys
from grader.units import any_unit


@contextmanager
def place(*path: str) -> Iterator[None]:
    """Tell a fault where in the rubric it stands."""
    try:
        yield
    except RubricError:
        raise
    except LabgradeError as error:
        raise RubricError(path, error.message) from None


def build(keys: RubricKeys) -> Rubric:
    defined = {id: _quantities(keys, id) for id in keys.sections}
    shared = [id for id, section in keys.sections.items() if section.kind == "constants"]
    with place("sections"):
        if len(shared) > 1 or len(shared) == len(defined):
            raise LabgradeError("rubric.sections")
    constants = defined[shared[0]] if shared else {}
    sections: dict[str, Section] = {}
    for id, own in defined.items():
        scope = _scope(id, own, constants, sections, keys.sections[id].variants)
        varying = frozenset(f"{s.id}.{name}" for s in sections.values() for name in s.per_point)
        sections[id] = Section(id, keys.sections[id], scope, varying)
    rubric = Rubric(keys.id, keys, sections)
    _check_mentions(rubric)
    return rubric


def _quantities(keys: RubricKeys, section: str) -> dict[str, Quantity]:
    built = {}
    for id, own in keys.sections[section].quantities.items():
        with place("sections", section, "quantities", id):
            built[id] = _quantity(id, section, own, _measured(keys, section, own))
    return built


def _measured(keys: RubricKeys, section: str, own: QuantityKeys) -> tuple[str, QuantityKeys] | None:
    """The quantity that this one is the uncertainty of."""
    if not own.uncertainty_of:
        return None
    defined = {
        id: q for s in (*keys.sections, section) for id, q in keys.sections[s].quantities.items()
    }
    for id in own.uncertainty_of:
        if id not in defined:
            raise LabgradeError.unknown("rubric.name", id, defined)
    return own.uncertainty_of[0], defined[own.uncertainty_of[0]]


def _quantity(
    id: str, section: str, keys: QuantityKeys, measured: tuple[str, QuantityKeys] | None
) -> Quantity:
    symbol, name, like = _words(keys.symbol or id), keys.name, keys
    if measured:
        like = measured[1]
        of = _words(like.symbol or measured[0])
        if not keys.symbol:
            symbol = Words(f"u({of.en})", f"u({of.render('pl')})")
        name = name or Words(f"uncertainty of {of.en}", f"niepewność {of.render('pl')}")
    unit = any_unit(like.unit)
    if unit is None:
        raise LabgradeError("rubric.unit", unit=like.unit)
    usual = tuple(dict.fromkeys((*(keys.units or like.units), like.unit)))
    for text in usual:
        amount(f"1 {text}", like.unit)
    limits = [amount(limit, like.unit) for limit in keys.range or ()]
    return Quantity(
        id=id,
        section=section,
        keys=keys,
        symbol=symbol,
        name=name or symbol,
        unit_text=like.unit,
        unit=unit,
        usual_units=usual,
        range=(min(limits), max(limits)) if limits else None,
        value=None if keys.value is None else amount(keys.value, like.unit),
        default=None if keys.default is None else amount(keys.default, like.unit),
        formula=_optional(keys.formula),
        accept=(parse(keys.accept[0]), parse(keys.accept[1])) if keys.accept else None,
        choices=tuple(
            Choice(parse(c.formula), _optional(c.when), c.tolerance) for c in keys.choices
        ),
        slips=tuple(map(_slip, keys.slips)),
        confusions=tuple(map(_slip, keys.confusions)),
    )


def _words(text: str | Words) -> Words:
    return Words(text) if isinstance(text, str) else text


def _optional(formula: str) -> Tree | None:
    return parse(formula) if formula else None


def _slip(keys: SlipKeys) -> Slip:
    return Slip(
        keys.code,
        parse(keys.formula),
        keys.why,
        _optional(keys.when),
        keys.severity,
        _optional(keys.instead_of),
    )


def _needs(quantity: Quantity) -> list[str]:
    trees = [quantity.formula, *(quantity.accept or ())]
    trees += [tree for choice in quantity.choices for tree in (choice.tree, choice.when)]
    trees += [tree for slip in quantity.slips for tree in (slip.tree, slip.when, slip.instead_of)]
    return [name for tree in trees if tree for name in names(tree)]


def _scope(
    id: str,
    own: dict[str, Quantity],
    constants: dict[str, Quantity],
    earlier: dict[str, Section],
    has_variants: bool,
) -> dict[str, Quantity]:
    """The section's quantities with the constants that they need, inputs first."""
    visible = constants | own
    elsewhere = [f"{s.id}.{name}" for s in earlier.values() for name in s.quantities]
    needs: dict[str, list[str]] = {}
    waiting = list(own)
    for name in waiting:
        if name in needs:
            continue
        quantity = visible[name]
        mentioned = [n for slip in quantity.confusions for n in names(slip.tree)]
        for needed in (*_needs(quantity), *mentioned):
            if needed not in visible and needed not in elsewhere:
                with place("sections", quantity.section, "quantities", name):
                    raise LabgradeError.unknown("rubric.name", needed, [*visible, *elsewhere])
            if "." in needed and needed in elsewhere:
                other, _, wanted = needed.rpartition(".")
                earlier[other].exported.add(wanted)
        needs[name] = [needed for needed in _needs(quantity) if needed in visible]
        waiting += [n for n in (*needs[name], *mentioned) if n in visible]
        if name not in own or quantity.keys.reading or (quantity.is_given and not has_variants):
            waiting += [u.id for u in visible.values() if name in u.keys.uncertainty_of]
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        with place("sections", id, "quantities", error.args[1][0]):
            raise LabgradeError("rubric.cycle", names=" → ".join(error.args[1])) from None
    order = _inputs_first(
        [name for name in visible if name in needs and not visible[name].is_uncertainty], needs
    )
    rank = {name: index for index, name in enumerate(order)}
    spreads = [visible[name] for name in needs if name not in order]
    spreads.sort(key=lambda u: rank.get(u.keys.uncertainty_of[0], len(rank)))
    return {name: visible[name] for name in (*order, *(u.id for u in spreads))}


def _inputs_first(wanted: list[str], needs: dict[str, list[str]]) -> dict[str, None]:
    """Depth first, without recursion, which a long chain of formulas would exhaust."""
    order: dict[str, None] = {}
    stack = wanted[::-1]
    while stack:
        if lacking := [name for name in needs[stack[-1]] if name not in order]:
            stack.append(lacking[0])
        else:
            order[stack.pop()] = None
    return order


def _check_mentions(rubric: Rubric) -> None:
    """Names outside the quantities' own formulas must exist too."""

    def check(mentioned: tuple[str, ...], defined: list[str], *path: str) -> None:
        for name in mentioned:
            if name not in defined:
                with place(*path):
                    raise LabgradeError.unknown("rubric.name", name, defined)

    qualified = [f"{s.id}.{id}" for s in rubric.sections.values() for id in s.quantities]
    for section in rubric.sections.values():
        keys, trend = section.keys, section.keys.trend
        formulas = [keys.looks_like, *(text for r in keys.remarks for text in (r.when, r.quantity))]
        formulas += [trend.x, trend.y, trend.theory, trend.excuse] if trend else []
        with place("sections", section.id):
            if section.is_series and not section.readings:
                raise LabgradeError("rubric.no-readings")
            mentioned = tuple(name for text in formulas if text for name in names(parse(text)))
        check(mentioned, list(section.quantities), "sections", section.id)
    everything = [*qualified, *(name.split(".")[1] for name in qualified)]
    everything += [f"{id}.*" for id in rubric.sections]
    for id, criterion in rubric.keys.criteria.items():
        check((*criterion.covers, *criterion.requires), everything, "criteria", id)
    for id, chart in rubric.keys.charts.items():
        check(chart.sections, [s.id for s in rubric.worked if s.is_series], "charts", id)
        for name in chart.sections:
            drawn = (chart.x, chart.y, *chart.lines)
            check(drawn, list(rubric.sections[name].quantities), "charts", id)
    for what_if in rubric.keys.what_ifs:
        check((what_if.section,), list(rubric.sections), "what_ifs")
        with place("what_ifs"):
            used = [name for text in what_if.change.values() for name in names(parse(text))]
        check((*what_if.change, *used), list(rubric.sections[what_if.section].own), "what_ifs")
