"""Keys that are well formed, yet name nothing or make no sense."""

import re
from difflib import get_close_matches

from grader.authoring.faults import Faults, KeyPath
from grader.authoring.formulas import unit_text, visible
from grader.reports.codes import codes
from grader.rubric.amounts import amount
from grader.rubric.schema import QuantityKeys, RubricKeys
from grader.rubric.without import refuse_bad_names
from grader.units import any_unit

_TRENDLINES = ("linear", "power", "exp", "log", "poly")


def check_sense(keys: RubricKeys, faults: Faults) -> None:
    kinds = [section.kind for section in keys.sections.values()]
    if kinds.count("constants") > 1 or kinds.count("constants") == len(kinds):
        faults.error(("sections",), "rubric.sections")
    for id in keys.sections:
        _section(keys, id, faults)
    for index, what_if in enumerate(keys.what_ifs):
        faults.require(("what_ifs", index, "section"), what_if.section, keys.sections)
    with faults.catching(("without",)):
        refuse_bad_names(keys)
    for check in (_criteria, _charts, _codes, _grades):
        check(keys, faults)


def _between(faults: Faults, path: KeyPath, value: float, most: float | None = None) -> None:
    if most is not None and not 0 <= value <= most:
        faults.error(path, "authoring.between", most=most)
    elif value < 0:
        faults.error(path, "authoring.negative")


def _section(keys: RubricKeys, id: str, faults: Faults) -> None:
    section, here = keys.sections[id], ("sections", id)
    known = [name for name in visible(keys, id) if "." not in name]
    everywhere = [name for other in keys.sections.values() for name in other.quantities]
    _between(faults, (*here, "points"), section.points)
    is_read = any(quantity.reading for quantity in section.quantities.values())
    if section.kind == "series" and not is_read and not _is_faulty(faults, (*here, "kind")):
        faults.error(here, "rubric.no-readings")
    for name, quantity in section.quantities.items():
        path = (*here, "quantities", name)
        if not re.fullmatch(r"[^\W\d]\w*", name) or name in ("pi", "and", "or"):
            faults.error(path, "authoring.bad-id", name=name)
        for index, of in enumerate(quantity.uncertainty_of):
            faults.require((*path, "uncertainty_of", index), of, everywhere)
        if quantity.trendline and quantity.trendline not in _TRENDLINES:
            faults.error((*path, "trendline"), "authoring.one-of", allowed=_TRENDLINES)
        if quantity.like:
            faults.require((*path, "like"), quantity.like, everywhere)
        _between(faults, (*path, "tolerance"), quantity.tolerance, 1)
        for index, choice in enumerate(quantity.choices):
            _between(faults, (*path, "choices", index, "tolerance"), choice.tolerance, 1)
        if quantity.convention and quantity.convention.factor <= 0:
            faults.error((*path, "convention", "factor"), "authoring.positive")
        if quantity.value is not None and quantity.formula:
            faults.warn((*path, "value"), "authoring.value-and-formula")
        if unit := unit_text(keys, id, quantity):
            _amounts(quantity, unit, path, faults)
    for index, remark in enumerate(section.remarks):
        if remark.quantity:
            faults.require((*here, "remarks", index, "quantity"), remark.quantity, known)
        _between(faults, (*here, "remarks", index, "share"), remark.share, 1)
    if trend := section.trend:
        for key, name in (("x", trend.x), ("y", trend.y), ("theory", trend.theory)):
            if name:
                faults.require((*here, "trend", key), name, known)
        _between(faults, (*here, "trend", "limit"), trend.limit)


def _is_faulty(faults: Faults, path: KeyPath) -> bool:
    return any(fault.path in (path, path[:-1]) for fault in faults)


