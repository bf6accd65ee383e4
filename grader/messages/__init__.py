"""Everything the program says, in English and Polish.

The key "read.missing" is the table [missing] of read.toml. A table has an `en` and a `pl`
template; a template that depends on `{count}` is a list of its plural forms.
"""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any, Literal

from msgspec import Struct

Language = Literal["en", "pl"]
LANGUAGES: tuple[Language, ...] = ("en", "pl")


class Words(Struct, frozen=True, forbid_unknown_fields=True):
    """A text that a rubric gives in both languages. Polish falls back to English."""

    en: str
    pl: str = ""

    def render(self, language: Language) -> str:
        return self.pl if language == "pl" and self.pl else self.en


class Message:
    """A text whose language is chosen later. Values may be messages, words, numbers or lists."""

    def __init__(self, key: str, /, **values: object) -> None:
        self.key = key
        self.values = values

    def render(self, language: Language) -> str:
        topic, name = self.key.split(".", 1)
        template = catalogue(topic)[name][language]
        if isinstance(template, list):
            count = self.values["count"]
            assert isinstance(count, int | float)
            template = template[_plural_form(count, language)]
        return str(template).format_map({k: show(v, language) for k, v in self.values.items()})


class Rounded(Struct, frozen=True):
    """A value with its uncertainty to two significant digits, and the value rounded to match.

    >>> Rounded(0.155612, 0.01214).render("pl"), Rounded(9.1021e-7, 2.279e-8).render("en")
    ('0,156 ± 0,012', '(9.10 ± 0.23)e-7')
    """

    value: float
    spread: float | None

    def render(self, language: Language) -> str:
        if not self.spread or not self.spread > 1e-12 * abs(self.value):
            return number(self.value, language)
        last = int(f"{self.spread:.1e}".partition("e")[2]) - 1
        first = int(f"{max(abs(self.value), self.spread):e}".partition("e")[2])
        exponent = first if not -4 < first < 9 else 0
        value, spread = (
            f"{round(x, -last) / 10.0**exponent:.{max(0, exponent - last)}f}"
            for x in (self.value, self.spread)
        )
        return decimal_mark(
            f"({value} ± {spread})e{exponent}" if exponent else f"{value} ± {spread}", language
        )


class Listed(Struct, frozen=True):
    """Items joined as in a sentence: "v, Re and λ"."""

    items: tuple[object, ...]

    def render(self, language: Language) -> str:
        last = show(self.items[-1], language)
        joint = " i " if language == "pl" else " and "
        return show(self.items[:-1], language) + joint + last if len(self.items) > 1 else last


def say(key: str, language: Language, /, **values: object) -> str:
    return Message(key, **values).render(language) if values else _plain(key, language)


@cache
def _plain(key: str, language: Language) -> str:
    return Message(key).render(language)


def show(value: object, language: Language) -> str:
    if hasattr(value, "render"):
        return str(value.render(language))
    if isinstance(value, float):
        return number(value, language)
    if isinstance(value, list | tuple):
        return ", ".join(show(item, language) for item in value)
    return str(value)


def number(value: float, language: Language, digits: int = 4) -> str:
    """A number to `digits` significant digits, without an exponent while it stays readable.

    >>> number(1053210.0, "en"), number(0.038912, "pl"), number(7.0686e-06, "en")
    ('1053210', '0,03891', '7.069e-6')
    """
    text = f"{value:.0f}" if 10 ** (digits - 1) <= abs(value) < 1e9 else f"{value:.{digits}g}"
    if "e" in text:
        text = text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return decimal_mark(text, language)


def decimal_mark(text: str, language: Language) -> str:
    return text.replace(".", ",") if language == "pl" else text


@cache
def catalogue(topic: str) -> Mapping[str, Any]:
    return tomllib.loads((files(__name__) / f"{topic}.toml").read_text(encoding="utf-8"))


def _plural_form(count: float, language: Language) -> int:
    """English lists one, other. Polish lists one, few, many."""
    if count == 1:
        return 0
    if language == "en":
        return 1
    return 1 if count % 10 in (2, 3, 4) and count % 100 not in (12, 13, 14) else 2
