"""Units as students spell them.

Labels are matched against a closed list, because pint reads almost any word as a unit ("dh" is
a decihour). Pint is loaded only for a rubric or a setting that goes beyond the list.
"""

import math
import re
import unicodedata
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

Dimension = tuple[float, ...]
_BASES = ("length", "mass", "time", "temperature", "currency", "current", "substance")
NONE: Dimension = (0,) * len(_BASES)


class Unit(NamedTuple):
    scale: float
    dimension: Dimension
    offset: float = 0.0

    def convert(self, number: float, to: "Unit") -> float:
        return (number * self.scale + self.offset - to.offset) / to.scale


def _dimension(*powers: int) -> Dimension:
    return (*powers, *NONE[len(powers) :])


_LENGTH, _VOLUME, _MASS, _TIME = _dimension(1), _dimension(3), _dimension(0, 1), _dimension(0, 0, 1)
_PRESSURE, _VISCOSITY = _dimension(-1, 1, -2), _dimension(-1, 1, -1)
_ENERGY, _POWER = _dimension(2, 1, -2), _dimension(2, 1, -3)
_FORCE, _FLOW, _KINEMATIC = _dimension(1, 1, -2), _dimension(3, 0, -1), _dimension(2, 0, -1)
TEMPERATURE, _MONEY = _dimension(0, 0, 0, 1), _dimension(0, 0, 0, 0, 1)

# Exact by definition (NIST SP 811, appendix B). The gallon is the US one.
_INCH, _FOOT, _POUND, _GRAVITY = 0.0254, 0.3048, 0.45359237, 9.80665
_GALLON, _POUND_FORCE = 231 * _INCH**3, _POUND * _GRAVITY
# Pascals in a metre of the conventional liquid.
_WATER, _MERCURY = 1000 * _GRAVITY, 13595.1 * _GRAVITY

_SPELLINGS: tuple[tuple[str, float, Dimension], ...] = (
    ("m metr metry metrow metrach metre metres meter meters", 1, _LENGTH),
    ("km kilometry kilometrow kilometrach", 1e3, _LENGTH),
    ("dm", 0.1, _LENGTH),
    ("cm centymetry centymetrow centymetrach centimetres centimeters", 0.01, _LENGTH),
    ("mm milimetry milimetrow milimetrach millimetres millimeters", 1e-3, _LENGTH),
    ("um μm mikrometry micron microns", 1e-6, _LENGTH),
    ("in inch inches cal cale", _INCH, _LENGTH),
    ("ft foot feet", _FOOT, _LENGTH),
    ("l L litr litry litra litrow litrach litre litres liter liters", 1e-3, _VOLUME),
    ("ml mL cc mililitry mililitrow mililitrach millilitres milliliters", 1e-6, _VOLUME),
    ("kg", 1, _MASS),
    ("g gr", 1e-3, _MASS),
    ("s sec secs sek sekundy sekund sekundach second seconds", 1, _TIME),
    ("ms", 1e-3, _TIME),
    ("min mins minuty minut minutach minute minutes", 60, _TIME),
    ("h hr hrs godz godzin godziny godzinach hour hours", 3600, _TIME),
    ("doba dobe dzien day days dni", 86400, _TIME),
    ("Hz", 1, _dimension(0, 0, -1)),
    ("N", 1, _FORCE),
    ("Pa paskale paskalach pascals", 1, _PRESSURE),
    ("mPa", 1e-3, _PRESSURE),
    ("μPa uPa", 1e-6, _PRESSURE),
    ("hPa mbar mbarach milibary milibarach millibar", 100, _PRESSURE),
    ("kPa", 1e3, _PRESSURE),
    ("MPa", 1e6, _PRESSURE),
    ("bar bary bara barow barach bars", 1e5, _PRESSURE),
    ("atm", 101325, _PRESSURE),
    ("psi psig psid psia", _POUND_FORCE / _INCH**2, _PRESSURE),
    ("mmHg", 1e-3 * _MERCURY, _PRESSURE),
    ("Pas", 1, _VISCOSITY),
    ("cP mPas centipoise", 1e-3, _VISCOSITY),
    ("cSt centistokes", 1e-6, _KINEMATIC),
    ("J", 1, _ENERGY),
    ("kJ", 1e3, _ENERGY),
    ("MJ", 1e6, _ENERGY),
    ("GJ", 1e9, _ENERGY),
    ("Wh", 3600, _ENERGY),
    ("kWh", 3.6e6, _ENERGY),
    ("MWh", 3.6e9, _ENERGY),
    ("GWh", 3.6e12, _ENERGY),
    ("W wat watach watts", 1, _POWER),
    ("kW", 1e3, _POWER),
    ("MW", 1e6, _POWER),
    ("mW", 1e-3, _POWER),
    ("mJ", 1e-3, _ENERGY),
    ("mWh", 3.6, _ENERGY),
    ("rad", 1, NONE),
    ("K", 1, TEMPERATURE),
    ("zl PLN zlotych EUR € USD $ currency", 1, _MONEY),
    ("kPLN kzl", 1e3, _MONEY),
    ("% proc procent procentach percent pct", 0.01, NONE),
    ("1 bezw bezwym bezwymiarowa bezwymiarowy dimensionless", 1, NONE),
)
# Read, but never offered as the unit that a student must have meant.
_UNCOMMON: tuple[tuple[str, float, Dimension], ...] = (
    ("gal gals gallon gallons", _GALLON, _VOLUME),
    ("gpm", _GALLON / 60, _FLOW),
    ("gph", _GALLON / 3600, _FLOW),
    ("cfs", _FOOT**3, _FLOW),
    ("cfm", _FOOT**3 / 60, _FLOW),
    ("lbm", _POUND, _MASS),
    ("slug slugs", _POUND_FORCE / _FOOT, _MASS),
    ("lbf", _POUND_FORCE, _FORCE),
    ("psf", _POUND_FORCE / _FOOT**2, _PRESSURE),
    ("inHg", _INCH * _MERCURY, _PRESSURE),
    ("poise", 0.1, _VISCOSITY),
)
_ATOMS: dict[str, tuple[Unit, ...]] = {
    name: (Unit(scale, dimension),)
    for names, scale, dimension in (*_SPELLINGS, *_UNCOMMON)
    for name in names.split()
}
_ATOMS["degC"] = _ATOMS["C"] = (Unit(1, TEMPERATURE, 273.15),)
_ATOMS["degF"] = (Unit(5 / 9, TEMPERATURE, 459.67 * 5 / 9),)
for _name, _metres in (("mm", 1e-3), ("cm", 0.01), ("m", 1.0), ("in", _INCH), ("ft", _FOOT)):
    # A column of water is read as a height by some and as a pressure by others.
    _ATOMS[f"{_name}WC"] = (Unit(_metres, _LENGTH), Unit(_metres * _WATER, _PRESSURE))
