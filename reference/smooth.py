"""Power laws λ = a + b / Reⁿ for turbulent flow in smooth pipes.

The constants are those of Kalendarz chemiczny (1955), table 11.1.9.1, as reprinted in the
flow-resistance tables. Where these give two ranges of Re, the wider one is used.
"""

from ._domain import Domain
from ._numbers import power

BLASIUS = Domain("blasius", (2320.0, 1e5))
GENERAUX = Domain("generaux", (4000.0, 2e7))
JAKOB_ERK = Domain("jakob_erk", (5000.0, 5e5))
HERMANN_SCHILLER = Domain("hermann_schiller", (2500.0, 2e6))
LANG = Domain("lang", (5000.0, 2e6))
NIKURADSE = Domain("nikuradse", (1e5, 2e6))
REA = Domain("rea", (8e4, 1e6))
KOO = Domain("koo", (3000.0, 3e6))


def blasius(Re: float) -> float:
    """λ = 0.3164 / Re^0.25.

    Valid for smooth pipes and 2320 ≤ Re ≤ 1e5. Source: Blasius.

    >>> round(blasius(1e5), 6)
    0.017792
    """
    BLASIUS.check(Re)
    return 0.3164 / power(Re, 0.25)


def generaux(Re: float) -> float:
    """λ = 0.16 / Re^0.16.

    Valid for smooth pipes and 4000 ≤ Re ≤ 2e7. Source: Generaux.
    As tabulated it is up to 51 % above Colebrook in that range: do not mark against it.

    >>> round(generaux(1e5), 6)
    0.025358
    """
    GENERAUX.check(Re)
    return 0.16 / power(Re, 0.16)


def jakob_erk(Re: float) -> float:
    """λ = 0.00714 + 0.6104 / Re^0.35.

    Valid for smooth pipes and 5000 ≤ Re ≤ 5e5. Source: Jakob and Erk.
    The table misprints 0.6104 as 0.06104.

    >>> round(jakob_erk(1e5), 6)
    0.017995
    """
    JAKOB_ERK.check(Re)
    return 0.00714 + 0.6104 / power(Re, 0.35)


def hermann_schiller(Re: float) -> float:
    """λ = 0.0054 + 0.3968 / Re^0.3.

    Valid for smooth pipes and 2500 ≤ Re ≤ 2e6. Source: Hermann and Schiller.

    >>> round(hermann_schiller(1e5), 6)
    0.017948
    """
    HERMANN_SCHILLER.check(Re)
    return 0.0054 + 0.3968 / power(Re, 0.3)


def lang(Re: float) -> float:
    """λ = 0.015 + 1.7 / Re^0.5.

    Valid for smooth pipes and 5000 ≤ Re ≤ 2e6. Source: Lang.
    As tabulated it is up to 56 % above Colebrook in that range: do not mark against it.

    >>> round(lang(1e5), 6)
    0.020376
    """
    LANG.check(Re)
    return 0.015 + 1.7 / power(Re, 0.5)


def nikuradse(Re: float) -> float:
    """λ = 0.0032 + 0.221 / Re^0.237.

    Valid for smooth pipes and 1e5 ≤ Re ≤ 2e6. Source: Nikuradse.

    >>> round(nikuradse(1e5), 6)
    0.017634
    """
    NIKURADSE.check(Re)
    return 0.0032 + 0.221 / power(Re, 0.237)


def rea(Re: float) -> float:
    """λ = 0.079 / Re^0.109.

    Valid for smooth pipes and 8e4 ≤ Re ≤ 1e6. Source: Rea.
    As tabulated it is up to 50 % above Colebrook in that range: do not mark against it.

    >>> round(rea(1e5), 6)
    0.022523
    """
    REA.check(Re)
    return 0.079 / power(Re, 0.109)


def koo(Re: float) -> float:
    """λ = 0.0056 + 0.5 / Re^0.32.

    Valid for smooth pipes and 3000 ≤ Re ≤ 3e6. Source: Koo.

    >>> round(koo(1e5), 6)
    0.018159
    """
    KOO.check(Re)
    return 0.0056 + 0.5 / power(Re, 0.32)
