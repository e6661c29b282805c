import pytest

from markets.common.tables import nesting

FIFTY = b"<a>" * 49 + b"<b/><c k='1/2'>3/4</c>" * 60


@pytest.mark.parametrize("chunk", [1, 2, 7, 1000])
def test_the_first_tag_beyond_50_levels_is_found_wherever_a_chunk_ends(monkeypatch, chunk):
    monkeypatch.setattr(nesting, "MEGABYTE", chunk)
    sound = b'<?xml version="1.0"?>' + FIFTY
    assert nesting.too_deep_at(sound + b"</a>" * 49) is None
    assert nesting.too_deep_at(sound + b"<d><e></e></d>") == len(sound) + 3


@pytest.mark.parametrize(
    "xml",
    [
        b"<a><!--" + b"<b>" * 60 + b"--></a>",
        b"<a><![CDATA[" + b"<b>" * 60 + b"]]></a>",
        ("<a>" + "<b></b>" * 60 + "</a>").encode("utf-16"),
    ],
)
def test_what_only_looks_like_a_tag_is_not_counted(xml):
    assert nesting.too_deep_at(xml) is None
