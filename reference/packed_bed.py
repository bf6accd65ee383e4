"""Flow through a bed of loose material."""

from ._numbers import log, positive
from ._table import Curve

_REYNOLDS = (10, 20, 40, 80, 100, 200, 400, 1000, 2000, 4000, 10000)
_EXPONENTS = (1.00, 1.15, 1.30, 1.45, 1.55, 1.70, 1.80, 1.85, 1.90, 1.93, 1.96)
_EXPONENT = Curve(
    dict(zip(map(log, _REYNOLDS), _EXPONENTS, strict=True)),
    "packed_bed_exponent is tabulated for 10 <= Re <= 10000",
)


def packed_bed_exponent(Re: float) -> float:
    """The exponent n of velocity in a bed's pressure loss, from 1 (laminar) towards 2.

    Read linearly in ln Re, in which the rows are spaced. Valid for 10 ≤ Re ≤ 10 000.
    Source: Kalendarz chemiczny (1955), as reprinted in the flow-resistance tables.

    >>> packed_bed_exponent(100)
    1.55
    """
    positive("Re", Re)
    return _EXPONENT(log(Re))
