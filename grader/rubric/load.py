"""Find a rubric by name or path, and read it."""

import re
import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect

from grader.errors import LabgradeError, RubricError
from grader.messages import Message
from grader.rubric.build import build, place
from grader.rubric.model import Rubric
from grader.rubric.schema import FORMAT, RubricKeys
from grader.rubric.without import leave_out

Document = dict[str, Any]


@cache
def shipped() -> tuple[str, ...]:
    found = (file.name for file in files("rubrics").iterdir())
    return tuple(sorted(name.removesuffix(".toml") for name in found if name.endswith(".toml")))


def rubric_text(lab: str | Path) -> str:
    if lab in shipped():
        return (files("rubrics") / f"{lab}.toml").read_text(encoding="utf-8")
    try:
        return decode_text(Path(lab).read_bytes())
    except UnicodeDecodeError:
        raise LabgradeError("rubric.not-text", lab=lab) from None
    except (OSError, ValueError):
        raise LabgradeError("rubric.not-found", lab=lab, labs=shipped()) from None


def decode_text(data: bytes) -> str:
    """Notepad may save with a byte-order mark, in UTF-16, or in the Polish code page."""
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1250")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def load_rubric(lab: str | Path) -> Rubric:
    text = rubric_text(lab)
    try:
        return rubric_from_text(text)
    except RubricError as error:
        raise error.within(str(lab), text) from None


@lru_cache(maxsize=32)
def rubric_from_text(text: str) -> Rubric:
    keys = read_keys(text)
    # The whole is built first, so that a mistyped name is refused rather than left out.
    whole = build(keys)
    if not keys.without:
        return whole
    with place("without"):
        return build(leave_out(keys))


def read_keys(text: str) -> RubricKeys:
    document = read_document(text)
    for error in unknown_keys(document):
        raise error
    try:
        return msgspec.convert(with_shared_definitions(document), RubricKeys)
    except msgspec.ValidationError:
        raise _locate_invalid(with_shared_definitions(document)) from None


def read_document(text: str) -> Document:
    """The file's tables, laid over those of the shipped rubric that it extends."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise RubricError((), Message("rubric.toml", reason=str(error))) from None
    if document.get("format") != FORMAT:
        raise RubricError(("format",), Message("rubric.format", supported=FORMAT))
    if "extends" not in document:
        return document
    if (parent := document["extends"]) not in shipped():
        name = parent if isinstance(parent, str) else "…"  # a table may be too deep to print
        with place("extends"):
            raise LabgradeError.unknown("rubric.parent", name, shipped())
    return dict(_merged(read_document(rubric_text(parent)), document))


def _merged(base: Any, changes: Any) -> Any:
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    # A grade scale is replaced whole: two scales mixed would mean nothing.
    inner = {k: v if k == "grades" else _merged(base.get(k), v) for k, v in changes.items()}
    return base | inner


def with_shared_definitions(document: Document) -> Document:
    """Give each section's quantity the keys that [quantities] has for it."""
    shared, sections = document.get("quantities", {}), document.get("sections")
    if not isinstance(shared, dict) or not isinstance(sections, dict):
        return document
    filled = {}
    for id, section in sections.items():
        own = section.get("quantities") if isinstance(section, dict) else None
        if isinstance(own, dict):
            section = section | {"quantities": {q: _merged(shared.get(q), own[q]) for q in own}}
        filled[id] = section
    return document | {"sections": filled}


@cache
def _schema() -> inspect.Type:
    return inspect.type_info(RubricKeys)


def _tables(
    value: Any, kind: inspect.Type, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Document, inspect.StructType]]:
    """Every table of the document with its place and its schema, innermost first."""
    if isinstance(kind, inspect.UnionType):
        for member in kind.types:
            yield from _tables(value, member, path)
    elif isinstance(kind, inspect.DictType) and isinstance(value, dict):
        for key, item in value.items():
            yield from _tables(item, kind.value_type, (*path, key))
    elif isinstance(kind, inspect.VarTupleType) and isinstance(value, list):
        for item in value:
            yield from _tables(item, kind.item_type, path)
    elif isinstance(kind, inspect.StructType) and isinstance(value, dict):
        for field in kind.fields:
            if isinstance(value.get(field.name), dict | list):
                yield from _tables(value[field.name], field.type, (*path, field.name))
        yield path, value, kind


def unknown_keys(document: Document) -> Iterator[RubricError]:
    for path, table, kind in _tables(document, _schema()):
        allowed = [field.name for field in kind.fields]
        for key in sorted(table.keys() - allowed):
            yield RubricError(
                (*path, key), LabgradeError.unknown("rubric.key", key, allowed).message
            )


def _locate_invalid(document: Document) -> RubricError:
    """msgspec's own path leaves out the keys of dictionaries, so find the table ourselves."""
    for path, table, kind in _tables(document, _schema()):
        try:
            msgspec.convert(table, kind.cls)
        except msgspec.ValidationError as error:
            reason, _, where = str(error).partition(" - at ")
            inside = re.findall(r"\.(\w+)", where)[:1]
            return RubricError((*path, *inside), Message("rubric.invalid", reason=reason))
    raise AssertionError("the document as a whole is the last table tried")
