"""The [[elements]] of a pipeline file, as the segments and fittings of `reference`."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field

from uncertainties import nominal_value

import reference as ref
from grader.cli.lookup import amounts
from grader.cli.lookup.document import Table, uncertain
from grader.cli.lookup.sections import Section, circle, own_section, section_keys
from grader.messages import Message

_NARROWING = ("sudden-contraction", "confuser", "contraction-gradual")
_WIDENING = ("sudden-expansion", "diffuser")
_CHANGES = (*_NARROWING, *_WIDENING)
_PIPE_KEYS = ("length", "material", "roughness", "coil_diameter", "laminar_constant")
_MOST_COUNT = 100_000
#: Each type's own keys.
_TYPES: dict[str, tuple[str, ...]] = {
    "pipe": _PIPE_KEYS,
    "fitting": ("zeta", "outlet_diameter"),
    **dict.fromkeys(ref.LOSS_COEFFICIENTS, ("zeta",)),
    "sharp-elbow": ("angle",),
    "sharp-elbow-coarse": ("angle",),
    "sharp-elbow-by-diameter": (),
    "bend": ("radius", "angle"),
    "sudden-contraction": (),
    "sudden-expansion": (),
    "confuser": ("angle",),
    "diffuser": ("angle",),
}


@dataclass
class Element:
    """One entry of the file. `part` stands for one piece, of which there are `count`."""

    table: Table
    type: str
    count: int
    section: Section
    part: ref.Segment | ref.Fitting
    notes: list[Message] = field(default_factory=list)


def read_elements(tables: list[Table]) -> Iterator[Element]:
    """An element that states no section has that of the one before it, or else after it."""
    types = [_checked_type(table) for table in tables]
    stated = [own_section(table) for table in tables]
    # A narrow valve's own bore says nothing of the pipe around it.
    sets_bore = [
        kind in ("pipe", *_CHANGES) or "outlet_diameter" in table
        for table, kind in zip(tables, types, strict=True)
    ]
    bores = [section if sets else None for section, sets in zip(stated, sets_bore, strict=True)]
    walls: dict[str, float] = {}
    current: Section | None = None
    for index, (table, kind) in enumerate(zip(tables, types, strict=True)):
        following = next(filter(None, bores[index + 1 :]), None)
        if kind.startswith("inlet") and following:
            current = None  # It leaves a tank, so what came before does not matter.
        section = stated[index] or current
        if section is None and kind not in ("pipe", *_CHANGES):
            section = following
        if section is None:
            raise table.fault("", Message("lookup.missing", name="diameter"))
        notes: list[Message] = []
        if sets_bore[index] and current and not current.is_like(section):
            notes.append(Message("lookup.section-jumps"))
        part: ref.Segment | ref.Fitting
        if kind == "pipe":
            part, current = _segment(table, section, walls, notes), section
        else:
            outlet = _outlet(table, kind, section, following)
            with warnings.catch_warnings(record=True, action="always") as caught:
                zeta = _zeta(table, kind, section, outlet, notes)
            if any(issubclass(warning.category, ref.RangeWarning) for warning in caught or ()):
                notes.append(Message("lookup.beyond", range=Message(f"lookup.range-{kind}")))
            part = ref.Fitting(
                zeta, section.diameter, outlet.diameter, "", section.area, outlet.area
            )
            current = outlet if sets_bore[index] else current or following or outlet
        yield Element(table, kind, _count(table), section, part, notes)


def _checked_type(table: Table) -> str:
    if "type" not in table:
        # A misspelt "type" is better named than reported missing.
        own = {key: None for keys in _TYPES.values() for key in keys}
        table.allow("type", "name", "count", *section_keys(table), *own)
    kind = table.choice("type", _TYPES)
    outlet = ("outlet_diameter",) if kind in _CHANGES else ()
    table.allow("type", "name", "count", *section_keys(table), *_TYPES[kind], *outlet)
    return kind


def _count(table: Table) -> int:
    count = table.entries.get("count", 1)
    if type(count) is not int or not 1 <= count <= _MOST_COUNT:
        raise table.fault("count", Message("lookup.count", most=_MOST_COUNT))
    return count


def _middle(low: float, high: float, tag: str) -> float:
    """A tabulated range as a rectangular distribution."""
    return uncertain((low + high) / 2, (high - low) / math.sqrt(12), tag)


def _segment(
    table: Table, section: Section, walls: dict[str, float], notes: list[Message]
) -> ref.Segment:
    """Pipes of one material share its roughness in `walls`, so their errors add up."""
    wall_key = table.either("material", "roughness")
    if wall_key == "roughness":
        roughness = table.amount("roughness", amounts.ROUGHNESS)
    else:
        material = table.choice("material", ref.ROUGHNESS)
        low, high = ref.ROUGHNESS[material]
        if material not in walls:
            walls[material] = _middle(low, high, table.path("material"))
            if low < high:
                notes.append(Message("lookup.roughness-range", low=low * 1e3, high=high * 1e3))
        roughness = walls[material]
    if nominal_value(roughness) >= nominal_value(section.diameter) / 2:
        raise table.fault(wall_key, Message("lookup.too-rough"))
    coil = table.amount("coil_diameter", amounts.LENGTH) if "coil_diameter" in table else None
    if coil is not None and nominal_value(coil) <= nominal_value(section.diameter):
        raise table.fault("coil_diameter", Message("lookup.coil"))
    tabulated = section.laminar_constant or ref.LAMINAR_CONSTANTS["circle"]
    return ref.Segment(
        table.amount("length", amounts.LENGTH),
        section.diameter,
        roughness,
        area=section.area,
        laminar_constant=table.amount("laminar_constant", amounts.LAMINAR_CONSTANT, tabulated),
        coil_diameter=coil,
    )


def _outlet(table: Table, kind: str, inlet: Section, following: Section | None) -> Section:
    if "outlet_diameter" in table:
        outlet = circle(table.amount("outlet_diameter", amounts.LENGTH))
    elif kind not in _CHANGES:
        return inlet
    elif following is None:
        raise table.fault("", Message("lookup.missing", name="outlet_diameter"))
    else:
        outlet = following
    growth = nominal_value(outlet.area) / nominal_value(inlet.area)
    if (kind in _NARROWING and growth >= 1) or (kind in _WIDENING and growth <= 1):
        key = "lookup.must-narrow" if kind in _NARROWING else "lookup.must-widen"
        before, after = (1e4 * nominal_value(end.area) for end in (inlet, outlet))
        raise table.fault("type", Message(key, before=before, after=after))
    return outlet


def _zeta(table: Table, kind: str, inlet: Section, outlet: Section, notes: list[Message]) -> float:
    if kind == "fitting" or "zeta" in table:
        return table.amount("zeta", amounts.ZETA)
    ends = inlet.round_diameter, outlet.round_diameter
    is_cone = kind in ("confuser", "diffuser")
    angle = table.amount("angle", amounts.ANGLE, None if is_cone else 90.0)
    match kind:
        case "sharp-elbow":
            return ref.sharp_elbow(angle)
        case "sharp-elbow-coarse":
            return ref.sharp_elbow_coarse(angle)
        case "sharp-elbow-by-diameter":
            return ref.sharp_elbow_by_diameter(inlet.diameter)
        case "bend":
            return ref.bend(table.amount("radius", amounts.LENGTH), inlet.diameter, angle)
        case "sudden-contraction":
            return ref.sudden_contraction(*ends)
        case "sudden-expansion":
            return ref.sudden_expansion(*ends)
        case "confuser":
            return ref.confuser(angle)
        case "diffuser":
            return ref.diffuser(*ends, angle)
    low, high = ref.LOSS_COEFFICIENTS[kind]
    if low < high:
        notes.append(Message("lookup.zeta-range", low=low, high=high))
    return _middle(low, high, table.path("type"))
