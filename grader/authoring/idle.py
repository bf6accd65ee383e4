"""Edits that load without complaint and change nothing, or not what was meant."""

import tomllib

from grader.authoring.faults import Fault, Faults
from grader.errors import LabgradeError
from grader.rubric.load import read_document, rubric_text


def check_idle(text: str, faults: Faults) -> None:
    """The text must be a rubric without errors."""
    own, merged = tomllib.loads(text), read_document(text)
    sections = {id: section["quantities"] for id, section in merged["sections"].items()}
    for id, shared in own.get("quantities", {}).items():
        users = {name: found[id] for name, found in sections.items() if id in found}
        if not users:
            used = (name for found in sections.values() for name in found)
            message = LabgradeError.unknown("authoring.unused", id, used).message
            faults.append(Fault(("quantities", id), message, is_warning=True))
        for key, value in shared.items() if users and "extends" in own else ():
            if not isinstance(value, dict) and all(key in user for user in users.values()):
                places = [f"sections.{name}.quantities.{id}" for name in users]
                faults.warn(("quantities", id, key), "authoring.overridden", places=places)
    if "extends" not in own:
        return
    parent = read_document(rubric_text(own["extends"]))["sections"]
    for name in parent:
        inherited = parent[name]["quantities"]
        for id, keys in sections[name].items():
            if id not in inherited and keys and keys.keys() <= {"value", "default", "range"}:
                message = LabgradeError.unknown("authoring.added", id, inherited).message
                faults.append(Fault(("sections", name, "quantities", id), message, is_warning=True))
