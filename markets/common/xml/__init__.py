"""The one reader and writer of XML."""

from markets.common.xml.reader import Node, is_xml, read_xml, refusal_at
from markets.common.xml.writer import Element, element, write_long_xml, write_xml

__all__ = [
    "Element",
    "Node",
    "element",
    "is_xml",
    "read_xml",
    "refusal_at",
    "write_long_xml",
    "write_xml",
]
