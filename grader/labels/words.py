"""Labels cut into comparable words, and the words that mean the same in every lab."""

import re
import unicodedata

DELTA, SMALL_DELTA, SQUARED = "delta", "smalldelta", "squared"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


UNCERTAINTY = _words(
    "niepewnosc niepewnosci niep niepew "
    "uncertainty uncertainties unc uncert sigma ± dokladnosc accuracy sig"
)
MAYBE_UNCERTAINTY = _words(f"err error errors blad bledy dzialka resolution {DELTA} {SMALL_DELTA}")
RELATIVE = _words("wzgledna wzgledny wzgl relative rel procentowa procentowy percent")
MEAN = _words("sr sred sredn sredni srednia srednie srednio sredniej avg ave av average mean")
INDEX = _words("lp nr no numer run trial point punkt pomiar pomiaru proba seria test measurement")
STOP = _words(
    "w z a i na do dla od ze wg za po przy oraz we of in the for at by to and from per vs with"
)
NEUTRAL = (
    MEAN
    | STOP
    | _words(
        "wartosc value odczyt odczyty reading wynik wyniki result wzor wzoru eq equation rown si "
        "tabela table tablic rura rury rurki rurce pipe standardowa zlozona standard combined abs"
    )
)
SCRATCH = _words(
    "ln log lg sqrt pierwiastek partial pochodna derivative suma sum "
    "licznik mianownik numerator denominator skladnik udzial iteracja iteration iter"
)
"""A label that begins with one of these heads a step on the way, not the quantity itself."""
U = _words("u uc ua ub")
"""These mark an uncertainty when a symbol follows."""
GENERAL = UNCERTAINTY | MAYBE_UNCERTAINTY | RELATIVE | INDEX | NEUTRAL | SCRATCH | U | {SQUARED}

_LETTERS = {
    "Δ": DELTA, "∆": DELTA, "△": DELTA, "δ": SMALL_DELTA, "∂": "partial", "√": "sqrt", "±": "±",
    "Ø": "fi", "ø": "fi", "⌀": "fi", "φ": "fi", "Φ": "fi", "λ": "lambda", "Λ": "lambda",
    "ε": "epsilon", "Σ": "suma", "∑": "suma", "ʋ": "v", "υ": "v", "ᵨ": "rho",
}  # fmt: skip
_SPELLINGS = {
    "lamda": "lambda", "lamdy": "lambda", "lamba": "lambda", "eps": "epsilon",
    "varepsilon": "epsilon", "phi": "fi",
    "dzeta": "zeta", "ksi": "xi", "alfa": "alpha", "teta": "theta", "varrho": "rho",
}  # fmt: skip
_DOTTED = re.compile(
    r"\\dot\s*\{?([A-Za-z])\}?|([A-Za-z])\s?[\u0307˙]"
    r"|(?<![^\W\du])([Vvm])[\s_]*"
    r"(?:(?i:(?:z[\s_]*)?kropk\w*|dot)|[.'’′*](?![\w(]))"
)
_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,]\d+)?|±")


def tokens(text: str) -> list[str]:
    """Words without diacritics, Greek letters spelt out, and case kept only in short symbols.

    >>> tokens("Prędkość ΔP₁"), tokens("u(V̇)") == tokens("u V z kropką")
    (['predkosc', 'delta', 'P', '1'], True)
    """
    text = re.sub(r"(?i)\bl\.\s?p\b", "lp", re.sub(r"(?i)\bbł\b", "blad", text))
    text = _DOTTED.sub(lambda match: f" {match[1] or match[2] or match[3]}dot ", text)
    text = re.sub(r"(?:\^\s*2|²)\s*$", f" {SQUARED}", text.replace("+/-", "±").replace("+-", "±"))
    plain = "".join(map(_plain_letter, unicodedata.normalize("NFKD", text)))
    return (
        _TOKEN.findall(plain)
        if plain.islower()
        else list(map(_keep_symbol_case, _TOKEN.findall(plain)))
    )


def fold(token: str) -> str:
    lower = token.lower().replace(",", ".")
    return _SPELLINGS.get(lower, lower)


def _keep_symbol_case(token: str) -> str:
    """Glued symbols such as uRe keep their case, so that they can be told apart when cut."""
    return (
        token.lower()
        if len(token) > 3 and (token.istitle() or token.isupper()) and not token.startswith("V")
        else token
    )


def _plain_letter(letter: str) -> str:
    if letter.isascii():
        return letter
    if letter in _LETTERS:
        return f" {_LETTERS[letter]} "
    if letter in "łŁ":
        return "l" if letter == "ł" else "L"
    name = unicodedata.name(letter, "")
    if name.startswith("GREEK"):
        return f" {name.split()[-1].lower()} "
    return "" if unicodedata.combining(letter) else letter
