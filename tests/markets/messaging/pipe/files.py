"""PIPE files as a desk's system writes them, and their answers as it reads them."""

import re
from functools import cache
from itertools import count

from lxml import etree

from markets.common.pipe.kit import FOLDER
from markets.common.tables import Upload
from markets.messaging.pipe.services import receive
from tests.market import DAY

NS = {None: "urn:XML-PIPE"}
_references = count(1)


def document(*items, reference=None, sender=None):
    """The first item is on line 3, and each has one line."""
    reference = f"ref-{next(_references)}" if reference is None else reference
    partner = f"<TradingPartner><CompanyIdentifier>{sender}</CompanyIdentifier></TradingPartner>"
    directory = f"<TradingPartnerDirectory><Sender>{partner}</Sender></TradingPartnerDirectory>"
    lines = [
        f'<PIPEDocument xmlns="urn:XML-PIPE" ReferenceNumber="{reference}">',
        directory if sender else "",
        *(f"<PIPTransaction>{item}</PIPTransaction>" for item in items),
        "</PIPEDocument>",
    ]
    return "\n".join(lines).encode()


def tags(**texts):
    return "".join(f"<{name}>{text}</{name}>" for name, text in texts.items() if text is not None)


def bid(mwh="10", price="50", hour=1, unit="A_GAS", attributes='Purpose="Sell"', **changed):
    place = {"Market": "MGP", "Date": f"{DAY:%Y%m%d}", "Hour": hour, "UnitReferenceNumber": unit}
    parts = place | {"BidQuantity": mwh, "EnergyPrice": price} | changed
    return f"<BidSubmittal {attributes}>{tags(**parts)}</BidSubmittal>"


def quantities(mw_by_period):
    return "".join(f'<Quantity Period="{n}">{mw}</Quantity>' for n, mw in mw_by_period.items())


def nomination(mw_by_period, unit="A_GAS", day=DAY):
    parts = tags(Date=f"{day:%Y%m%d}", UnitReferenceNumber=unit) + quantities(mw_by_period)
    return f"<NominationSubmittal>{parts}</NominationSubmittal>"


def sample(name):
    """With the units of the tests' market."""
    return re.sub(b">U[PC]_", b">A_", (FOLDER / "samples" / f"{name}.xml").read_bytes())


def sample_item(name, *replacements):
    """A sample's first item, on one line, with these pairs of old and new text."""
    text = sample(name).decode().split("PIPTransaction>")[1].removesuffix("</")
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return " ".join(text.split())


@cache
def schema():
    return etree.XMLSchema(file=str(FOLDER / "schemas" / "pipe.xsd"))


class FA:
    """Every one that a test reads is held to the schema."""

    def __init__(self, content):
        self.content, self.root = content, etree.fromstring(content)
        schema().assertValid(self.root)
        self.status = self.root.get("Status")
        self.entries = self.root.findall("TransactionAcknowledgement", NS)
        # Each item's first reason, or None.
        self.reasons = [
            each.findtext("RejectInformation/Reason", None, NS) for each in self.entries
        ]
        self.texts = [each.text for each in self.root.iterfind(".//ReasonText", NS)]
        self.remarks = [each.text for each in self.root.iterfind("Remark/ReasonText", NS)]
        self.refusal = self.root.findtext("RejectInformation/Reason", None, NS)


def send_file(market, content, by="ALFA", name="bids.xml"):
    (answer,) = receive(market.actor(by), Upload(name, content))
    return FA(answer.file.fa)


def send(market, *items, by="ALFA", **envelope):
    return send_file(market, document(*items, **envelope), by)
