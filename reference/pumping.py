"""The power and money that a pressure loss costs."""

from ._numbers import non_negative, positive


def pump_power(Q: float, dp: float, efficiency: float) -> float:
    """Power in W drawn by a pump: P = Q Δp / η.

    `Q` in m³/s, `dp` in Pa, `efficiency` a fraction with 0 < η ≤ 1.

    >>> pump_power(0.01, 40000, 0.8)
    500.0
    """
    non_negative("Q", Q)
    non_negative("dp", dp)
    if positive("efficiency", efficiency) > 1:
        raise ValueError(f"efficiency is a fraction of at most 1, not {efficiency}")
    return Q * dp / efficiency


def yearly_cost(power: float, price: float, hours: float) -> float:
    """Cost of a year's energy, in the currency of `price`: (P / 1000) · hours · price.

    `power` is in W. The others follow the tariff and not SI: `price` is per kWh, and `hours`
    is the running time in hours a year (8760 without a break).

    >>> yearly_cost(500, 1.0, 8760)
    4380.0
    """
    non_negative("power", power)
    non_negative("price", price)
    non_negative("hours", hours)
    return power / 1000 * hours * price
