"""Synthetic pipe-friction workbooks. The arithmetic here shares no code with labgrade.

In a formula, {V} is a cell as it stands and [V] is that cell converted to SI. The result is
converted from SI to its own column's unit, so changing a unit changes the formulas with it.
"""

import csv
import math
import random
import re
import statistics
from dataclasses import dataclass, field
from datetime import datetime

import xlsxwriter
from xlsxwriter.utility import quote_sheetname, xl_rowcol_to_cell

SERIES = ("laminar", "turbulent")
SCALES = {
    "cm": 1e-2, "mm": 1e-3, "km": 1e3, "l": 1e-3, "ml": 1e-6, "bar": 1e5, "mbar": 1e2,
    "kPa": 1e3, "MPa": 1e6, "m³/h": 1 / 3600, "l/s": 1e-3, "ml/s": 1e-6, "l/min": 1e-3 / 60,
    "kW": 1e3, "mPa·s": 1e-3, "mm²": 1e-6, "MWh": 1e3,
}  # fmt: skip
FUNCTIONS = {"SQRT": math.sqrt, "LOG10": math.log10, "LN": math.log, "PI": lambda: math.pi}
TITLES = {
    "setup": "Dane", "laminar": "Przepływ laminarny", "turbulent": "Przepływ turbulentny",
    "pipeline": "Rurociąg",
}  # fmt: skip
HAALAND = "1/(1.8*LOG10(6.9/[Re]+([roughness]/[D]/3.7)^1.11))^2"


@dataclass
class Item:
    label: str
    unit: str
    content: object
    """A formula, or the typed values in SI."""
    typed_over: dict = field(default_factory=dict)

    @property
    def scale(self):
        return SCALES.get(self.unit, 1)

    @property
    def header(self):
        return f"{self.label} [{self.unit}]" if self.unit else self.label


def team(seed=1, points=7):
    """A correct team's tables: section, then quantity, to its item."""
    chance = random.Random(seed)
    rho, mu, diameter, length = 997.86, 0.000955, 0.003, 0.4

    def timed(dp, volume, friction):
        v = 1.0
        for _ in range(50):
            v = (2 * diameter * dp / (length * rho * friction(rho * v * diameter / mu))) ** 0.5
        return round(volume / (v * math.pi * diameter**2 / 4) * chance.gauss(1, 0.01), 2)

    spread = [i / (points - 1) for i in range(points)]
    low = [round(0.24 - 0.045 * s + chance.uniform(-0.002, 0.002), 3) for s in spread]
    high = [round(0.262 + 0.045 * s + chance.uniform(-0.002, 0.002), 3) for s in spread]
    gauge = [500 * round(14 + 50 * s + chance.uniform(-1, 1)) for s in spread]
    heads = [a - b for a, b in zip(high, low, strict=True)]
    slow = [timed(rho * 9.81 * h, 2e-4, lambda re: 64 / re + 0.006) for h in heads]
    fast = [timed(dp, 5e-4, lambda re: 0.325 / re**0.25) for dp in gauge]

    def flow():
        return {
            "Q": Item("V̇", "m³/s", "[V]/[t]"),
            "v": Item("v", "m/s", "[Q]/[A]"),
            "Re": Item("Re", "", "[rho]*[v]*[D]/[mu]"),
            "lambda": Item("λ", "", "2*[D]*[dp]/([L]*[rho]*[v]^2)"),
        }

    def uncertainties(relative_dp):
        return {
            "u_Q": Item("u(V̇)", "m³/s", "[Q]*SQRT(([u_V]/[V])^2+([u_t]/[t])^2)"),
            "u_v": Item("u(v)", "m/s", "[v]*[u_Q]/[Q]"),
            "u_Re": Item("u(Re)", "", "[Re]*[u_v]/[v]"),
            "u_lambda": Item("u(λ)", "", f"[lambda]*SQRT(({relative_dp})^2+(2*[u_v]/[v])^2)"),
        }

    return {
        "setup": {
            "T": Item("Temperatura wody", "°C", [22]),
            "rho": Item("ρ", "kg/m³", [rho]),
            "mu": Item("μ", "Pa·s", [mu]),
            "D": Item("D", "mm", [diameter]),
            "L": Item("L", "mm", [length]),
            "A": Item("A", "m²", "PI()*[D]^2/4"),
            "roughness": Item("ε", "mm", [1.5e-6]),
            "u_t": Item("u(t)", "s", [0.3]),
            "u_V": Item("u(V)", "l", [4e-6]),
            "u_h": Item("u(h)", "cm", [0.001]),
            "u_gauge": Item("u(ΔP)", "bar", [500]),
        },
        "laminar": {
            "h1": Item("h1", "cm", high),
            "h2": Item("h2", "cm", low),
            "V": Item("V", "l", [2e-4] * points),
            "t": Item("t", "s", slow),
            "dh": Item("Δh", "m", "[h1]-[h2]"),
            "dp": Item("ΔP", "Pa", "[rho]*9.81*[dh]"),
            **flow(),
            "lambda_theory": Item("λ teor.", "", "64/[Re]"),
            **uncertainties("SQRT(2)*[u_h]/[dh]"),
        },
        "turbulent": {
            "gauge": Item("ΔP", "bar", gauge),
            "V": Item("V", "l", [5e-4] * points),
            "t": Item("t", "s", fast),
            "dp": Item("ΔP", "Pa", "[gauge]"),
            **flow(),
            "lambda_blasius": Item("λ Blasius", "", "0.3164/[Re]^0.25"),
            "lambda_haaland": Item("λ Haaland", "", HAALAND),
            **uncertainties("[u_gauge]/[dp]"),
        },
        "pipeline": {
            "T": Item("Temperatura ropy", "°C", [40]),
            "D": Item("Średnica", "m", [0.35]),
            "L": Item("Długość", "km", [chance.choice([4000, 6000, 9000])]),
            "Q": Item("Natężenie przepływu", "m³/h", [chance.choice([150, 210]) / 3600]),
            "rho": Item("Gęstość", "kg/m³", [876.0]),
            "mu": Item("Lepkość", "Pa·s", [0.2177]),
            "v": Item("Prędkość", "m/s", "4*[Q]/(PI()*[D]^2)"),
            "Re": Item("Re", "", "[rho]*[v]*[D]/[mu]"),
            "lambda": Item("λ", "", "64/[Re]"),
            "dp": Item("Spadek ciśnienia", "Pa", "[lambda]*[L]/[D]*[rho]*[v]^2/2"),
            "power": Item("Moc pompy", "W", "[Q]*[dp]/0.7"),
            "energy": Item("Energia roczna", "kWh", "[power]/1000*24*365"),
            "cost": Item("Koszt roczny", "zł", "[energy]*1"),
        },
    }


