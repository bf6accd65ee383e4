"""Pipe hydraulics in SI, with temperatures in °C and angles in degrees.

Every function takes plain floats or ``uncertainties`` numbers. Nonsense raises ValueError;
leaving a formula's valid range issues `RangeWarning`. The public API is ``__all__``: the
modules behind it may change.
"""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from .air import air_density, air_viscosity, sutherland
from .correlations import CORRELATIONS, Correlation
from .ducts import (
    LAMINAR_CONSTANTS,
    annulus_hydraulic_diameter,
    coil_correction,
    duct_laminar,
    ellipse_hydraulic_diameter,
    ellipse_laminar_constant,
    film_hydraulic_diameter,
    half_pipe_hydraulic_diameter,
    hydraulic_diameter,
    rectangle_hydraulic_diameter,
    rectangle_laminar_constant,
    triangle_hydraulic_diameter,
)
from .explicit import (
    eck,
    haaland,
    papaevangelou,
    sonnad_goudar,
    sonnad_goudar_printed,
    swamee_jain,
    vatankhah,
)
from .fittings import (
    LOSS_COEFFICIENTS,
    bend,
    sharp_elbow,
    sharp_elbow_by_diameter,
    sharp_elbow_coarse,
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
from .packed_bed import packed_bed_exponent
from .pipeline import ElementLoss, Fitting, PipelineLoss, Segment, pipeline_loss
from .pumping import pump_power, yearly_cost
from .regression import power_law_fit
from .roughness import ROUGHNESS
from .section_changes import confuser, diffuser, sudden_contraction, sudden_expansion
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
            hydraulic_diameter,
            rectangle_hydraulic_diameter,
            ellipse_hydraulic_diameter,
            triangle_hydraulic_diameter,
            annulus_hydraulic_diameter,
            half_pipe_hydraulic_diameter,
            film_hydraulic_diameter,
            rectangle_laminar_constant,
            ellipse_laminar_constant,
            duct_laminar,
            coil_correction,
            sharp_elbow,
            sharp_elbow_coarse,
            sharp_elbow_by_diameter,
            bend,
            sudden_expansion,
            sudden_contraction,
            confuser,
            diffuser,
            air_density,
            air_viscosity,
            sutherland,
            packed_bed_exponent,
        )
    }
)

__all__ = [
    "CORRELATIONS",
    "FORMULA_FUNCTIONS",
    "LAMINAR_CONSTANTS",
    "LOSS_COEFFICIENTS",
    "ROUGHNESS",
    "Correlation",
    "ElementLoss",
    "Fitting",
    "PipelineLoss",
    "RangeWarning",
    "Regime",
    "Segment",
    "air_density",
    "air_viscosity",
    "annulus_hydraulic_diameter",
    "bend",
    "blasius",
    "circle_area",
    "coil_correction",
    "colebrook",
    "confuser",
    "darcy_weisbach",
    "diffuser",
    "duct_laminar",
    "eck",
    "ellipse_hydraulic_diameter",
    "ellipse_laminar_constant",
    "film_hydraulic_diameter",
    "friction_factor",
    "generaux",
    "haaland",
    "half_pipe_hydraulic_diameter",
    "hermann_schiller",
    "hydraulic_diameter",
    "jakob_erk",
    "koo",
    "laminar",
    "lang",
    "local_loss",
    "nikuradse",
    "oil_density",
    "oil_viscosity",
    "oil_viscosity_linear",
    "packed_bed_exponent",
    "papaevangelou",
    "pipeline_loss",
    "power_law_fit",
    "prandtl",
    "pump_power",
    "rea",
    "rectangle_hydraulic_diameter",
    "rectangle_laminar_constant",
    "regime",
    "reynolds",
    "sharp_elbow",
    "sharp_elbow_by_diameter",
    "sharp_elbow_coarse",
    "sonnad_goudar",
    "sonnad_goudar_printed",
    "sudden_contraction",
    "sudden_expansion",
    "sutherland",
    "swamee_jain",
    "triangle_hydraulic_diameter",
    "vatankhah",
    "von_karman",
    "water_density",
    "water_viscosity",
    "yearly_cost",
]
