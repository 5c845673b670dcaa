import pytest

from tests.surface.facts import broken_promises

RELEASED = {"show: takes --last", "show: takes NAME", "show: NAME is required"}


@pytest.mark.parametrize(
    ("added", "removed", "broken"),
    [
        ({"show: takes --first", "publish: NAME is required"}, set(), []),
        (set(), {"show: NAME is required"}, []),
        (set(), {"show: takes --last"}, ["show: takes --last"]),
        ({"show: takes --tail"}, {"show: takes --last"}, ["show: takes --last"]),
        ({"show: --last is required"}, set(), ["show: --last is required"]),
    ],
    ids=["addition", "relaxation", "removal", "rename", "new requirement"],
)
def test_only_additions_keep_the_promise(added, removed, broken):
    assert broken_promises(RELEASED, (RELEASED | added) - removed) == broken
