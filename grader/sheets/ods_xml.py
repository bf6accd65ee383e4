"""OpenDocument's namespaces, and its way of writing text."""

from xml.etree.ElementTree import Element

_OASIS = "{{urn:oasis:names:tc:opendocument:xmlns:{}:1.0}}"
CHART, DRAW, OFFICE, STYLE, TABLE, TEXT = (
    _OASIS.format(name) for name in ("chart", "drawing", "office", "style", "table", "text")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
XLINK = "{http://www.w3.org/1999/xlink}"

_WHITESPACE = {f"{TEXT}s": " ", f"{TEXT}tab": "\t", f"{TEXT}line-break": "\n"}


def paragraphs(parent: Element, raised_styles: frozenset[str] = frozenset()) -> str:
    """An element's own text, without that of the comments and drawings anchored in it."""
    return "\n".join(_inline(line, raised_styles) for line in parent.findall(f"{TEXT}p"))


def _inline(element: Element, raised_styles: frozenset[str]) -> str:
    text = element.text or ""
    for child in element:
        # Otherwise 10 with a raised 5 would read as 105.
        if text.endswith("10") and child.get(f"{TEXT}style-name") in raised_styles:
            text += "^"
        text += (_WHITESPACE.get(child.tag) or _inline(child, raised_styles)) + (child.tail or "")
    return text


def style_settings(root: Element, attribute: str) -> dict[str, str]:
    """The value of one property in each of the automatic styles that set it."""
    return {
        style.get(f"{STYLE}name", ""): value
        for styles in root.findall(f"{OFFICE}automatic-styles")
        for style in styles
        for properties in style
        if (value := properties.get(attribute))
    }
