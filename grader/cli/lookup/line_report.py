"""A solved pipeline as text and as JSON."""

from collections.abc import Iterator
from typing import Any

from uncertainties import nominal_value, std_dev

from grader.cli.lookup.line import Line, Row
from grader.cli.lookup.output import Part, table
from grader.messages import Language, Message, Rounded, number, say

_SOURCES_SHOWN = 3


def as_json(line: Line, language: Language) -> dict[str, object]:
    pump = line.pump
    return {
        "flow": _pair(line.flow),
        "density": _pair(line.fluid.density),
        "viscosity": _pair(line.fluid.viscosity),
        "correlation": line.correlation,
        "elements": [
            {
                "type": row.element.type,
                "name": _name(row),
                "count": row.element.count,
                "regime": row.loss.regime,
                "velocity": _pair(row.loss.velocity),
                "reynolds": _pair(row.loss.reynolds),
                "friction": _pair(row.loss.friction),
                "zeta": _pair(row.loss.zeta),
                "loss": _pair(row.dp),
            }
            for row in line.rows
        ],
        "loss": _pair(line.dp),
        "hydraulic_power": _pair(line.flow * line.dp),
        "pump_power": _pair(pump.power if pump else None),
        "yearly_energy": _pair(pump.energy if pump else None),
        "yearly_cost": _pair(pump.cost if pump else None),
        "currency": pump.currency or None if pump else None,
        "budget": _budget(line.dp),
        "warnings": [
            {"element": element, "message": note.render(language)} for element, note in line.notes
        ],
    }


def as_text(line: Line, language: Language) -> Iterator[Part]:
    yield Message("lookup.flow", flow=_rounded(line.flow * 1e3), name=line.correlation)
    yield Message(
        "lookup.fluid",
        density=_rounded(line.fluid.density),
        viscosity=_rounded(line.fluid.viscosity * 1e3),
    )
    yield ""
    scale, prefix = _prefix(line.dp)
    headings = ("number", "element", "velocity", "reynolds", "friction", "zeta", f"{prefix}pa")
    rows = [_cells(row, scale, language) for row in line.rows]
    yield table([heading.lower() for heading in headings], rows, language, words=("element",))
    yield ""
    totals = list(_totals(line, language))
    width = max(len(label) for label, _ in totals)
    yield from (f"{label:<{width}}  {value}".rstrip() for label, value in totals)
    sources = [
        f"{place} ({100 * share:.0f}%)"
        for place, share in list(_budget(line.dp).items())[:_SOURCES_SHOWN]
        if share >= 0.005
    ]
    if sources:
        yield ""
        yield Message("lookup.budget", sources=sources)
    yield from _notes(line, language)


def _notes(line: Line, language: Language) -> Iterator[Part]:
    """Each text once, with all the elements that it concerns."""
    concerned: dict[str, list[int]] = {}
    for element, note in line.notes:
        concerned.setdefault(note.render(language), []).extend([element] if element else [])
    if concerned:
        yield ""
    for text, numbers in concerned.items():
        key = "lookup.about-elements" if len(numbers) > 1 else "lookup.about-element"
        yield Message(key, numbers=numbers, text=text) if numbers else text


def _totals(line: Line, language: Language) -> Iterator[tuple[str, str]]:
    def scaled(value: float, unit: str) -> str:
        scale, prefix = _prefix(value)
        return f"{_rounded(value / scale).render(language)} {prefix}{unit}"

    yield say("lookup.total", language), scaled(line.dp, "Pa")
    yield say("lookup.hydraulic-power", language), scaled(line.flow * line.dp, "W")
    if pump := line.pump:
        efficiency, hours = nominal_value(pump.efficiency), nominal_value(pump.hours)
        yield say("lookup.pump-power", language, efficiency=efficiency), scaled(pump.power, "W")
        energy = _rounded(pump.energy).render(language)
        yield say("lookup.energy", language, hours=hours), f"{energy} kWh"
        if pump.cost is not None:
            cost = _rounded(pump.cost).render(language)
            yield say("lookup.cost", language), f"{cost} {pump.currency}"


def _cells(row: Row, scale: float, language: Language) -> list[str]:
    loss, count = row.loss, row.element.count
    values = (loss.velocity, loss.reynolds, loss.friction, loss.zeta)
    return [
        str(row.element.table.number),
        (f"{count} × " if count > 1 else "") + (_name(row) or row.element.type),
        *("" if v is None else number(nominal_value(v), language, 3) for v in values),
        _rounded(row.dp / scale).render(language),
    ]


def _name(row: Row) -> str | None:
    return str(row.element.table.entries.get("name", "")) or None


def _prefix(value: float) -> tuple[float, str]:
    return (1e3, "k") if nominal_value(value) >= 1e4 else (1.0, "")


def _rounded(value: float) -> Rounded:
    return Rounded(nominal_value(value), std_dev(value))


def _pair(value: float | None) -> dict[str, float] | None:
    return None if value is None else {"value": nominal_value(value), "u": std_dev(value)}


def _budget(value: Any) -> dict[str, float]:
    """Each input's share of the variance, the greatest first."""
    if not (spread := std_dev(value)):
        return {}
    shares = {source.tag: (u / spread) ** 2 for source, u in value.error_components().items()}
    return dict(sorted(shares.items(), key=lambda item: (-item[1], item[0])))
