"""All the faults of one rubric file, each with its line."""

import re
import tomllib
from typing import NamedTuple

from grader.authoring.faults import Fault, Faults, KeyPath
from grader.authoring.formulas import check_formulas
from grader.authoring.idle import check_idle
from grader.authoring.places import Place, find, key_lines
from grader.authoring.sense import check_sense
from grader.authoring.structure import mended_keys
from grader.errors import RubricError
from grader.messages import Language, Message, say
from grader.rubric.load import read_document, rubric_from_text, rubric_text, shipped


class Problem(NamedTuple):
    place: Place
    message: Message
    is_warning: bool = False

    def render(self, language: Language) -> str:
        file, line, path = self.place
        keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in path)[1:]
        kind = say("authoring.warning" if self.is_warning else "authoring.error", language)
        parts = (f"{file}:{line}", kind, keys, self.message.render(language))
        return ": ".join(filter(None, parts))


def validate(lab: str) -> list[Problem]:
    """In the order of the file. A file that cannot be opened raises `LabgradeError`."""
    text, faults = rubric_text(lab), Faults()
    try:
        keys = mended_keys(read_document(text), faults)
        check_formulas(keys, faults)
        check_sense(keys, faults)
        if all(fault.is_warning for fault in faults):
            rubric_from_text(text)  # whatever passes here must load for marking
            check_idle(text, faults)
    except RubricError as error:
        if not error.path:
            at = re.search(r"at line (\d+)", str(error))
            line = int(at[1]) if at else text.rstrip().count("\n") + 1
            return [Problem(Place(lab, line, ()), error.fault)]
        faults.append(Fault(error.path, error.fault))
    layers = _layers(lab, text)
    # A definition that several sections share is at fault once.
    problems = {
        (place, message.render("en")): Problem(place, message, is_warning)
        for path, message, is_warning in faults
        for place in [find(path, layers)]
    }
    return sorted(problems.values(), key=lambda p: (p.place.file != lab, *p.place[:2]))


def _layers(file: str, text: str) -> list[tuple[str, dict[KeyPath, int]]]:
    parent = tomllib.loads(text).get("extends")
    below = _layers(parent, rubric_text(parent)) if parent in shipped() else []
    return [(file, key_lines(text)), *below]