def with_formula(tables, sections, name, formula):
    for section in sections.split():
        tables[section][name].content = formula
    return tables


def _scaled(text, factor, multiply):
    if factor == 1:
        return text
    sign = "*" if (factor > 1) == multiply else "/"
    return f"({text}{sign}{max(factor, 1 / factor):.10g})"


def _spelt(tables, section, item, point, cell):
    """The item's formula, with `cell(section, name, point)` for each reference."""

    def reference(match):
        name, _, fixed = match[2].partition("@")
        home, _, name = name.rpartition(".")
        home = home or (section if name in tables[section] else "setup")
        text = cell(home, name, int(fixed) if fixed else point if home in SERIES else 0)
        return _scaled(text, tables[home][name].scale, True) if match[1] == "[" else text

    formula = re.sub(r"([\[{])([\w.@]+)[\]}]", reference, item.content)
    return _scaled(f"({formula})", item.scale, False) if item.scale != 1 else formula


def calculate(tables):
    """The number in every cell, in its column's unit."""
    values = {}

    def cell(section, name, point):
        if (section, name, point) not in values:
            item = tables[section][name]
            if point in item.typed_over:
                value = item.typed_over[point]
            elif isinstance(item.content, str):
                text = _spelt(tables, section, item, point, cell).replace("^", "**")
                value = eval(text, dict(FUNCTIONS))
            else:
                value = float(f"{item.content[point] / item.scale:.10g}")
            values[section, name, point] = value
        return f"({values[section, name, point]!r})"

    for section, table in tables.items():
        for name in table:
            for point in range(size(table)):
                cell(section, name, point)
    return values


def size(table):
    return max(len(item.content) for item in table.values() if not isinstance(item.content, str))