_ANY_CASE: dict[str, tuple[Unit, ...]] = {}
for _name, _units in _ATOMS.items():
    _ANY_CASE[_name.lower()] = tuple(dict.fromkeys(_ANY_CASE.get(_name.lower(), ()) + _units))
# These count only as written: "Lb" is a length's symbol, and "st" is Polish for degrees.
_ATOMS["St"] = (Unit(1e-4, _KINEMATIC), *_ATOMS["degC"])
for _name in ("lb", "lbs", "LB", "LBS"):
    # A mass in lb/ft³, a force in lb/in².
    _ATOMS[_name] = (*_ATOMS["lbm"], *_ATOMS["lbf"])
# A rubric means these strictly. A student may mean hours, seconds, degrees Celsius and gallons.
_STRICT = {
    "H": Unit(1, _dimension(2, 1, -2, 0, 0, -2)),
    "S": Unit(1, _dimension(-2, -1, 3, 0, 0, 2)),
    "C": Unit(1, _dimension(0, 0, 1, 0, 0, 1)),
    "Gal": Unit(0.01, _dimension(1, 0, -2)),
    **dict.fromkeys(("°", "deg"), Unit(math.pi / 180, NONE)),
}
_ELSEWHERE = (
    "cm/s ft/s ft in gal/min ft3/s l/min l/h m3/h ml/min hPa psi inH2O mmH2O cmH2O mmHg cm2/s"
)
_MULTIPLES = {"tys": 1e3, "thousand": 1e3, "mln": 1e6, "million": 1e6}
_WITHOUT_SLASH = {
    "m3s": "m3/s", "m3h": "m3/h", "ms": "m/s", "mps": "m/s", "ms2": "m/s2", "m2s": "m2/s",
    "kgm3": "kg/m3", "lps": "l/s", "lpm": "l/min", "lmin": "l/min", "lph": "l/h", "mls": "ml/s",
    "ls": "l/s", "cm3s": "cm3/s", "dm3s": "dm3/s",
}  # fmt: skip

