"""Absolute roughness of pipe walls.

Source: the appendix of the AGH pipe-friction handout, which puts the uncertainty at up to 60 %.
"""

from collections.abc import Mapping
from types import MappingProxyType

#: Material to (lowest, highest) roughness in m. They are equal where one value is tabulated.
ROUGHNESS: Mapping[str, tuple[float, float]] = MappingProxyType(
    {
        "steel-new": (0.002e-3, 0.002e-3),
        "steel-lightly-corroded": (0.15e-3, 1e-3),
        # Tabulated as "up to 3 mm"; it starts where light corrosion ends.
        "steel-heavily-corroded": (1e-3, 3e-3),
        "steel-galvanised": (0.15e-3, 0.15e-3),
        "cast-iron-new": (0.26e-3, 0.26e-3),
        "cast-iron-worn": (0.4e-3, 0.6e-3),
        "iron-galvanised": (0.15e-3, 0.15e-3),
        "brass": (0.0015e-3, 0.0015e-3),
        "copper": (0.0015e-3, 0.0015e-3),
        "concrete-smooth": (0.04e-3, 0.04e-3),
        "concrete-rough": (2e-3, 2e-3),
        "rubber": (0.01e-3, 0.01e-3),
    }
)