def lay_out(tables, layout="stacked", corner=(0, 0), sheet="Arkusz1", titles=TITLES, fit=True):
    """Texts by (sheet, row, column), and the place of each (section, name, point)."""
    texts, places, (top, left) = {}, {}, corner
    values = calculate(tables)
    for section, table in tables.items():
        name = titles[section] if layout == "sheets" else sheet
        down = section in SERIES and layout != "transposed"
        texts[name, top, left] = titles[section]
        for index, (quantity, item) in enumerate(table.items()):
            for step in range(size(table) + 1):
                row, column = (step, index) if down else (index, step)
                place = (name, top + 1 + row, left + column)
                if step:
                    places[section, quantity, step - 1] = place
                else:
                    texts[place] = item.header
        height, width = (size(table) + 1, len(table))[:: 1 if down else -1]
        if fit and {"Re", "lambda"} <= table.keys() and section in SERIES:
            logs = [
                [math.log(abs(values[section, q, p])) for p in range(size(table))]
                for q in ("Re", "lambda")
            ]
            b, ln_a = statistics.linear_regression(*logs) if len(set(logs[0])) > 1 else ("-", 0)
            for row, (label, number) in enumerate((("a", math.exp(ln_a)), ("b", b)), height + 2):
                texts[name, top + row, left] = f"{label} ="
                texts[name, top + row, left + 1] = "-" if b == "-" else float(f"{number:.4g}")
            height += 3
        if layout == "beside":
            left += width + 1
        elif layout != "sheets":
            top += height + 2
    return texts, places


def grid(tables, digits=None, **layout):
    """Every cell's text or number, by (sheet, row, column)."""
    texts, places = lay_out(tables, **layout)
    for key, value in calculate(tables).items():
        is_result = isinstance(tables[key[0]][key[1]].content, str)
        texts[places[key]] = float(f"{value:.{digits}g}") if digits and is_result else value
    return texts


def write_grid(path, cells):
    with xlsxwriter.Workbook(
        path, {"strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        for (name, row, column), value in cells.items():
            (book.get_worksheet_by_name(name) or book.add_worksheet(name)).write(row, column, value)
    return path


def write_csv(path, cells, encoding="utf-8-sig", delimiter=";"):
    height, width = (1 + max(place[axis] for place in cells) for axis in (1, 2))
    rows = [[""] * width for _ in range(height)]
    for (_, row, column), value in cells.items():
        text = value if isinstance(value, str) else f"{value:.10G}"
        is_polish_number = delimiter == ";" and not isinstance(value, str)
        rows[row][column] = text.replace(".", ",") if is_polish_number else text
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def write(path, tables, charts=None, **layout):
    """An xlsx with live formulas. `charts` is a dict of options for `_draw`."""
    texts, places = lay_out(tables, **layout)
    values = calculate(tables)
    with xlsxwriter.Workbook(path) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})
        bold = book.add_format({"bold": True})
        for (name, row, column), text in texts.items():
            page = book.get_worksheet_by_name(name) or book.add_worksheet(name)
            page.write(row, column, text, bold if isinstance(text, str) else None)
            page.set_column(column, column, 24 if column == 0 else 13)
        for (section, quantity, point), (name, row, column) in places.items():

            def address(*key, here=name):
                there, row, column = places[key]
                cell = xl_rowcol_to_cell(row, column, *[key[0] == "setup"] * 2)
                return cell if there == here else f"{quote_sheetname(there)}!{cell}"

            item, page = tables[section][quantity], book.get_worksheet_by_name(name)
            value = values[section, quantity, point]
            if isinstance(item.content, str) and point not in item.typed_over:
                formula = _spelt(tables, section, item, point, address)
                page.write_formula(row, column, formula, None, value)
            else:
                page.write_number(row, column, value)
        if charts is not None:
            _draw(book, tables, places, **charts)
    return path


def _draw(book, tables, places, kind="scatter", bars=True, lines=True, axes=True, trend=False):
    def span(section, name):
        last = size(tables[section]) - 1
        return [*places[section, name, 0], *places[section, name, last][1:]]

    page = book.add_worksheet("Wykresy")
    for index, sections in enumerate((SERIES[:1], SERIES[1:], SERIES)):
        chart = book.add_chart({"type": kind})
        for section in sections:
            x = {"categories": span(section, "Re")}
            series = {"name": TITLES[section], "values": span(section, "lambda"), **x}
            if bars:
                sheet, *ends = span(section, "u_lambda")
                cells = f"={sheet!r}!{xl_rowcol_to_cell(*ends[:2])}:{xl_rowcol_to_cell(*ends[2:])}"
                series["y_error_bars"] = {
                    "type": "custom",
                    "plus_values": cells,
                    "minus_values": cells,
                }
            chart.add_series(series | ({"trendline": {"type": "power"}} if trend else {}))
            for name, item in tables[section].items():
                if lines and name.startswith("lambda_") and len(sections) == 1:
                    style = {"marker": {"type": "none"}, "line": {"width": 1}}
                    chart.add_series(
                        {"name": item.label, "values": span(section, name), **x, **style}
                    )
        if axes:
            chart.set_x_axis({"name": "Re"})
            chart.set_y_axis({"name": "λ"})
        page.insert_chart(16 * index, 0, chart)
