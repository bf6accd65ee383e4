"""What every reader gives: sparse sheets of cells, and the charts drawn on them."""

from typing import Literal

from msgspec import Struct

Position = tuple[int, int]
"""Row and column, both counted from 0."""

Kind = Literal["number", "text", "placeholder", "error", "date", "uncomputed"]
"""`placeholder` is a dash, N/A or the like; `error` is #DIV/0! and its kin; `date` is a calendar
date; `uncomputed` is a formula whose value is neither stored nor computable."""


class Cell(Struct, frozen=True, gc=False):
    kind: Kind
    text: str = ""
    """What was typed, for every cell that the file does not store as a number."""
    number: float = 0.0
    step: float = 0.0
    """One unit in the last typed digit: 0.001 for 0,120 and 1 for 8000. It is 0 for the result
    of a formula, unless the formula rounds."""
    unit: str = ""
    """Typed after the number ("48,5 cm"), or implied: "s" for a stopwatch time, and "1" for a
    cell formatted as per cent, whose number is the fraction."""
    spread: float | None = None
    """The 0.004 of "0,123 ± 0,004" or "0,123(4)"."""
    spread_step: float = 0.0
    formula: str = ""
    """In Excel's English A1 notation, without the leading "="."""


class Area(Struct, frozen=True):
    """A rectangle of cells, ends included."""

    sheet: str
    top: int
    left: int
    bottom: int
    right: int


class Sheet(Struct, frozen=True):
    name: str
    """Empty for a CSV file."""
    cells: dict[Position, Cell]
    merged: tuple[Area, ...] = ()
    hidden: bool = False


class ChartSeries(Struct, frozen=True):
    name: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    """The plotted numbers: from the cells referred to, else from the chart's own cache."""
    scatter: bool
    """False where x is a row of categories, as in a line or bar chart."""
    error_bars: bool = False
    trendline: str = ""
    """"power", "linear", "exp", "log", "poly" or "movingAvg"; empty for none."""


class Chart(Struct, frozen=True):
    sheet: str
    title: str
    series: tuple[ChartSeries, ...]
    x_title: str = ""
    y_title: str = ""


class Workbook(Struct, frozen=True):
    format: Literal["xlsx", "xls", "xlsb", "ods", "csv"]
    sheets: tuple[Sheet, ...]
    names: dict[str, Area] = {}
    """Defined names that refer to cells."""
    named_numbers: dict[str, float] = {}
    """Defined names that hold a number of their own."""
    charts: tuple[Chart, ...] = ()
