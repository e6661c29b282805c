import shutil
import subprocess
import sys

from babel.messages.pofile import read_po

from tests.conftest import needed
from tests.processes import ROOT


def test_every_text_has_its_italian_with_the_same_placeholders(tmp_path):
    needed(shutil.which("xgettext"), "needs gettext: xgettext is not on the PATH")
    copy = tmp_path / "source"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests", "docs"))
    command = [sys.executable, "manage.py", "makemessages", "--settings=config.settings.base"]
    subprocess.run(command, cwd=copy, check=True, capture_output=True)

    messages = []
    for path in copy.rglob("*.po"):
        with path.open("rb") as file:
            messages += [message for message in read_po(file) if message.id]
        subprocess.run(["msgfmt", "--check-format", path, "-o", tmp_path / "out.mo"], check=True)
    # One text of a model, one of a page of the portal, and one of a page of the admin.
    assert {"flow day", "Skip to content", "Go to the next gate"} <= {m.id for m in messages}
    assert [m.id for m in messages if not (all(m.string) if m.pluralizable else m.string)] == []
