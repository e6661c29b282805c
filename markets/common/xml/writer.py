import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element, indent, tostring

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def element(name: str, /, *content: object, **attributes: object) -> Element:
    """Content is text, elements or iterables of elements. Whatever is `None` is left out."""
    made = Element(name, {key: _text(v) for key, v in attributes.items() if v is not None})
    for part in content:
        if isinstance(part, Element):
            made.append(part)
        elif isinstance(part, Iterable) and not isinstance(part, str):
            made.extend(list(part))
        elif part is not None:
            made.text = _text(part)
    return made


def write_xml(root: Element, encoding: str = "UTF-8") -> bytes:
    indent(root)
    return tostring(root, encoding, xml_declaration=True) + b"\n"


def _text(value: object) -> str:
    return _NOT_IN_XML.sub("\ufffd", str(value))