_CYRILLIC_WORD = re.compile(r"[\u0400-\u04ff]+")
_IN_LATIN = {
    "м": "m", "км": "km", "см": "cm", "мм": "mm", "дм": "dm", "мкм": "um", "л": "l", "мл": "ml",
    "кг": "kg", "г": "g", "с": "s", "сек": "s", "мин": "min", "хв": "min", "ч": "h", "год": "h",
    "Па": "Pa", "мПа": "mPa", "кПа": "kPa", "МПа": "MPa", "бар": "bar", "мбар": "mbar",
    "Вт": "W", "кВт": "kW", "вод": "H2O", "рт": "Hg", "ст": "",
}  # fmt: skip

_LEADING_POWER = r"^(?:[x×*·⋅]\s*)?(?:10\s*\^\s*\(?|10(?=-)|1e)(-?\d{1,2})\)?"
_OF_WATER = (
    r"\.?[\s_]*(?:(?:of\s+)?h_?2[o0]|of\s+water(?:\s+(?:column|gauge))?"
    r"|sl\w*\.?\s*(?:wody|w\.?|h2o)|w(?:\.\s?)?[cg]\b\.?)"
)
_OF_MERCURY = r"\.?[\s_]*(?:(?:of\s+)?hg|of\s+mercury)\b"
_REWRITES = [
    (re.compile(pattern, re.IGNORECASE), replacement)
    for pattern, replacement in (
        (r"^(?:°|o|deg\w*|st|stop\w*)[\s._]*c(?:elsi\w*|elsjusza)?$", "degC"),
        (r"^(?!(?-i:St)$)(?:°|st\.?|stopni\w*|deg|degrees|celsius)$", "degC"),
        (r"^(?:(?:°|deg\w*|st\.|stop\w*)[\s._]*f(?:ahrenheita?)?|fahrenheit|(?-i:oF))$", "degF"),
        (r"\bu\.?s\.?[\s_]*(?=gal|gp[mh])", ""),
        (r"\b(gal(?:lon)?s?|gp[mh])[\s_]*(?:\(us\)|us\b)", r"\1"),
        (r"\blb_([mf])\b", r"lb\1"),
        (r"\bcu(?:bic|\.)?\s*(?:ft|feet|foot)\b", "ft3"),
        # A bare "in water" is a phrase, so only a length spelt out may drop its "of".
        (r"\b(inch|inches|feet|foot|ft)\s+(?=water|mercury)", r"\1 of "),
        (rf"\binch(?:es)?(?={_OF_WATER}|{_OF_MERCURY})", "in"),
        (rf"\b(?:feet|foot)(?={_OF_WATER})", "ft"),
        (rf"\b(mm|cm|m|in|ft){_OF_WATER}", r"\1WC"),
        (rf"\b(mm|in){_OF_MERCURY}", r"\1Hg"),
        # Energy and cost are by the year in any case.
        (
            r"(?<=\w)\s*(?:(?:[/_]|\bna |\bper |\bza )\s*(?:rok|r|year|yr|y|a|annum)"
            r"|rocznie|(?-i: p\.?a)|\bannually)\.?$",
            "",
        ),
        (_LEADING_POWER, r"1e\1 "),
        (r"\s+(?:per|na)\s+", "/"),
        (r"\*\*|[\^{}]", ""),
    )
]
_PINT_PRODUCT = r"(?:[^\W\d]+(?:(?:\^|\*\*)-?\d)?(?:[ */]|$)){1,6}"
_FACTOR = re.compile(r"1e(-?\d{1,2})|([^\W\d_]+|[%€$]|1(?!\d))(-?\d(?!\d))?|([/()])|[\s*·⋅∙•×._]")


@lru_cache(maxsize=8192)
def readings(text: str) -> tuple[Unit, ...]:
    """What the text may mean as a unit, likeliest first; nothing if it is not one.

    >>> [unit.scale for unit in readings("mL s-1")], readings("Re")
    ([1e-06], ())
    """
    if len(text) > 40 or text.count("(") != text.count(")"):
        return ()
    plain = _plain(_CYRILLIC_WORD.sub(lambda word: _IN_LATIN.get(word[0], word[0]), text))
    if plain in ("-", "–", "—"):
        return (Unit(1, NONE),)
    for pattern, replacement in _REWRITES:
        plain = pattern.sub(replacement, plain)
    found = _compose(plain)
    if spelt_out := _WITHOUT_SLASH.get(plain.lower()):
        found += _compose(spelt_out)
    if "_" in plain:
        found += _compose(plain.replace("_", "/", 1))
    return (*found, _STRICT[plain]) if plain in _STRICT else found


def is_unit(text: str) -> bool:
    return bool(readings(text)) and text.strip() not in ("1", "-", "–", "—")


