"""Checking for the command line, where one file must never stop the rest."""

import os
import sys
from dataclasses import dataclass, field
from pathlib import Path

from grader.api import check
from grader.errors import LabgradeError
from grader.messages import Language, Message
from grader.presenting import unreadable
from grader.result import Result


@dataclass(frozen=True)
class Request:
    lab: str | None = None
    settings: dict[str, str] = field(default_factory=dict)
    mapping: dict[str, str] = field(default_factory=dict)
    language: Language = "en"
    hints: bool = False


def guarded_check(path: Path, request: Request, alone: bool = False) -> Result:
    """A fault of ours makes the file unreadable. Among many, so does one in its own settings."""
    try:
        return check(
            path,
            lab=request.lab,
            settings=request.settings,
            mapping=request.mapping,
            language=request.language,
            hints=request.hints,
        )
    except Exception as error:
        is_the_calls = isinstance(error, LabgradeError) and (
            alone or (request.lab and error.message.key.startswith("rubric."))
        )
        if is_the_calls:
            raise
        return unreadable(str(path), failure(error), request.language)


def failure(error: Exception) -> Message:
    """Why a file could not be marked, also when the fault is ours."""
    if isinstance(error, LabgradeError):
        return error.message
    if os.environ.get("LABGRADE_TRACEBACK"):
        raise error
    return Message("call.internal", error=f"{type(error).__name__}: {error}"[:200])


def without_numpy() -> None:
    """`uncertainties` loads numpy if it can, which would double the time of one check."""
    if "numpy" not in sys.modules:
        sys.modules["numpy"] = None  # type: ignore[assignment]
        try:
            import uncertainties  # noqa: F401
        finally:
            del sys.modules["numpy"]
