"""Numbers as people type them: with a decimal point or comma, and spaces between thousands."""

import math
import re

from grader.errors import LabgradeError

NUMBER = r"[-+−]?(?:(?:\d{1,3}(?:\s\d{3})+(?!\d)|\d+)(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
# Far beyond any pipe, and far within what a float can multiply.
SMALLEST, LARGEST = 1e-12, 1e12


def parse(text: str) -> float:
    """The number, or NaN, which fails every comparison.

    >>> parse("2,5e4"), parse("100 000"), parse("inf")
    (25000.0, 100000.0, nan)
    """
    if not re.fullmatch(NUMBER, text.strip()):
        return math.nan
    return float("".join(text.split()).replace(",", ".").replace("−", "-")) + 0.0


def reynolds(text: str, option: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text.strip()):
        whole, decimal = text.replace(",", ""), text.replace(",", ".")
        raise LabgradeError("lookup.comma", option=option, text=text, whole=whole, decimal=decimal)
    if not SMALLEST <= (value := parse(text)) <= LARGEST:
        raise LabgradeError("lookup.bad-reynolds", option=option, text=text)
    return value


def roughness(text: str) -> float:
    if not 0 <= (value := parse(text)) < 0.5:
        raise LabgradeError("lookup.bad-roughness", text=text)
    return value
