"""Other experiments: a sheet's name, and its rows of cells or labels."""

import math

from tests.marking.transformations.cells import computed_cell, typed_cell


def cooling_sheet(chance):
    room, rate = typed_cell(chance.uniform(18, 24), 1), chance.uniform(0.001, 0.003)
    rows = [["Cooling of a beaker"], ["T0 [°C]", room], ["t [s]", "T [°C]", "ΔT [K]", "ln ΔT"]]
    for point in range(chance.randint(6, 12)):
        row, time = len(rows) + 1, 30 * (point + 1)
        warm = typed_cell(room.number + 60 * math.exp(-rate * time) + chance.gauss(0, 0.2), 1)
        excess = computed_cell(f"B{row}-$B$2", warm.number - room.number)
        rows.append(
            [
                typed_cell(time, 0),
                warm,
                excess,
                computed_cell(f"LN(C{row})", math.log(excess.number)),
            ]
        )
    return "Cooling", rows


def resistivity_sheet(chance):
    diameter, length = (
        typed_cell(chance.uniform(0.3, 0.8), 2),
        typed_cell(chance.uniform(0.5, 1.5), 2),
    )
    area = math.pi * (diameter.number / 1000) ** 2 / 4
    rows = [
        ["Resistance of a wire"],
        ["d [mm]", diameter],
        ["l [m]", length],
        ["S [m²]", computed_cell("PI()*(B2/1000)^2/4", area)],
        [],
        ["U [V]", "I [A]", "R [Ω]", "ρ [Ω·m]", "P [W]"],
    ]
    for point in range(chance.randint(6, 10)):
        row, volts = len(rows) + 1, typed_cell(0.5 * (point + 1) + chance.gauss(0, 0.05), 2)
        ideal = volts.number * area / (1.1e-6 * length.number)
        amperes = typed_cell(ideal * chance.gauss(1, 0.01), 3)
        ohms = volts.number / amperes.number
        resistivity = computed_cell(f"C{row}*$B$4/$B$3", ohms * area / length.number)
        watts = computed_cell(f"A{row}*B{row}", volts.number * amperes.number)
        rows.append([volts, amperes, computed_cell(f"A{row}/B{row}", ohms), resistivity, watts])
    return "Ohm", rows


def logger_sheet(chance):
    rows = [["t [s]", "T [°C]", "U [V]", "I [mA]", "P [mW]"]]
    for point in range(chance.randint(200, 400)):
        row = len(rows) + 1
        warm = typed_cell(21 + 0.02 * point + chance.gauss(0, 0.05), 2)
        volts, current = typed_cell(chance.gauss(5, 0.02), 3), typed_cell(chance.gauss(120, 1), 1)
        power = computed_cell(f"C{row}*D{row}", volts.number * current.number)
        rows.append([typed_cell(point / 2, 1), warm, volts, current, power])
    return "Logger", rows
