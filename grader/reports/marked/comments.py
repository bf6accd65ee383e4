"""Comments on a sheet, beside or after those that it already has."""

from collections.abc import Mapping

from grader.reports.marked import boxes
from grader.reports.marked.marks import Mark
from grader.reports.marked.markup import MAIN, PROLOG, Document, Node, text_element
from grader.reports.marked.package import SPREADSHEET, Package
from grader.sheets.addresses import address, parse_area
from grader.sheets.model import Position

_AUTHOR = "labgrade"
_SIGNATURE = f"{_AUTHOR}:"
_EMPTY = f'{PROLOG}<comments xmlns="{MAIN}"><authors/><commentList/></comments>'
_RUN = '<r><rPr>{}<sz val="9"/><rFont val="Tahoma"/><family val="2"/></rPr>{}</r>'
_LONGEST_TO_EXTEND = 8_000


def comment(package: Package, sheet: str, marks: Mapping[Position, Mark], again: bool) -> None:
    """With `again`, the comments of an earlier marking go."""
    part = package.linked(sheet, "comments")
    if not marks and not (part and again):
        return
    if not part:
        part = package.add("xl/comments{}.xml", f"{SPREADSHEET}.comments+xml", _EMPTY)
        package.link(sheet, "comments", part)
    document = package.edit(part)
    authors, listing = document.root.need("authors"), document.root.need("commentList")
    names = [author.text for author in authors.children]
    if _AUTHOR not in names:
        names.append(_AUTHOR)
        document.append(authors, f"<author>{_AUTHOR}</author>")

    new = dict(marks)
    texts: dict[Position, str] = {}
    for node in listing.find_all("comment"):
        area = parse_area(node.attributes.get("ref", ""))
        if not area:
            continue
        position = (area.top, area.left)
        mark = new.pop(position, None)
        # Excel shows a threaded comment in place of its stand-in here, and allows no second one.
        if not dict(enumerate(names)).get(node.number("authorId"), "").startswith("tc="):
            text = _extend(document, node, mark, again)
            if text is not None:
                texts[position] = text
    for position, mark in sorted(new.items()):
        document.append(
            listing,
            f'<comment ref="{address(("", *position))}" authorId="{names.index(_AUTHOR)}">'
            f"<text>{_runs(mark, '')}</text></comment>",
        )
        texts[position] = _plain(mark, "")
    boxes.redraw(package, sheet, texts)


def _extend(document: Document, node: Node, mark: Mark | None, again: bool) -> str | None:
    """Put a mark after the student's words. Gives the new text, or None if nothing changes."""
    body = node.need("text")
    pieces = [child for child in body.children if child.name in ("t", "r")]
    words = ["".join(t.text for t in (piece.find_all("t") or [piece])) for piece in pieces]
    signed = (i for i, text in enumerate(words) if again and text.strip().startswith(_SIGNATURE))
    kept = next(signed, len(pieces))
    own = "".join(words[:kept])
    if (not mark and kept == len(pieces)) or len(own) > _LONGEST_TO_EXTEND:
        return None
    if not mark and not own:
        document.remove(node)
        return ""
    # A bare <t> beside runs, or a run after phonetic hints, is not read alike everywhere.
    for child in body.children:
        if child.name != "r" or child in pieces[kept:]:
            document.remove(child)
    if kept and pieces[0].name == "t":
        document.append(body, _RUN.format("", text_element(*words[0].split("\n"))))
    if not mark:
        return own
    document.append(body, _runs(mark, own))
    return _plain(mark, own)


def _runs(mark: Mark, own: str) -> str:
    signature = text_element(*["", ""] * bool(own), _SIGNATURE)
    return _RUN.format("<b/>", signature) + _RUN.format("", text_element("", *mark.paragraphs))


def _plain(mark: Mark, own: str) -> str:
    return "\n".join([*[own, ""] * bool(own), _SIGNATURE, *mark.paragraphs])
