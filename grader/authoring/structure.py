"""Hold a document against the schema, and mend it so that the later checks can still run."""

import math
from typing import Any

import msgspec
from msgspec import inspect

from grader.authoring.faults import Fault, Faults, KeyPath
from grader.errors import nearest
from grader.messages import Message, Words
from grader.rubric.load import Document, with_shared_definitions
from grader.rubric.schema import RubricKeys

_BAD = object()


def mended_keys(document: Document, faults: Faults) -> RubricKeys:
    grades = document.get("grades")
    if isinstance(grades, dict) and any(isinstance(least, dict) for least in grades.values()):
        # TOML reads a bare 3.5 as the key 5 of the table 3.
        faults.error(("grades",), "authoring.grade-quotes")
        document = document | {"grades": {}}
    mended = _mend(with_shared_definitions(document), inspect.type_info(RubricKeys), (), faults)
    return msgspec.convert(mended, RubricKeys)


def _mend(value: Any, kind: inspect.Type, path: KeyPath, faults: Faults) -> Any:
    members = kind.types if isinstance(kind, inspect.UnionType) else (kind,)
    for member in members:
        if isinstance(member, inspect.StructType) and isinstance(value, dict):
            return _table(value, member, path, faults)
        if isinstance(member, inspect.DictType) and isinstance(value, dict):
            inner = member.value_type
            items = {k: _mend(v, inner, (*path, k), faults) for k, v in value.items()}
            return {k: _stand_in(inner) if v is _BAD else v for k, v in items.items()}
        if isinstance(value, list) and (kinds := _item_kinds(member, len(value))) is not None:
            row = [_mend(value[i], inner, (*path, i), faults) for i, inner in enumerate(kinds)]
            return _BAD if _BAD in row else row
        if _fits(value, member):
            return value
    wanted = next(m for m in members if not isinstance(m, inspect.NoneType))
    if isinstance(wanted, inspect.LiteralType):
        faults.error(path, "authoring.one-of", allowed=[f'"{v}"' for v in wanted.values])
    else:
        faults.error(path, "authoring.expected", kind=_described(wanted))
    return _BAD


def _item_kinds(kind: inspect.Type, count: int) -> tuple[inspect.Type, ...] | None:
    if isinstance(kind, inspect.VarTupleType):
        return (kind.item_type,) * count
    if isinstance(kind, inspect.TupleType) and len(kind.item_types) == count:
        return kind.item_types
    return None


def _fits(value: Any, kind: inspect.Type) -> bool:
    match kind:
        case inspect.FloatType():
            return type(value) in (int, float) and abs(value) < 1e300 and math.isfinite(value)
        case inspect.LiteralType():
            return value in kind.values
    plain: dict[type, type] = {inspect.StrType: str, inspect.IntType: int, inspect.BoolType: bool}
    return type(value) is plain.get(type(kind))


def _table(table: Document, kind: inspect.StructType, path: KeyPath, faults: Faults) -> Document:
    fields = {field.name: field for field in kind.fields}
    mended = {}
    for key, value in table.items():
        faults.require((*path, key), key, fields, "rubric.key")
        if key in fields:
            mended[key] = _mend(value, fields[key].type, (*path, key), faults)
        elif (meant := nearest(key, fields)) and meant not in table:
            # Read it as it was meant, or its absence would be a second fault.
            mended[meant] = _mend(value, fields[meant].type, (*path, key), Faults())
    for name, field in fields.items():
        if field.required and name not in mended:
            faults.append(Fault(path, Message("authoring.missing", name=name)))
        if mended.get(name, _BAD) is _BAD:
            mended.pop(name, None)
            if field.required:
                mended[name] = _stand_in(field.type)
    return mended


def _stand_in(kind: inspect.Type) -> Any:
    match kind:
        case inspect.StructType():
            return _table({}, kind, (), Faults())
        case inspect.UnionType():
            return _stand_in(kind.types[0])
        case inspect.LiteralType():
            return "series" if "series" in kind.values else kind.values[0]
        case inspect.DictType():
            return {}
        case inspect.VarTupleType():
            return []
        case inspect.StrType():
            return ""
    return 1


def _described(kind: inspect.Type) -> Message:
    if isinstance(kind, inspect.StructType) and kind.cls is Words:
        return Message("authoring.kind-words")
    keys: dict[type, str] = {
        inspect.StrType: "authoring.kind-text",
        inspect.FloatType: "authoring.kind-number",
        inspect.IntType: "authoring.kind-integer",
        inspect.BoolType: "authoring.kind-flag",
        inspect.TupleType: "authoring.kind-pair",
        inspect.VarTupleType: "authoring.kind-list",
    }
    return Message(keys.get(type(kind), "authoring.kind-table"))
