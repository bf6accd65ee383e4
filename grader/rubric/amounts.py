"""Numbers with units, as a teacher types them in a rubric or after --set."""

import math
import re

from grader.errors import LabgradeError
from grader.units import any_unit, unit_of

_AMOUNT = re.compile(r"\s*([-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)


def amount(given: float | str, unit: str) -> float:
    """The amount as a number in `unit`, which a bare number is taken to be in.

    >>> amount("500 mm", "m"), amount("0,5", "m")
    (0.5, 0.5)
    """
    match = _AMOUNT.fullmatch(str(given))
    number = float(match[1].replace(",", ".")) if match else math.nan
    if not match or not math.isfinite(number):
        raise LabgradeError("rubric.amount", text=given)
    if not (text := match[2].strip()):
        return number
    wanted = any_unit(unit)
    found = wanted and (unit_of(text, wanted.dimension) or any_unit(text))
    if not wanted or not found:
        raise LabgradeError("rubric.unit", unit=text if wanted else unit)
    if found.dimension != wanted.dimension:
        raise LabgradeError("rubric.unit-kind", found=text, wanted=unit)
    converted = float(f"{found.convert(number, wanted):.14g}")
    if not math.isfinite(converted):
        raise LabgradeError("rubric.amount", text=given)
    return converted
