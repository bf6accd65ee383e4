"""Standard output that survives any code page."""

import codecs
import io
import sys
import unicodedata

_PLAIN = {
    "−": "-", "–": "-", "·": "*", "×": "x", "÷": "/", "±": "+/-", "√": "sqrt", "≤": "<=", "≥": ">=",
    "→": "->", "…": "...", "„": '"', "”": '"', "°": "deg", "½": "1/2", "ł": "l", "Ł": "L", "Δ": "d",
    "λ": "lambda", "\u0307": "'", "²": "^2", "³": "^3", "─": "-", "∧": "and", "∨": "or",
}  # fmt: skip


def prepare_streams() -> None:
    codecs.register_error("labgrade", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="labgrade")


def plain(text: str, encoding: str) -> str:
    """The text as it will come out, so that columns can be measured by it."""
    return text.encode(encoding, "labgrade").decode(encoding)


def write_bytes(data: bytes) -> None:
    """JSON and HTML are UTF-8, whatever the console's code page."""
    sys.stdout.flush()
    sys.stdout.buffer.write(data)
    sys.stdout.buffer.flush()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_plain_letter, error.object[error.start : error.end])), error.end


def _plain_letter(letter: str) -> str:
    if letter in _PLAIN:
        return _PLAIN[letter]
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower()
    return unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode() or "?"
