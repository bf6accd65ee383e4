"""The boxes in which comments show, drawn in VML.

Excel's own VML is not always well-formed XML, so it is edited as text.
"""

import re
from collections.abc import Mapping
from itertools import count, islice

from grader.reports.marked.markup import RELATIONS, NotPatchableError
from grader.reports.marked.package import Package
from grader.sheets import limits
from grader.sheets.model import Position

_CONTENT_TYPE = "application/vnd.openxmlformats-officedocument.vmlDrawing"
_NAMESPACES = {"v": "vml", "o": "office:office", "x": "office:excel"}
_IDS_IN_BLOCK = 1024
_LAYOUT = '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data=""/></o:shapelayout>'
_SHAPE_TYPE = (
    '<v:shapetype id="_x0000_t202" coordsize="21600,21600" o:spt="202" '
    'path="m,l,21600r21600,l21600,xe"><v:stroke joinstyle="miter"/>'
    '<v:path gradientshapeok="t" o:connecttype="rect"/></v:shapetype>'
)
_SHAPE = re.compile(r"<((?:\w+:)?shape)\s.*?(?:</\1>|\Z)", re.DOTALL)
_BLOCKS = re.compile(r"""(<(?:\w+:)?idmap\b[^<>]*?\bdata=["'])([^"']*)""")
_AFTER_LEGACY_DRAWING = (
    "legacyDrawingHF", "drawingHF", "picture", "oleObjects", "controls", "webPublishItems",
    "tableParts", "extLst",
)  # fmt: skip
_LETTERS_IN_LINE = 52


def redraw(package: Package, sheet: str, texts: Mapping[Position, str]) -> None:
    """Give these cells boxes that fit their texts; an empty text has no box."""
    part = _drawing(package, sheet)
    # Latin-1 gives every byte back as it was.
    vml = package.read(part).decode("latin-1")
    vml = _SHAPE.sub(lambda shape: "" if _cell_of(shape[0]) in texts else shape[0], vml)
    root = re.search(r"<xml\b([^<>]*)>(.*)</xml>", vml, re.DOTALL)
    if not root:
        raise NotPatchableError(part)
    declarations, body = root.groups()
    for prefix, name in _NAMESPACES.items():
        if f"xmlns:{prefix}=" not in declarations:
            declarations += f' xmlns:{prefix}="urn:schemas-microsoft-com:{name}"'
    if not _BLOCKS.search(body):
        body = _LAYOUT + body
    if not re.search("""id=["']_x0000_t202""", body):
        body += _SHAPE_TYPE

    shown = [(position, text) for position, text in texts.items() if text]
    blocks = _free_blocks(package, len(shown) // (_IDS_IN_BLOCK - 1) + 1)
    listed = ",".join(map(str, blocks))
    body = _BLOCKS.sub(lambda old: f"{old[0]}{',' * bool(old[2])}{listed}", body, count=1)
    ids = (block * _IDS_IN_BLOCK + i for block in blocks for i in range(1, _IDS_IN_BLOCK))
    body += "".join(_shape(next(ids), position, text) for position, text in shown)
    vml = f"{vml[: root.start()]}<xml{declarations}>{body}</xml>{vml[root.end() :]}"
    package.write(part, vml.encode("latin-1"))


def _drawing(package: Package, sheet: str) -> str:
    """The sheet's one VML part for comments and controls, made if there is none."""
    document = package.edit(sheet)
    if existing := document.root.find("legacyDrawing"):
        return next((link.part for link in package.links(sheet) if link.id == existing.link_id), "")
    part = package.add("xl/drawings/vmlDrawing{}.vml", _CONTENT_TYPE, "<xml></xml>")
    id = package.link(sheet, "vmlDrawing", part)
    previous = document.root.need("sheetData")
    for node in document.root.children:
        # mc:AlternateContent stands for the element that its choices hold.
        held = [inner.name for choice in node.find_all("Choice") for inner in choice.children]
        if any(name in _AFTER_LEGACY_DRAWING for name in (node.name, *held)):
            break
        previous = node
    document.insert(f'<legacyDrawing xmlns:r="{RELATIONS}" r:id="{id}"/>', previous.end)
    return part


def _free_blocks(package: Package, wanted: int) -> list[int]:
    """Excel repairs a workbook in which two drawings claim the same block of shape ids."""
    taken: set[int] = set()
    for name in package.names:
        if "vml" in name.lower():
            vml = package.read(name).decode("latin-1")
            claimed = ",".join(blocks for _, blocks in _BLOCKS.findall(vml))
            taken.update(map(int, re.findall("[0-9]{1,9}", claimed)))
            taken.update(int(id) // _IDS_IN_BLOCK for id in re.findall("_x0000_s([0-9]{1,9})", vml))
    return list(islice((block for block in count(1) if block not in taken), wanted))


def _cell_of(shape: str) -> Position | None:
    row, column = (re.search(rf"[<:]{tag}>\s*([0-9]{{1,9}})", shape) for tag in ("Row", "Column"))
    is_comment = re.search("""ObjectType=["']Note""", shape)
    return (int(row[1]), int(column[1])) if is_comment and row and column else None


def _shape(id: int, position: Position, text: str) -> str:
    row, column = position
    lines = min(40, sum(len(line) // _LETTERS_IN_LINE + 1 for line in text.split("\n")) + 1)
    left, top = min(column + 1, limits.COLUMNS - 7), min(row, limits.ROWS - lines - 1)
    return (
        f'<v:shape id="_x0000_s{id}" type="#_x0000_t202" style="position:absolute;'
        f"margin-left:{left * 48}pt;margin-top:{top * 15}pt;width:288pt;height:{lines * 15}pt;"
        'z-index:1;visibility:hidden" fillcolor="#ffffe1" o:insetmode="auto">'
        '<v:fill color2="#ffffe1"/><v:shadow on="t" color="black" obscured="t"/>'
        '<v:path o:connecttype="none"/><v:textbox style="mso-direction-alt:auto">'
        '<div style="text-align:left"></div></v:textbox><x:ClientData ObjectType="Note">'
        "<x:MoveWithCells/><x:SizeWithCells/>"
        f"<x:Anchor>{left}, 15, {top}, 2, {left + 6}, 15, {top + lines}, 2</x:Anchor>"
        f"<x:AutoFill>False</x:AutoFill><x:Row>{row}</x:Row><x:Column>{column}</x:Column>"
        "</x:ClientData></v:shape>"
    )
