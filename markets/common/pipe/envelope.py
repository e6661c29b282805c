"""`PIPEDocument`: who sends it to whom, under which reference, and a transaction per item."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from markets.common.calendar import ROME
from markets.common.faults import gettext_noop
from markets.common.xml import Element, Node, element, read_xml, refusal_at, write_long_xml

NAMESPACE = "urn:XML-PIPE"
DOCUMENT, DIRECTORY, TRANSACTION = "PIPEDocument", "TradingPartnerDirectory", "PIPTransaction"
REFERENCE_LENGTH = 30
REASON_TEXT_LENGTH = 500


class Partner(NamedTuple):
    code: str
    name: str


MARKET = Partner("CONGRUA", "Congrua")


class Envelope:
    """Its attributes fill as it is read, so that even a refused file can be named in the answer."""

    def __init__(self, content: bytes) -> None:
        self.content = content
        self.reference = ""
        # The `CompanyIdentifier` of each party, where the file names it.
        self.sender: Node | None = None
        self.recipient: Node | None = None

    def transactions(self) -> Iterator[Node]:
        """One at a time. Raises `Refused` for a fault of the file as a whole."""
        root, children = read_xml(self.content)
        if root.name != DOCUMENT:
            message = gettext_noop("The document is not a %(expected)s.")
            raise refusal_at(root, "unknown_document", message, expected=DOCUMENT)
        self.reference = _reference(root)
        for child in children:
            if child.name == TRANSACTION:
                yield child
            elif child.name == DIRECTORY:
                self.sender, self.recipient = (_code(child, n) for n in ("Sender", "Recipient"))
            else:
                message = gettext_noop("%(parent)s takes no %(name)s.")
                facts = {"parent": DOCUMENT, "name": child.name[:60]}
                raise refusal_at(child, "unknown_element", message, **facts)


def item_of(transaction: Node) -> Node:
    if len(transaction.children) != 1:
        raise refusal_at(transaction, "not_one_item", gettext_noop("It must hold one item."))
    return transaction.children[0]


def write_envelope(
    content: Iterable[Element],
    to: Partner,
    reference: str,
    at: datetime,
    root: str = DOCUMENT,
    **attributes: object,
) -> bytes:
    """From the market, in GME's encoding."""
    document = element(
        root,
        element(DIRECTORY, _party("Sender", MARKET), _party("Recipient", to)),
        xmlns=NAMESPACE,
        ReferenceNumber=reference,
        CreationDate=f"{at.astimezone(ROME):%Y%m%d%H%M%S}",
        Version="1.0",
        **attributes,
    )
    return write_long_xml(document, content, "ISO-8859-1")


def reject_information(reason: str, text: str, name: str = "RejectInformation") -> Element:
    parts = element("Reason", reason), element("ReasonText", text[:REASON_TEXT_LENGTH])
    return element(name, parts)


def _reference(root: Node) -> str:
    reference = root.attributes.get("ReferenceNumber", "").strip()
    if len(reference) > REFERENCE_LENGTH or not reference.isprintable():
        message = gettext_noop("A reference number has %(limit)s printable characters at most.")
        raise refusal_at(root, "bad_reference", message, limit=REFERENCE_LENGTH)
    return reference


def _code(directory: Node, role: str) -> Node | None:
    party = directory.find(role)
    partner = party and party.find("TradingPartner")
    return partner and partner.find("CompanyIdentifier")


def _party(role: str, partner: Partner) -> Element:
    names = element("CompanyName", partner.name), element("CompanyIdentifier", partner.code)
    return element(role, element("TradingPartner", names, PartnerType="Operator"))
