"""Each message's own code, by which stored rows find its present wording and its translation.

`message_codes.json` lists the wordings that each code has had, the present one last.
`congrua makemessages` adds new messages to it. A fault's `code` won't do: many messages share one.
"""

import json
from pathlib import Path

CATALOGUE = Path(__file__).with_name("message_codes.json")

WORDINGS: dict[str, list[str]] = json.loads(CATALOGUE.read_text(encoding="utf-8"))
_CODES = {wording: code for code, wordings in WORDINGS.items() for wording in wordings}


def code_of(wording: str) -> str | None:
    """None for a message that isn't Congrua's own."""
    return _CODES.get(wording)


def present_wording(stored: str) -> str:
    """Of a code, or of a sentence, which is what release 0.1.0 stored. Any other stays as it is."""
    wordings = WORDINGS.get(_CODES.get(stored, stored))
    return wordings[-1] if wordings else stored
