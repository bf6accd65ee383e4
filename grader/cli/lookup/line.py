"""A pipeline file worked out: the fluid, each element's loss, the power and the cost."""

import math
import warnings
from collections.abc import Iterator
from typing import NamedTuple

from uncertainties import nominal_value, std_dev

import reference as ref
from grader.cli.lookup import amounts
from grader.cli.lookup.amounts import Kind
from grader.cli.lookup.document import Table
from grader.cli.lookup.elements import Element, read_elements
from grader.cli.lookup.factors import range_fault
from grader.messages import Message

_TEMPERATURES = {"water": (5.0, 95.0), "oil": (0.0, 150.0), "air": (-100.0, 1600.0)}
_ATMOSPHERE = 101_325.0
_WHOLE_YEAR = 8760.0
# The usual limits for treating a gas as incompressible: a tenth of its pressure, and Mach 0.3.
_GAS_LOSS_SHARE, _GAS_MACH, _AIR_HEAT_RATIO = 0.1, 0.3, 1.4


class Fluid(NamedTuple):
    density: float
    viscosity: float
    gas_pressure: float | None = None


class Row(NamedTuple):
    """`loss` is that of one piece, and `dp` of all `element.count`."""

    element: Element
    loss: ref.ElementLoss
    dp: float


class Pump(NamedTuple):
    efficiency: float
    hours: float
    power: float
    energy: float
    cost: float | None
    currency: str


class Line(NamedTuple):
    """Every float may be an uncertain number. A note has its element's number, if it has one."""

    flow: float
    fluid: Fluid
    correlation: str
    rows: list[Row]
    dp: float
    pump: Pump | None
    notes: list[tuple[int | None, Message]]


def solve(document: Table) -> Line:
    document.allow("format", "flow", "correlation", "laminar_limit", "fluid", "pump", "elements")
    try:
        # Ranges are reported by `_flow_notes`, per element and in the user's language.
        with warnings.catch_warnings(action="ignore", category=ref.RangeWarning):
            line = _solve(document)
        if math.isfinite(std_dev(line.dp) + std_dev(line.pump.energy if line.pump else 0.0)):
            return line
    except (ValueError, ArithmeticError):
        pass
    raise document.fault("", Message("lookup.no-solution"))


def _solve(document: Table) -> Line:
    flow = document.amount("flow", amounts.FLOW)
    fluid = _fluid(document.table("fluid"))
    name = document.choice("correlation", ref.CORRELATIONS, "colebrook")
    limit = nominal_value(document.amount("laminar_limit", amounts.LAMINAR_LIMIT, 2300.0))
    elements = list(read_elements(document.tables("elements")))
    losses = ref.pipeline_loss(
        [element.part for element in elements],
        flow,
        fluid.density,
        fluid.viscosity,
        correlation=name,
        laminar_limit=limit,
    ).elements
    rows = [Row(e, loss, e.count * loss.dp) for e, loss in zip(elements, losses, strict=True)]
    dp = sum((row.dp for row in rows), 0.0)
    notes: list[tuple[int | None, Message]] = [
        (row.element.table.number, note)
        for row in rows
        for note in (*row.element.notes, *_flow_notes(row, name, limit))
    ]
    if _is_compressible(fluid, rows, dp):
        notes.append((None, Message("lookup.compressible")))
    pump = _pump(document.table("pump"), flow, dp) if "pump" in document else None
    return Line(flow, fluid, name, rows, dp, pump, notes)


def _fluid(table: Table) -> Fluid:
    own = ("density", "viscosity", "kinematic_viscosity")
    table.allow("name", "temperature", "pressure", *own)
    if table.either("name", "density") == "density":
        table.allow(*own)
        density = table.amount("density", amounts.DENSITY)
        if table.either("viscosity", "kinematic_viscosity") == "viscosity":
            return Fluid(density, table.amount("viscosity", amounts.VISCOSITY))
        kinematic = table.amount("kinematic_viscosity", amounts.KINEMATIC_VISCOSITY)
        return Fluid(density, density * kinematic)
    name = table.choice("name", _TEMPERATURES)
    table.allow("name", "temperature", *(["pressure"] if name == "air" else []))
    temperature = table.amount("temperature", Kind("°C", "20 °C", *_TEMPERATURES[name]))
    if name == "water":
        return Fluid(ref.water_density(temperature), ref.water_viscosity(temperature))
    if name == "oil":
        return Fluid(ref.oil_density(temperature), ref.oil_viscosity(temperature))
    pressure = table.amount("pressure", amounts.PRESSURE, _ATMOSPHERE)
    return Fluid(ref.air_density(temperature, pressure), ref.air_viscosity(temperature), pressure)


def _pump(table: Table, flow: float, dp: float) -> Pump:
    table.allow("efficiency", "hours", "price")
    efficiency = table.amount("efficiency", amounts.EFFICIENCY)
    hours = table.amount("hours", amounts.HOURS, _WHOLE_YEAR)
    power = ref.pump_power(flow, dp, efficiency)
    cost, currency = None, ""
    if "price" in table:
        cost = ref.yearly_cost(power, table.amount("price", amounts.PRICE), hours)
        currency = amounts.currency_of(table.entries["price"])
    return Pump(efficiency, hours, power, power / 1000 * hours, cost, currency)


def _flow_notes(row: Row, correlation: str, limit: float) -> Iterator[Message]:
    part, section, regime = row.element.part, row.element.section, row.loss.regime
    reynolds = nominal_value(row.loss.reynolds)
    if isinstance(part, ref.Fitting):
        if regime == "laminar" and "zeta" not in row.element.table:
            yield Message("lookup.laminar-fitting")
        return
    if abs(reynolds - limit) < 2 * std_dev(row.loss.reynolds):
        yield Message("lookup.near-limit", limit=limit)
    if regime == "laminar":
        is_guessed = section.laminar_constant is None or section.beyond_table
        if is_guessed and "laminar_constant" not in row.element.table:
            yield Message("lookup.no-constant", constant=nominal_value(part.laminar_constant))
    elif regime == "transitional":
        yield Message("lookup.transitional-pipe", name=correlation)
    else:
        roughness = nominal_value(part.roughness / part.diameter)
        if fault := range_fault(ref.CORRELATIONS[correlation], reynolds, roughness):
            yield Message("lookup.correlation-range", name=correlation, fault=fault)


def _is_compressible(fluid: Fluid, rows: list[Row], dp: float) -> bool:
    if fluid.gas_pressure is None:
        return False
    pressure: float = nominal_value(fluid.gas_pressure)
    sound = math.sqrt(_AIR_HEAT_RATIO * pressure / nominal_value(fluid.density))
    fastest = max(nominal_value(row.loss.velocity) for row in rows)
    return bool(nominal_value(dp) > _GAS_LOSS_SHARE * pressure or fastest > _GAS_MACH * sound)
