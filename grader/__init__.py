"""labgrade's public API. Everything that is not named here may change in any release."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from grader.api import check
    from grader.errors import LabgradeError
    from grader.result import Criterion, Finding, Result, Value

__all__ = ["Criterion", "Finding", "LabgradeError", "Result", "Value", "check"]
_HOMES = {"check": "api", "LabgradeError": "errors"}


def __getattr__(name: str) -> Any:
    """Load the engine on first use, so that `labgrade --help` need not."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"grader.{_HOMES.get(name, 'result')}"), name)
