import pytest
from hypothesis import given
from hypothesis import strategies as st

from markets.common.faults import Refused
from markets.common.xml import element, read_xml, write_xml


def read(content):
    root, children = read_xml(content)
    return root, list(children)


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "windows-1252", "UTF-16"])
def test_namespaces_and_encodings_change_nothing(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>\n'
    text += '<p:a xmlns:p="urn:p" p:k="v">\n<b> Unità </b></p:a>'
    root, (child,) = read(text.encode(encoding))
    assert (root.name, root.attributes) == ("a", {"k": "v"})
    assert (child.name, child.text, child.line) == ("b", "Unità", 3)


@pytest.mark.parametrize(
    ("content", "code", "line"),
    [
        (b"", "malformed_xml", 1),
        (b"<a>\n<b>\n</a>", "malformed_xml", 3),
        (b"<a>\n<b/>", "malformed_xml", 2),
        (b"<a>&secret;</a>", "malformed_xml", 1),
        (b'<?xml version="1.0" encoding="klingon"?><a/>', "malformed_xml", 1),
        (b'\n<!DOCTYPE a [<!ENTITY e "ee">]><a>&e;</a>', "has_dtd", 2),
        ("<!DOCTYPE a><a/>".encode("utf-16"), "has_dtd", 1),
        (b"<a>\n" * 51, "too_deep", 51),
        (b"<a><!-- -->\n" * 51, "too_deep", 51),
        (b"<a " + b" ".join(b'k%d=""' % n for n in range(101)) + b"/>", "too_many_attributes", 1),
        (b"<a><b>" + b"<c/>" * 200_000, "too_many_elements", 1),
        (b"<" * 10_000_001, "too_many_elements", None),
        (b"<a>" + b"x" * 3_000_000, "too_long", 1),
        (b'<a k="' + b"x" * 3_000_000, "too_long", 1),
        (b"<a><!--" + b"x" * 3_000_000, "too_long", 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_xml_is_refused_with_its_line_or_limit(content, code, line):
    with pytest.raises(Refused) as refused:
        read(content)
    assert [(fault.code, fault.row) for fault in refused.value.faults] == [(code, line)]


@given(st.text())
def test_any_text_is_written_as_text(text):
    root, (child,) = read(write_xml(element("a", element("b", text), k=text), "ISO-8859-1"))
    assert not child.children
    if text.isprintable():
        assert (root.attributes["k"], child.text) == (text, text.strip())
