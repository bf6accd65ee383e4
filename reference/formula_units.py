"""The units in which the functions of `FORMULA_FUNCTIONS` take and give their numbers."""

from collections.abc import Mapping
from types import MappingProxyType

_SIGNATURES = {
    "water_density oil_density": "°C -> kg/m³",
    "water_viscosity oil_viscosity oil_viscosity_linear air_viscosity": "°C -> Pa·s",
    "air_density": "°C Pa -> kg/m³",
    "sutherland": "°C Pa·s K -> Pa·s",
    "circle_area": "m -> m²",
    "reynolds": "kg/m³ m/s m Pa·s -> 1",
    "darcy_weisbach": "1 m m kg/m³ m/s -> Pa",
    "local_loss": "1 kg/m³ m/s -> Pa",
    "pump_power": "m³/s Pa 1 -> W",
    "yearly_cost": "W zł/kWh h -> zł",
    "laminar prandtl von_karman blasius generaux jakob_erk hermann_schiller": "1 -> 1",
    "lang nikuradse rea koo packed_bed_exponent": "1 -> 1",
    "colebrook friction_factor haaland eck swamee_jain sonnad_goudar": "1 1 -> 1",
    "sonnad_goudar_printed vatankhah papaevangelou duct_laminar": "1 1 -> 1",
    "hydraulic_diameter": "m² m -> m",
    "rectangle_hydraulic_diameter ellipse_hydraulic_diameter": "m m -> m",
    "triangle_hydraulic_diameter annulus_hydraulic_diameter": "m -> m",
    "half_pipe_hydraulic_diameter film_hydraulic_diameter": "m -> m",
    "rectangle_laminar_constant ellipse_laminar_constant coil_correction": "m m -> 1",
    "sudden_expansion sudden_contraction": "m m -> 1",
    "sharp_elbow sharp_elbow_coarse confuser": "° -> 1",
    "sharp_elbow_by_diameter": "m -> 1",
    "bend diffuser": "m m ° -> 1",
}

#: For each function, the units of its arguments and then that of its result.
FORMULA_UNITS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        name: tuple(units.replace("->", "").split())
        for names, units in _SIGNATURES.items()
        for name in names.split()
    }
)
