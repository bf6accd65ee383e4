"""Explicit approximations of Colebrook's equation.

Each takes Re and the relative roughness ε/D and returns the Darcy factor λ. The equations follow
the comparison by Semkło, Urbaniak and Nygard, with the corrections in docs/corrections.md.
"""

from ._domain import Domain, from_inverse_root
from ._numbers import log, log10, nominal, power

HAALAND = Domain("haaland", (4000.0, 1e8), (0.0, 0.05))
ECK = Domain("eck", (1e4, 1e6), (0.0, 0.05))
SWAMEE_JAIN = Domain("swamee_jain", (5000.0, 1e8), (0.0, 0.05))
SONNAD_GOUDAR = Domain("sonnad_goudar", (4000.0, 1e8), (0.0, 0.05))
SONNAD_GOUDAR_PRINTED = Domain("sonnad_goudar_printed", (4000.0, 1e8), (0.0, 0.05))
VATANKHAH = Domain("vatankhah", (4000.0, 1e8), (0.0, 0.05))
PAPAEVANGELOU = Domain("papaevangelou", (1e4, 1e7), (0.0, 1e-3))


def haaland(Re: float, relative_roughness: float) -> float:
    """1/√λ = -1.8 log10((ε/D / 3.7)^1.11 + 6.9 / Re).

    Valid for 4000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05. Source: Haaland (1983).

    >>> round(haaland(1e5, 1e-4), 6)
    0.018265
    """
    HAALAND.check(Re, relative_roughness)
    return from_inverse_root(-1.8 * log10(power(relative_roughness / 3.7, 1.11) + 6.9 / Re))


def eck(Re: float, relative_roughness: float) -> float:
    """1/√λ = -2 log10(ε/D / 3.715 + 15 / Re).

    Valid for 1e4 ≤ Re ≤ 1e6, where it was compared, and ε/D ≤ 0.05. Source: Eck (1973).

    >>> round(eck(1e5, 1e-4), 6)
    0.017757
    """
    ECK.check(Re, relative_roughness)
    return from_inverse_root(-2 * log10(relative_roughness / 3.715 + 15 / Re))


def swamee_jain(Re: float, relative_roughness: float) -> float:
    """1/√λ = -2 log10(ε/D / 3.7 + 5.74 / Re^0.9).

    Valid for 5000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05. Source: Swamee and Jain (1976).

    >>> round(swamee_jain(1e5, 1e-4), 6)
    0.018452
    """
    SWAMEE_JAIN.check(Re, relative_roughness)
    return from_inverse_root(-2 * log10(relative_roughness / 3.7 + 5.74 / Re**0.9))


def _sonnad_form(Re: float, relative_roughness: float, shift: float, offset: float) -> float:
    log_re = log(0.4587 * Re)
    s = 0.124 * Re * relative_roughness + log_re
    if not nominal(s) > shift:
        raise ValueError("the formula has no solution for this Re and relative roughness")
    return from_inverse_root(0.8686 * (log_re - s / (s + offset) * log(s - shift)))


def sonnad_goudar(Re: float, relative_roughness: float) -> float:
    """1/√λ = 0.8686 ln(0.4587 Re / S^(S / (S + 1))), with S = 0.124 Re ε/D + ln(0.4587 Re).

    Valid for 4000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05. Source: Sonnad and Goudar (2006).

    >>> round(sonnad_goudar(1e5, 1e-4), 6)
    0.018597
    """
    SONNAD_GOUDAR.check(Re, relative_roughness)
    return _sonnad_form(Re, relative_roughness, 0.0, 1.0)


def sonnad_goudar_printed(Re: float, relative_roughness: float) -> float:
    """1/√λ = 0.8686 ln(0.4587 Re / (S - 0.31)^(S / (S + 1))), with S as in `sonnad_goudar`.

    Valid for 4000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05. Source: Semkło, Urbaniak and Nygard, eq. (6);
    the original has no 0.31.

    >>> round(sonnad_goudar_printed(1e5, 1e-4), 5)
    0.01849
    """
    SONNAD_GOUDAR_PRINTED.check(Re, relative_roughness)
    return _sonnad_form(Re, relative_roughness, 0.31, 1.0)


def vatankhah(Re: float, relative_roughness: float) -> float:
    """1/√λ = 0.8686 ln(0.4587 Re / (S - 0.31)^(S / (S + 0.9633))), with S as in `sonnad_goudar`.

    Valid for 4000 ≤ Re ≤ 1e8 and ε/D ≤ 0.05. Source: Vatankhah and Kouchakzadeh (2008).

    >>> round(vatankhah(1e5, 1e-4), 5)
    0.01852
    """
    VATANKHAH.check(Re, relative_roughness)
    return _sonnad_form(Re, relative_roughness, 0.31, 0.9633)


def papaevangelou(Re: float, relative_roughness: float) -> float:
    """λ = (0.2479 - 0.0000947 (7 - log10 Re)⁴) / log10(ε/D / 3.615 + 7.366 / Re^0.9142)².

    Valid for 1e4 ≤ Re ≤ 1e7 and ε/D ≤ 0.001. Source: Papaevangelou, Evangelides and
    Tzimopoulos (2010). Reprints with ln Re in the numerator are wrong.

    >>> round(papaevangelou(1e5, 1e-4), 5)
    0.01853
    """
    PAPAEVANGELOU.check(Re, relative_roughness)
    numerator = 0.2479 - 0.0000947 * (7 - log10(Re)) ** 4
    if nominal(numerator) <= 0:
        raise ValueError("the formula has no solution for this Re")
    return numerator * from_inverse_root(-log10(relative_roughness / 3.615 + 7.366 / Re**0.9142))
