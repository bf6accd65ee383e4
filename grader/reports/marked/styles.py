"""New cell formats, added after the student's own so that no index moves."""

from grader.reports.marked.marks import COLOURS, Kind
from grader.reports.marked.markup import Document, Node, NotPatchableError
from grader.reports.marked.summary import Look

_FONT = '<font>{}<sz val="{}"/><color rgb="FF{}"/><name val="Calibri"/><family val="2"/></font>'
_FONTS: dict[Look, str] = {
    "plain": _FONT.format("", 11, "000000"),
    "title": _FONT.format("<b/>", 16, "000000"),
    "heading": _FONT.format("<b/>", 12, "000000"),
    "link": _FONT.format("<u/>", 11, "0563C1"),
}
_SOLID = (
    '<fill><patternFill patternType="solid"><fgColor rgb="FF{}"/><bgColor indexed="64"/>'
    "</patternFill></fill>"
)
_FILLS: dict[Look, str] = {kind: _SOLID.format(colour) for kind, colour in COLOURS.items()}
_MOST_FORMATS = 64_000


class Styles:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._lists = {name: document.root.need(name) for name in ("fonts", "fills", "cellXfs")}
        self._added: dict[str, dict[str | bytes, int]] = {name: {} for name in self._lists}
        if not all(listing.children for listing in self._lists.values()):
            raise NotPatchableError("an empty list of styles")
        if len(self._lists["fills"].children) == 1:
            # Excel shows the second fill as this, whatever it says.
            self._index("fills", '<fill><patternFill patternType="gray125"/></fill>')

    def coloured(self, style: int, kind: Kind | None) -> int:
        """The format that differs from `style` in its fill alone."""
        fill = self._index("fills", _FILLS[kind]) if kind else 0
        copy = self._document.copy(self._format(style), fillId=fill, applyFill=1)
        return self._index("cellXfs", copy)

    def marking(self) -> set[int]:
        """The formats that have the colour of a mark."""
        colours = {f"FF{colour}" for colour in COLOURS.values()}
        fills = {
            index
            for index, fill in enumerate(self._lists["fills"].children)
            for pattern in fill.children
            for colour in pattern.find_all("fgColor")
            if colour.attributes.get("rgb", "").upper() in colours
        }
        formats = enumerate(self._lists["cellXfs"].children)
        return {index for index, format in formats if format.number("fillId") in fills}

    def of_summary(self, look: Look) -> int:
        font = self._index("fonts", _FONTS.get(look, _FONTS["plain"]))
        fill = self._index("fills", _FILLS[look]) if look in _FILLS else 0
        parent = ' xfId="0"' if self._document.root.find("cellStyleXfs") else ""
        # With quotePrefix a text that starts with "=" stays text even when it is edited.
        return self._index(
            "cellXfs",
            f'<xf numFmtId="0" fontId="{font}" fillId="{fill}" borderId="0"{parent} '
            'quotePrefix="1" applyFont="1" applyFill="1" applyAlignment="1">'
            '<alignment vertical="top" wrapText="1"/></xf>',
        )

    def _format(self, style: int) -> Node:
        formats = self._lists["cellXfs"].children
        if not 0 <= style < len(formats) or formats[style].name != "xf":
            raise NotPatchableError(f"no format {style}")
        return formats[style]

    def _index(self, name: str, markup: str | bytes) -> int:
        listing, added = self._lists[name], self._added[name]
        if markup not in added:
            added[markup] = len(listing.children) + len(added)
            if added[markup] >= _MOST_FORMATS:
                raise NotPatchableError("too many formats")
            self._document.append(listing, markup)
            self._document.set(listing, count=added[markup] + 1)
        return added[markup]