@lru_cache(maxsize=8192)
def unit_of(text: str, dimension: Dimension) -> Unit | None:
    """A bare power of ten, as in "Q·10^6", scales the SI unit of any dimension."""
    found = readings(text)
    if found and re.fullmatch(r"1e-?\d+", text):
        return Unit(found[0].scale, dimension)
    return next((unit for unit in found if unit.dimension == dimension), None)


@lru_cache(maxsize=1024)
def with_power_reversed(text: str) -> str:
    """A header "Q ×10^6" means Q·10⁶ to some and 10⁶ times the unit to others."""
    plain = re.sub(_LEADING_POWER, r"1e\1 ", _plain(text))
    match = re.match(r"1e(-?\d+)(.*)", plain)
    return f"1e{-int(match[1])}{match[2]}".strip() if match else ""


@lru_cache(maxsize=64)
def other_units(dimension: Dimension) -> tuple[str, ...]:
    """What instruments elsewhere show, for a number whose unit only its results can reveal."""
    return tuple(text for text in _ELSEWHERE.split() if unit_of(text, dimension))


def has_time(dimension: Dimension) -> bool:
    return dimension[_BASES.index("time")] != 0


def named_unit(unit: Unit, preferred: tuple[str, ...]) -> str:
    """A spelling of the unit, or nothing if it has no common one."""
    for text in (*preferred, *(names.split()[0] for names, _, _ in _SPELLINGS)):
        found = unit_of(text, unit.dimension)
        if found and abs(found.scale / unit.scale - 1) < 0.01:
            return text
    return ""


@lru_cache(maxsize=1024)
def any_unit(text: str) -> Unit | None:
    """A unit from the list, or else any that pint knows."""
    if listed := readings(text):
        return _STRICT.get(text, listed[0])
    text = re.sub(r"(?<=[^\W\d])(-?\d)", r"^\1", re.sub("[·⋅]", "*", _plain(text)))
    # Pint evaluates what it parses, so it is given no arithmetic beyond small powers.
    if len(text) > 60 or not re.fullmatch(_PINT_PRODUCT, text):
        return None
    registry = _pint_registry()
    try:
        zero, one = (registry.Quantity(number, text).to_base_units() for number in (0.0, 1.0))
    except Exception:  # pint passes on whatever its tokenizer raises
        return None
    powers = {name.strip("[]"): power for name, power in one.dimensionality.items()}
    if not powers.keys() <= set(_BASES):
        return None
    dimension = tuple(powers.get(base, 0) for base in _BASES)
    unit = Unit(one.magnitude - zero.magnitude, dimension, zero.magnitude)
    return unit if _is_usable(unit) else None


def _is_usable(unit: Unit) -> bool:
    """Stacked powers can take a scale beyond what a float holds."""
    return 0 < abs(unit.scale) < math.inf


@cache
def _pint_registry() -> Any:
    import pint

    return pint.UnitRegistry()


def _plain(text: str) -> str:
    text = text.replace("º", "°").replace("˚", "°").replace("−", "-").replace("⁻", "-")
    letters = unicodedata.normalize("NFKD", text.replace("ł", "l").replace("Ł", "L"))
    return "".join(c for c in letters if not unicodedata.combining(c)).strip()


def _compose(text: str) -> tuple[Unit, ...]:
    """Multiply the factors out. All after a slash divides, since students write kg/m·s."""
    factors: list[list[Unit]] = []
    sign, position = 1, 0
    while position < len(text):
        match = _FACTOR.match(text, position)
        if not match:
            return ()
        position = match.end()
        exponent, name, digits, mark = match.groups()
        if mark == "/":
            if not factors:
                return ()
            sign = -1
        elif exponent:
            factors.append([Unit(10.0 ** (sign * int(exponent)), NONE)])
        elif name and name.lower() in _MULTIPLES:
            factors.append([Unit(_MULTIPLES[name.lower()] ** sign, NONE)])
        elif name:
            units = _ATOMS.get(name) or _ANY_CASE.get(name.lower())
            power = sign * int(digits or 1)
            if not units or not 0 < abs(power) <= 4 or len(factors) > 4:
                return ()
            factors.append([_raised(unit, power) for unit in units])
    if len(factors) <= 1:
        return tuple(factors[0]) if factors else ()
    return tuple(filter(_is_usable, map(_multiplied, product(*factors))))


def _raised(unit: Unit, power: int) -> Unit:
    if power == 1:
        return unit
    return Unit(unit.scale**power, tuple(base * power for base in unit.dimension))


def _multiplied(units: tuple[Unit, ...]) -> Unit:
    scale = 1.0
    for unit in units:
        scale *= unit.scale
    return Unit(scale, tuple(map(sum, zip(*(unit.dimension for unit in units), strict=True))))
