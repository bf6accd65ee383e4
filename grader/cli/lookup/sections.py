"""The cross-sections that a pipe may have."""

import math
from collections.abc import Callable
from typing import NamedTuple

from uncertainties import nominal_value

import reference as ref
from grader.cli.lookup.amounts import AREA, LENGTH
from grader.cli.lookup.document import Table
from grader.messages import Message


class Section(NamedTuple):
    """`diameter` is the hydraulic one. The tables give some shapes no laminar constant."""

    diameter: float
    area: float
    laminar_constant: float | None = None
    #: The table does not reach this section, so the constant is that of its last row.
    beyond_table: bool = False

    @property
    def round_diameter(self) -> float:
        """Of the circle with the same area, for the tables that go by a ratio of areas."""
        diameter: float = (4 * self.area / math.pi) ** 0.5
        return diameter

    def is_like(self, other: "Section") -> bool:
        return math.isclose(nominal_value(self.area), nominal_value(other.area), rel_tol=1e-3)


def circle(diameter: float) -> Section:
    return Section(diameter, ref.circle_area(diameter), ref.LAMINAR_CONSTANTS["circle"])


def _rectangle(width: float, height: float) -> Section:
    diameter = ref.rectangle_hydraulic_diameter(height, width)
    return Section(diameter, width * height, ref.rectangle_laminar_constant(height, width))


def _square(side: float) -> Section:
    return Section(side, side * side, ref.LAMINAR_CONSTANTS["square"])


def _ellipse(width: float, height: float) -> Section:
    short, long = sorted(map(nominal_value, (width, height)))
    return Section(
        ref.ellipse_hydraulic_diameter(height, width),
        math.pi * width * height / 4,
        ref.ellipse_laminar_constant(height, width),
        beyond_table=10 * short < long,
    )


def _triangle(side: float) -> Section:
    area = math.sqrt(3) / 4 * side * side
    return Section(ref.triangle_hydraulic_diameter(side), area, ref.LAMINAR_CONSTANTS["triangle"])


def _annulus(diameter: float, inner_diameter: float) -> Section:
    return Section(
        ref.annulus_hydraulic_diameter((diameter - inner_diameter) / 2),
        ref.circle_area(diameter) - ref.circle_area(inner_diameter),
        ref.LAMINAR_CONSTANTS["annulus"],
    )


def _slot(width: float, gap: float) -> Section:
    return Section(ref.annulus_hydraulic_diameter(gap), width * gap, ref.LAMINAR_CONSTANTS["slot"])


def _half_pipe(diameter: float) -> Section:
    return Section(ref.half_pipe_hydraulic_diameter(diameter), ref.circle_area(diameter) / 2)


def _film(width: float, depth: float) -> Section:
    return Section(ref.film_hydraulic_diameter(depth), width * depth)


def _other(area: float, perimeter: float) -> Section:
    return Section(ref.hydraulic_diameter(area, perimeter), area)


SHAPES: dict[str, tuple[Callable[..., Section], tuple[str, ...]]] = {
    "circle": (circle, ("diameter",)),
    "square": (_square, ("side",)),
    "rectangle": (_rectangle, ("width", "height")),
    "ellipse": (_ellipse, ("width", "height")),
    "triangle": (_triangle, ("side",)),
    "annulus": (_annulus, ("diameter", "inner_diameter")),
    "slot": (_slot, ("width", "gap")),
    "half-pipe": (_half_pipe, ("diameter",)),
    "film": (_film, ("width", "depth")),
    "other": (_other, ("area", "perimeter")),
}


def section_keys(table: Table) -> tuple[str, ...]:
    return ("shape", *SHAPES[table.choice("shape", SHAPES, "circle")][1])


def own_section(table: Table) -> Section | None:
    """The section that the element states, if it states one."""
    if not any(key in table for key in section_keys(table)):
        return None
    build, keys = SHAPES[table.choice("shape", SHAPES, "circle")]
    sizes = [table.amount(key, AREA if key == "area" else LENGTH) for key in keys]
    if build is _annulus and nominal_value(sizes[1]) >= nominal_value(sizes[0]):
        raise table.fault("inner_diameter", Message("lookup.inner-diameter"))
    return build(*sizes)
