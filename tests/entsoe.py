"""ENTSO-E's own schemas, to hold written documents to."""

from lxml import etree

SCHEMAS = {
    "Acknowledgement": "451-1-acknowledgement_v8_1",
    "AnomalyReport": "451-2-anomaly_v5_3",
    "Confirmation": "451-2-confirmation_v5_2",
    "Schedule": "451-2-schedule_v5_2",
    "Publication": "451-3-publication_v7_3",
}


def valid(content, reference_data):
    root = etree.fromstring(content)
    schema = SCHEMAS[etree.QName(root).localname.removesuffix("_MarketDocument")]
    etree.XMLSchema(file=str(reference_data / "entsoe" / f"iec62325-{schema}.xsd")).assertValid(
        root
    )
    return root


def texts(node, path):
    return [found.text for found in node.iterfind("/".join(f"{{*}}{n}" for n in path.split("/")))]
