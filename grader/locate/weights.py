"""The weights of the one objective. weights.toml says what each stands for."""

import tomllib
from importlib.resources import files

_TABLES: dict[str, dict[str, float]] = tomllib.loads(
    (files(__package__) / "weights.toml").read_text(encoding="utf-8")
)
CLAIM, LABEL, UNIT, SIZE = (_TABLES[name] for name in ("claim", "label", "unit", "size"))
NUMBERS, FORMULA = _TABLES["numbers"], _TABLES["formula"]
LAYOUT, SECTION = _TABLES["layout"], _TABLES["section"]
