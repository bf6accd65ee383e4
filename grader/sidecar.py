"""The small file beside a submission that makes --lab, --set and --map last."""

import tomllib
from pathlib import Path
from typing import Any

import msgspec

from grader.errors import LabgradeError
from grader.rubric.load import decode_text

FORMAT = 1
SUFFIX = ".labgrade.toml"


class Sidecar(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    format: int = FORMAT
    lab: str = ""
    set: dict[str, str | float] = {}
    map: dict[str, str] = {}


def sidecar_path(submission: Path) -> Path:
    return submission.parent / (submission.stem + SUFFIX)


def read_sidecar(submission: Path) -> Sidecar | None:
    path = sidecar_path(submission)
    try:
        data = path.read_bytes()
    except (OSError, ValueError):
        return None
    try:
        document = tomllib.loads(decode_text(data))
        document |= {
            key: _flat(document[key])
            for key in ("set", "map")
            if isinstance(document.get(key), dict)
        }
        sidecar = msgspec.convert(document, Sidecar)
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise LabgradeError("call.sidecar", file=path.name, reason=str(error)) from None
    if sidecar.format != FORMAT:
        raise LabgradeError("call.sidecar-format", file=path.name, supported=FORMAT)
    return sidecar


def _flat(table: dict[str, Any]) -> dict[str, Any]:
    """TOML reads section.t = "..." as a nested table, unless the name is in quotes."""
    flat = {key: value for key, value in table.items() if not isinstance(value, dict)}
    nested = {
        f"{key}.{name}": v
        for key, inner in table.items()
        if isinstance(inner, dict)
        for name, v in inner.items()
    }
    return flat | nested
