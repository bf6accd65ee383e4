"""The templates that every page shares."""

from base64 import b64encode
from functools import cache
from hashlib import sha256

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from grader.messages import number, say
from grader.reports import display


@cache
def environment() -> Environment:
    """Whatever a template prints is escaped, and its control characters are made visible.

    A page extends base.html, is given `language`, and fills the blocks title, css and body.
    """
    pages = Environment(
        loader=PackageLoader("grader.reports"),
        autoescape=True,
        finalize=_printable,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    pages.globals["say"] = say
    pages.filters.update(points=display.points, number=number, csp_hash=_csp_hash)
    return pages


def _printable(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Markup) and not value.isprintable():
        return display.printable(value)
    return value


def _csp_hash(source: str) -> str:
    """The name by which a Content-Security-Policy allows one inline style sheet or script."""
    return "sha256-" + b64encode(sha256(source.encode()).digest()).decode()
