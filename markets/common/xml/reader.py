"""Reads XML from strangers: no DTD, bounded in size and depth, a child of the root at a time."""

import codecs
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat

from markets.common.faults import Fault, Refused, gettext_noop
from markets.common.tables import limits
from markets.common.tables.nesting import too_deep_at

MAX_TAGS = 10_000_000
# Within one child of the root, which is held in memory whole.
MAX_ELEMENTS_PER_ITEM = 200_000
MAX_ATTRIBUTES = 100
# The longest tag, comment or text.
MAX_TOKEN_BYTES = limits.MEGABYTE
CHUNK_BYTES = 64 * 1024

_STARTS = (b"<", b"\xff\xfe<\0", b"\xfe\xff\0<")


@dataclass(slots=True)
class Node:
    """An element. Its name and its attributes' are without their namespaces."""

    name: str
    line: int
    attributes: dict[str, str]
    text: str = ""
    children: list["Node"] = field(default_factory=list)

    def all(self, name: str) -> list["Node"]:
        return [child for child in self.children if child.name == name]

    def find(self, name: str) -> "Node | None":
        """The child of this name. Two of them are refused, since one would be lost."""
        found = self.all(name)
        if len(found) > 1:
            message = gettext_noop("%(name)s is given twice.")
            raise refusal_at(found[1], "duplicate", message, name=name)
        return found[0] if found else None

    def need(self, name: str) -> "Node":
        if (child := self.find(name)) is None:
            message = gettext_noop("%(parent)s lacks %(name)s.")
            raise refusal_at(self, "missing_value", message, parent=self.name, name=name)
        return child

    def text_of(self, name: str) -> str | None:
        return ((child := self.find(name)) and child.text) or None


def refusal_at(node: Node, code: str, message: str, /, **facts: str | int) -> Refused:
    """In an XML file, a fault's row is its line and its column the element."""
    return Refused(Fault(code, message, facts, node.line, node.name))


def is_xml(content: bytes) -> bool:
    return content[:1024].removeprefix(codecs.BOM_UTF8).lstrip().startswith(_STARTS)


def read_xml(content: bytes) -> tuple[Node, Iterator[Node]]:
    """The root, which keeps no children, and its children. Iterating them can raise `Refused`."""
    limits.check_bytes(len(content))
    if content.count(b"<") > MAX_TAGS:
        message = gettext_noop("The file has more than %(limit)s tags. Split it.")
        raise Refused(Fault("too_many_elements", message, {"limit": MAX_TAGS}))
    if (offset := too_deep_at(content)) is not None:
        raise _too_deep(content.count(b"\n", 0, offset) + 1)
    nodes = _Parser().parse(content)
    return next(nodes), nodes


def _too_deep(line: int) -> Refused:
    message = gettext_noop("Elements nest more than %(limit)s deep.")
    return Refused(Fault("too_deep", message, {"limit": limits.MAX_XML_DEPTH}, line))


@lru_cache
def _local(name: str) -> str:
    return name.rpartition(" ")[2]


class _Parser:
    def __init__(self) -> None:
        self.expat = expat.ParserCreate(namespace_separator=" ")
        self.expat.buffer_text = True
        self.expat.StartDoctypeDeclHandler = self._doctype
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = self._end
        self.expat.CharacterDataHandler = self._text
        self.open: list[Node] = []
        self.ready: list[Node] = []
        self.elements_in_item = 0

    def parse(self, content: bytes) -> Iterator[Node]:
        for start in range(0, len(content) + 1, CHUNK_BYTES):
            end = start + CHUNK_BYTES
            try:
                self.expat.Parse(content[start:end], end > len(content))
            except (expat.ExpatError, LookupError, ValueError) as error:
                cause = expat.ErrorString(error.code) if hasattr(error, "code") else str(error)
                message = gettext_noop("The XML is malformed: %(cause)s.")
                raise self._refusal("malformed_xml", message, cause=cause[:100]) from None
            # Expat reads an unfinished token again with each chunk. Newer ones let it double first.
            if start - self.expat.CurrentByteIndex > 2 * MAX_TOKEN_BYTES:
                raise self._too_long()
            yield from self.ready
            self.ready.clear()

    def _doctype(self, *declaration: object) -> None:
        raise self._refusal("has_dtd", gettext_noop("A DTD is not allowed."))

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        depth = len(self.open)
        self.elements_in_item = 1 if depth == 1 else self.elements_in_item + 1
        if depth >= limits.MAX_XML_DEPTH:
            raise _too_deep(self.expat.CurrentLineNumber)
        if self.elements_in_item > MAX_ELEMENTS_PER_ITEM:
            message = gettext_noop("One item has more than %(limit)s elements.")
            raise self._refusal("too_many_elements", message, limit=MAX_ELEMENTS_PER_ITEM)
        if attributes:
            if len(attributes) > MAX_ATTRIBUTES:
                message = gettext_noop("An element has more than %(limit)s attributes.")
                raise self._refusal("too_many_attributes", message, limit=MAX_ATTRIBUTES)
            attributes = {_local(key): text for key, text in attributes.items()}
        node = Node(_local(name), self.expat.CurrentLineNumber, attributes, "", [])
        if depth != 1:
            (self.open[-1].children if depth else self.ready).append(node)
        self.open.append(node)

    def _end(self, name: str) -> None:
        node = self.open.pop()
        node.text = node.text.strip()
        if len(self.open) == 1:
            self.ready.append(node)

    def _text(self, text: str) -> None:
        node = self.open[-1]
        if node.text or not text.isspace():
            node.text += text
            if len(node.text) > MAX_TOKEN_BYTES:
                raise self._too_long()

    def _too_long(self) -> Refused:
        message = gettext_noop("A tag, comment or text is longer than %(limit)s MB.")
        return self._refusal("too_long", message, limit=MAX_TOKEN_BYTES // limits.MEGABYTE)

    def _refusal(self, code: str, message: str, **facts: str | int) -> Refused:
        return Refused(Fault(code, message, facts, row=self.expat.CurrentLineNumber))
