import re
from collections.abc import Iterable
from io import BytesIO
from itertools import islice
from xml.etree.ElementTree import Element, indent, tostring

_BATCH_SIZE = 1000
_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def element(name: str, /, *content: object, **attributes: object) -> Element:
    """Content is text, elements or iterables of elements. Whatever is `None` is left out."""
    made = Element(name)
    for key, value in attributes.items():
        if value is not None:
            made.set(key, _text(value))
    for part in content:
        if isinstance(part, Element):
            made.append(part)
        elif not isinstance(part, str) and isinstance(part, Iterable):
            made.extend(list(part))
        elif part is not None:
            made.text = _text(part)
    return made


def write_xml(root: Element, encoding: str = "UTF-8") -> bytes:
    indent(root)
    return tostring(root, encoding, xml_declaration=True) + b"\n"


def write_long_xml(root: Element, more: Iterable[Element], encoding: str = "UTF-8") -> bytes:
    """`more` follow the root's own children, of which it needs one, and are never all in memory."""
    head, end_tag, tail = write_xml(root, encoding).rpartition(b"\n</")
    output, remaining = BytesIO(), iter(more)
    output.write(head)
    while len(batch := element("_", islice(remaining, _BATCH_SIZE))):
        indent(batch)
        text = tostring(batch, "unicode").removeprefix("<_>").removesuffix("\n</_>")
        output.write(text.encode(encoding, "xmlcharrefreplace"))
    output.write(end_tag + tail)
    return output.getvalue()


def _text(value: object) -> str:
    text = str(value)
    return text if text.isprintable() else _NOT_IN_XML.sub("\ufffd", text)
