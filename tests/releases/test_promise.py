import pytest

from tests.releases.keeping import RELEASES
from tests.releases.promise import PARTS, promised


@pytest.mark.parametrize("release", RELEASES)
@pytest.mark.parametrize("part", PARTS)
def test_a_program_written_against_a_release_keeps_working(release, part):
    then = promised(release)[part]
    assert then
    if broken := list(dict.fromkeys(PARTS[part].breaks(then))):
        pytest.fail("\n".join([f"Since {release}:", *broken]), pytrace=False)
