"""OpenDocument's formulas and cell addresses in Excel's notation."""

import re

_SHEET = r"\$?('(?:[^']|''){0,99}+'|[^.:'\s\[\]]{0,99}+)"
_RANGE = re.compile(rf"{_SHEET}\.([$\w#!]+)(?::{_SHEET}\.([$\w#!]+))?")
_TOKEN = re.compile(r""""[^"]*"|\[((?:'[^']*'|[^\]'\[])*+)\]|COM\.MICROSOFT\.|\$\$|[;|{}~]""")
_DIALECT = re.compile(r"(?:\w+:)?=?")


def excel_formula(formula: str) -> str:
    """
    >>> excel_formula("of:=ROUND([.B2]/SUM([$'Część I'.$C$1:.C9]);2)")
    "ROUND(B2/SUM('Część I'!$C$1:C9),2)"
    """
    dialect = _DIALECT.match(formula)
    body = formula[dialect.end() :] if dialect else formula
    if formula.startswith("msoxl:"):
        return body

    def converted(token: re.Match[str]) -> str:
        if token[1] is not None:
            address = _RANGE.fullmatch(token[1])
            return _excel_range(address) if address else "#REF!" if "#REF!" in token[1] else "[?]"
        return {";": ",", "~": ",", "|": ";", "COM.MICROSOFT.": "", "$$": ""}.get(
            token[0], token[0]
        )

    return _TOKEN.sub(converted, body)


def excel_ranges(addresses: str) -> str:
    """
    >>> excel_ranges("Dane.A1:Dane.A5 Dane.A8")
    'Dane!A1:A5,Dane!A8'
    """
    return ",".join(_excel_range(address) for address in _RANGE.finditer(addresses))


def _excel_range(address: re.Match[str]) -> str:
    if "#REF!" in address[0]:
        return "#REF!"
    sheet, first, _, last = address.groups()
    if sheet and not re.fullmatch(r"'.*'|\w+", sheet):
        sheet = f"'{sheet}'"
    return (f"{sheet}!" if sheet else "") + first + (f":{last}" if last else "")
