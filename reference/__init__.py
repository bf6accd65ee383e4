"""Pipe hydraulics in SI, with temperatures in °C and angles in degrees.

Every function takes plain floats or ``uncertainties`` numbers. Nonsense raises ValueError;
leaving a formula's valid range issues `RangeWarning`. The public API is ``__all__``: the
modules behind it may change.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from .explicit import (
    eck,
    haaland,
    papaevangelou,
    sonnad_goudar,
    sonnad_goudar_printed,
    swamee_jain,
    vatankhah,
)
from .flow import Regime, circle_area, darcy_weisbach, local_loss, regime, reynolds
from .friction import colebrook, friction_factor, laminar, prandtl, von_karman
from .liquids import (
    oil_density,
    oil_viscosity,
    oil_viscosity_linear,
    water_density,
    water_viscosity,
)
from .pumping import pump_power, yearly_cost
from .regression import power_law_fit
from .roughness import ROUGHNESS
from .smooth import blasius, generaux, hermann_schiller, jakob_erk, koo, lang, nikuradse, rea
from .validity import RangeWarning

#: What a rubric's formulas may call: positionally, with numbers only.
FORMULA_FUNCTIONS: Mapping[str, Callable[..., float]] = MappingProxyType(
    {
        function.__name__: function
        for function in (
            water_density,
            water_viscosity,
            oil_density,
            oil_viscosity,
            oil_viscosity_linear,
            circle_area,
            reynolds,
            darcy_weisbach,
            local_loss,
            pump_power,
            yearly_cost,
            laminar,
            colebrook,
            friction_factor,
            prandtl,
            von_karman,
            haaland,
            eck,
            swamee_jain,
            sonnad_goudar,
            sonnad_goudar_printed,
            vatankhah,
            papaevangelou,
            blasius,
            generaux,
            jakob_erk,
            hermann_schiller,
            lang,
            nikuradse,
            rea,
            koo,
        )
    }
)

__all__ = [
    "FORMULA_FUNCTIONS",
    "ROUGHNESS",
    "RangeWarning",
    "Regime",
    "blasius",
    "circle_area",
    "colebrook",
    "darcy_weisbach",
    "eck",
    "friction_factor",
    "generaux",
    "haaland",
    "hermann_schiller",
    "jakob_erk",
    "koo",
    "laminar",
    "lang",
    "local_loss",
    "nikuradse",
    "oil_density",
    "oil_viscosity",
    "oil_viscosity_linear",
    "papaevangelou",
    "power_law_fit",
    "prandtl",
    "pump_power",
    "rea",
    "regime",
    "reynolds",
    "sonnad_goudar",
    "sonnad_goudar_printed",
    "swamee_jain",
    "vatankhah",
    "von_karman",
    "water_density",
    "water_viscosity",
    "yearly_cost",
]
