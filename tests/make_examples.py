"""Write the synthetic class in submissions_example/: `python -m tests.make_examples`."""

from pathlib import Path

from tests.synthetic import grid, team, with_formula, write, write_csv

FOLDER = Path(__file__).parent.parent / "submissions_example"
IN_CP1250 = {
    "λ": "lambda",
    "ρ": "ro",
    "μ": "mi",
    "ε": "eps",
    "Δ": "d",
    "V̇": "Q",
    "³": "3",
    "²": "2",
}


def spelt_for_cp1250(cells):
    def spelt(text):
        for letter, spelling in IN_CP1250.items():
            text = text.replace(letter, spelling)
        return text

    return {place: spelt(v) if isinstance(v, str) else v for place, v in cells.items()}


def main():
    FOLDER.mkdir(exist_ok=True)
    tables = with_formula(team(1), "laminar", "Q", "{V}/{t}")
    with_formula(tables, "pipeline", "power", "[Q]*[dp]*0.7")
    tables["turbulent"]["t"].content[3] += 10
    write(FOLDER / "team.xlsx", tables, charts={})

    write(FOLDER / "correct.xlsx", team(2), charts={}, layout="sheets")

    tables = with_formula(team(3), "laminar turbulent", "lambda", "[D]*[dp]/(2*[L]*[rho]*[v]^2)")
    write_csv(FOLDER / "polish-excel.csv", spelt_for_cp1250(grid(tables, digits=4)), "cp1250")

    tables = with_formula(team(4), "laminar turbulent", "u_Q", "[Q]*([u_V]/[V]+[u_t]/[t])")
    with_formula(tables, "pipeline", "dp", "[lambda]*[L]/[D]*[rho]*[v]^2")
    write(FOLDER / "transposed.xlsx", tables, charts={"bars": False}, layout="transposed")

    readings = {
        section: {name: item for name, item in table.items() if not isinstance(item.content, str)}
        for section, table in team(5).items()
    }
    write(FOLDER / "readings-only.xlsx", readings, layout="beside")


if __name__ == "__main__":
    main()
