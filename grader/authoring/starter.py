"""A rubric to start from, with its comments in the teacher's language."""

import json
import re
import textwrap

from grader.errors import LabgradeError
from grader.messages import Language, say
from grader.rubric.load import load_rubric, shipped
from grader.rubric.schema import FORMAT

# A line "# @key" stands for the comment [starter-key] of authoring.toml.
_NEW_LAB = """\
name = { en = "Density of a solid", pl = "Gęstość ciała stałego" }

# @section
[sections.samples]
kind = "series"
name = { en = "Samples", pl = "Próbki" }
points = 5

# @reading
[sections.samples.quantities.m]
unit = "kg"
units = ["g"]
labels = ["m", "mass", "masa"]
range = ["1 g", "2 kg"]
reading = true

[sections.samples.quantities.V]
unit = "m³"
units = ["cm³"]
labels = ["V", "volume", "objętość"]
range = ["1 cm³", "500 cm³"]
reading = true

# @result
[sections.samples.quantities.rho]
symbol = "ρ"
name = { en = "density", pl = "gęstość" }
unit = "kg/m³"
units = ["kg/m³", "g/cm³"]
labels = ["ρ", "density", "gęstość"]
formula = "m / V"

# @criterion
[criteria.density]
name = { en = "Density", pl = "Gęstość" }
points = 8
requires = ["rho"]
penalty = 0.5

[criteria.discussion]
name = { en = "Discussion", pl = "Dyskusja wyników" }
points = 2
checks = "teacher"
"""


def starter(extends: str | None, language: Language) -> str:
    def comment(match: re.Match[str]) -> str:
        text = say(f"authoring.starter-{match[1]}", language)
        return textwrap.fill(text, 80, initial_indent="# ", subsequent_indent="# ")

    body = f'id = "my-lab"\n{_NEW_LAB}' if extends is None else _changes(extends, language)
    return re.sub(r"(?m)^# @(\w+)$", comment, f"# @head\nformat = {FORMAT}\n{body}")


def _changes(lab: str, language: Language) -> str:
    if lab not in shipped():
        raise LabgradeError.unknown("rubric.parent", lab, shipped())
    rubric = load_rubric(lab)
    lines = ["# @extends", f'extends = "{lab}"']
    for section in rubric.sections.values():
        fixed = [q for q in section.own.values() if q.value is not None and not q.accept]
        if fixed:
            comment = [] if "# @values" in lines else ["# @values"]
            lines += ["", *comment, f"[sections.{section.id}.quantities]"]
        for quantity in fixed:
            given, unit = quantity.keys.value, quantity.unit_text
            value = given if isinstance(given, str) or unit == "1" else f"{given:.12g} {unit}"
            name, text = quantity.name.render(language), json.dumps(value, ensure_ascii=False)
            key = quantity.id if quantity.id.isascii() else f'"{quantity.id}"'
            lines.append(f"{key}.value = {text}  # {name}")
    lines += ["", "# @points", "[criteria]"]
    lines += [
        f"{id}.points = {criterion.points:g}  # {criterion.name.render(language)}"
        for id, criterion in rubric.keys.criteria.items()
    ]
    lines += ["", "# @codes", "[codes]", '# unit-label.severity = "warning"', ""]
    return "\n".join(lines)
