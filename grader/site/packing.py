"""Pack the installed engine and its libraries, so that the page marks as this installation does."""

import io
import json
import re
import zipfile
from collections.abc import Iterator
from importlib.metadata import distribution
from importlib.resources import files
from importlib.resources.abc import Traversable
from importlib.util import find_spec
from pathlib import Path

from grader.site.downloads import Files

_OWN = ("grader", "reference", "rubrics")
_UNUSED = ("grader/cli", "grader/cohort", "grader/site/static", "pint/testsuite")
# MarkupSafe falls back to Python without its compiled part.
_SKIPPED = ("__pycache__", ".pyc", ".pyi", ".so", ".pyd", ".c")
_LIBRARIES = ("jinja2", "markupsafe", "uncertainties", "xlrd", "xlsxwriter")
_UNIT_LIBRARIES = ("pint", "flexcache", "flexparser", "platformdirs", "typing_extensions")
_LICENCE = re.compile(r"\.dist-info/(.*/)?(LICEN[CS]E|COPYING|NOTICE|AUTHORS)", re.IGNORECASE)


def engine(msgspec: Files, extra: Files) -> bytes:
    return _zipped(_installed(*_OWN, *_LIBRARIES) | msgspec | extra)


def units() -> bytes:
    """pint, which the page fetches only on meeting a unit that the engine does not know."""
    return _zipped(_installed(*_UNIT_LIBRARIES))


def licences(pyodide: Files, msgspec: Files) -> bytes:
    about = json.loads(pyodide["package.json"])
    texts = {
        file.name.removesuffix(".txt"): file.read_text("utf-8")
        for file in (files("grader.site") / "static" / "licences").iterdir()
    }
    texts["Pyodide"] = (
        f"Version {about['version']}, unmodified. Its source, with the notices of the libraries "
        f"compiled into it:\n{about['homepage']}\n\n{texts['Pyodide']}"
    )
    texts["msgspec"] = "\n".join(v.decode() for k, v in msgspec.items() if _LICENCE.search(k))
    for name in (*_LIBRARIES, *_UNIT_LIBRARIES):
        found = distribution(name)
        own = [f.read_text("utf-8") for f in found.files or () if _LICENCE.search(f.as_posix())]
        stated = found.metadata.get_all("License-Expression") or found.metadata.get_all("License")
        texts[f"{found.name} {found.version}"] = "\n".join(own or stated or ())
    parts = (f"{'=' * 79}\n{name}\n{'=' * 79}\n\n{text}\n" for name, text in sorted(texts.items()))
    return "\n".join(parts).encode("utf-8-sig")  # a host may name no encoding


def _installed(*modules: str) -> Files:
    found: Files = {}
    for module in modules:
        spec = find_spec(module)
        if spec and spec.origin and not spec.submodule_search_locations:
            found[f"{module}.py"] = Path(spec.origin).read_bytes()
        else:
            found.update(_tree(files(module), module))
    return found


def _tree(folder: Traversable, place: str) -> Iterator[tuple[str, bytes]]:
    for item in folder.iterdir():
        name = f"{place}/{item.name}"
        if name in _UNUSED or name.endswith(_SKIPPED) or item.name.startswith("."):
            continue
        if item.is_dir():
            yield from _tree(item, name)
        else:
            yield name, item.read_bytes()


def _zipped(members: Files) -> bytes:
    """Undated, so that equal contents give equal bytes; stored, since it is compressed whole."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in sorted(members.items()):
            archive.writestr(zipfile.ZipInfo(name), data)
    return buffer.getvalue()