def _amounts(quantity: QuantityKeys, unit: str, path: KeyPath, faults: Faults) -> None:
    if any_unit(unit) is None:
        if not quantity.uncertainty_of:
            faults.error((*path, "unit"), "rubric.unit", unit=unit)
        return
    for index, text in enumerate(quantity.units):
        with faults.catching((*path, "units", index)):
            amount(f"1 {text}", unit)
    limits = []
    for index, limit in enumerate(quantity.range or ()):
        with faults.catching((*path, "range", index)):
            limits.append(amount(limit, unit))
    if len(limits) == 2 and limits[0] >= limits[1]:
        faults.error((*path, "range"), "authoring.order")
    for key, given in (("value", quantity.value), ("default", quantity.default)):
        if given is None:
            continue
        with faults.catching((*path, key)):
            value = amount(given, unit)
            if len(limits) == 2 and not min(limits) <= value <= max(limits):
                low, high = sorted(limits)
                shown = {"value": value, "low": low, "high": high}
                suffix = "" if unit == "1" else f" {unit}"
                faults.error((*path, key), "authoring.outside", unit=suffix, **shown)
            elif quantity.uncertainty_of:
                _between(faults, (*path, key), value)


def _criteria(keys: RubricKeys, faults: Faults) -> None:
    pairs = [(id, name) for id, section in keys.sections.items() for name in section.quantities]
    known = [*(name for _, name in pairs), *map(".".join, pairs)]
    whole = [f"{id}.*" for id in keys.sections]
    for id, criterion in keys.criteria.items():
        here = ("criteria", id)
        _between(faults, (*here, "points"), criterion.points)
        _between(faults, (*here, "penalty"), criterion.penalty, 1)
        for key, listed in (("covers", criterion.covers), ("requires", criterion.requires)):
            for index, name in enumerate(listed):
                faults.require((*here, key, index), name, known + whole)
                if key == "requires" and name in whole:
                    faults.warn((*here, key, index), "authoring.requires-all", name=name)
    is_pointless = not any(criterion.points for criterion in keys.criteria.values())
    if is_pointless and not _is_faulty(faults, ("criteria",)):
        faults.error(("criteria",), "authoring.no-points")


def _charts(keys: RubricKeys, faults: Faults) -> None:
    series = [id for id, section in keys.sections.items() if section.kind == "series"]
    for id, chart in keys.charts.items():
        here = ("charts", id)
        drawn: list[tuple[KeyPath, str]] = [(("x",), chart.x), (("y",), chart.y)]
        drawn += [(("lines", index), name) for index, name in enumerate(chart.lines)]
        for index, section in enumerate(chart.sections):
            faults.require((*here, "sections", index), section, series)
            for inner, name in drawn if section in series else ():
                if name:
                    faults.require((*here, *inner), name, visible(keys, section))
        if chart.band and chart.band[0] >= chart.band[1]:
            faults.error((*here, "band"), "authoring.order")


def _codes(keys: RubricKeys, faults: Faults) -> None:
    introduced: dict[KeyPath, str] = {}
    used: dict[KeyPath, str] = {("codes", code): code for code in keys.codes}
    for id, section in keys.sections.items():
        for index, remark in enumerate(section.remarks):
            introduced["sections", id, "remarks", index, "code"] = remark.code
        for name, quantity in section.quantities.items():
            path = ("sections", id, "quantities", name)
            used[*path, "code"] = quantity.code
            for kind, slips in (("slips", quantity.slips), ("confusions", quantity.confusions)):
                introduced |= {(*path, kind, i, "code"): s.code for i, s in enumerate(slips)}
    built_in = codes()
    for place, code in introduced.items():
        if code not in built_in and (near := get_close_matches(code, built_in, 1, 0.85)):
            faults.warn(place, "authoring.near-code", name=code, near=near[0])
    for place, code in used.items():
        faults.require(place, code, [*built_in, *introduced.values()], "authoring.code")
    for code, own in keys.codes.items():
        _between(faults, ("codes", code, "weight"), own.weight)


def _grades(keys: RubricKeys, faults: Faults) -> None:
    if not keys.grades or any(fault.path[:1] == ("grades",) for fault in faults):
        return
    taken: dict[float, str] = {}
    for grade, least in keys.grades.items():
        _between(faults, ("grades", grade), least, 100)
        if taken.setdefault(least, grade) != grade:
            faults.error(("grades", grade), "authoring.same-grade", name=taken[least])
    if min(taken) > 0:
        faults.error(("grades", taken[min(taken)]), "authoring.lowest-grade")
    if max(taken) <= 1:
        faults.error(("grades",), "authoring.grade-fractions")
