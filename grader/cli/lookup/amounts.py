"""Values with a unit and an uncertainty: "0,35 ± 0,01 m", "2 m ± 5 mm", "40 l/s ± 2 %"."""

import re
from typing import NamedTuple

from grader.cli.lookup.numbers import LARGEST, NUMBER, SMALLEST, parse
from grader.errors import LabgradeError
from grader.units import Unit, any_unit, unit_of

_PART = re.compile(rf"({NUMBER})\s*(.*)", re.DOTALL)
_DEGREES = ("°", "º", "deg", "degrees", "st", "st.", "stopni")
_LONGEST = 100


class Kind(NamedTuple):
    """What a key holds. Unless `bare`, a number needs its unit: 50 could be m or mm."""

    unit: str
    example: str
    low: float = SMALLEST
    high: float = LARGEST
    bare: bool = False


LENGTH = Kind("m", "50 mm")
ROUGHNESS = Kind("m", "0.15 mm", low=0.0)
AREA = Kind("m2", "20 cm2")
FLOW = Kind("m3/s", "2 l/s")
DENSITY = Kind("kg/m3", "998 kg/m3")
VISCOSITY = Kind("Pa*s", "1.0 mPa*s")
KINEMATIC_VISCOSITY = Kind("m2/s", "1.0 cSt")
PRESSURE = Kind("Pa", "1013 hPa")
ANGLE = Kind("°", "90", 0.1, 180.0, bare=True)
ZETA = Kind("1", "0.5", low=0.0, bare=True)
LAMINAR_CONSTANT = Kind("1", "64", bare=True)
LAMINAR_LIMIT = Kind("1", "2300", 1000.0, 4000.0, bare=True)
# The floor catches "0.7 ± 5 %", which reads as 0.7 %.
EFFICIENCY = Kind("1", "70 %", 0.02, 1.0, bare=True)
HOURS = Kind("h", "8760 h", 0.0, 366 * 24.0, bare=True)
PRICE = Kind("1/kWh", "1 PLN/kWh", low=0.0, bare=True)


def read_amount(given: object, kind: Kind) -> tuple[float, float]:
    """The value and its standard uncertainty, both in the kind's unit.

    >>> read_amount("(350 ± 10) mm", LENGTH), read_amount("2 m +- 5 %", LENGTH)
    ((0.35, 0.01), (2.0, 0.1))
    """
    (value, own_unit), (spread, spread_unit) = _parts(given, kind)
    # "70 ± 3 %" is an efficiency in per cent; in any other value that is a relative uncertainty.
    is_relative = spread_unit == "%" and kind is not EFFICIENCY
    unit = own_unit if is_relative else own_unit or spread_unit
    if not (unit or kind.bare or value == kind.low == spread == 0):
        raise LabgradeError("lookup.no-unit", text=given, example=kind.example)
    scale, offset = _conversion(unit, kind)
    # Rounded, so that 12.5 mm and 1.25 cm are one diameter and 278.15 K is in the table.
    value = float(f"{value * scale + offset:.12g}")
    if is_relative:
        spread *= abs(value) / 100
    elif kind is PRICE and spread_unit not in ("", unit):
        raise LabgradeError("lookup.wrong-unit", unit=spread_unit, example=f"1 ± 0.1 {unit}")
    else:
        spread *= _conversion(spread_unit or unit, kind)[0]
    if not kind.low <= value <= kind.high:
        is_open = kind.high == LARGEST
        key = "lookup.between" if not is_open or value > 0 else "lookup.positive"
        shown = "" if kind.unit == "1" else f" {kind.unit}"
        raise LabgradeError(
            key, text=given, low=kind.low, high=kind.high, unit=shown, example=kind.example
        )
    if not 0 <= spread <= LARGEST:
        raise LabgradeError("lookup.spread", text=given)
    return value, spread


def currency_of(given: object) -> str:
    """Money is never converted: the cost comes out in whatever the price is in."""
    (_, own_unit), (_, spread_unit) = _parts(given, PRICE)
    return (own_unit or spread_unit.strip("%")).partition("/")[0].strip()


def _parts(given: object, kind: Kind) -> tuple[tuple[float, str], tuple[float, str]]:
    text = str(given).strip()
    plain = re.sub(r"^\(([^()]*)\)", r"\1", text)
    parts = [_PART.fullmatch(part.strip()) for part in re.split(r"±|\+/?-", plain)]
    found = [(parse(part[1]), part[2]) for part in parts if part]
    if len(text) > _LONGEST or len(found) != len(parts) or len(found) > 2:
        raise LabgradeError("lookup.not-amount", text=text[:_LONGEST], example=kind.example)
    return found[0], found[1] if len(found) == 2 else (0.0, "")


def _conversion(text: str, kind: Kind) -> tuple[float, float]:
    """The scale and offset that bring a number from the unit `text` to the kind's."""
    if not text or (kind is ANGLE and text in _DEGREES):
        return 1.0, 0.0
    if kind is PRICE:
        if per_energy := _between(text.partition("/")[2].strip(), "kWh"):
            return 1 / per_energy[0], 0.0
    elif kind is not ANGLE and (conversion := _between(text, kind.unit)):
        return conversion
    raise LabgradeError("lookup.wrong-unit", unit=text, example=kind.example)


def _between(text: str, target: str) -> tuple[float, float] | None:
    wanted = any_unit(target)
    assert wanted
    # A unit never opens with a digit: that is the rest of a mistyped number.
    if not text or text[0].isdigit():
        return None
    found: Unit | None = unit_of(text, wanted.dimension) or any_unit(text)
    if not found or found.dimension != wanted.dimension:
        return None
    return found.scale / wanted.scale, found.convert(0.0, wanted)
