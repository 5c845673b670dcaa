"""The manual's map of the code, and its list of Python names, match the code."""

import re
from pathlib import Path

import trendwatch as tw

DOCS = Path(__file__).parents[1] / "docs"
SOURCE = Path(tw.__file__).parent


def test_every_public_name_resolves_and_is_documented():
    manual = (DOCS / "python.md").read_text("utf-8")
    for name in tw.__all__:
        assert getattr(tw, name).__doc__
        assert f"tw.{name}" in manual


def test_architecture_names_every_package_and_only_paths_that_exist():
    page = (DOCS / "architecture.md").read_text("utf-8")
    paths = set(re.findall(r"`([\w/]+(?:/|\.py))`", page)) - {"src/trendwatch/", "tests/"}
    assert [path for path in paths if not (SOURCE / path).exists()] == []
    assert {f"{init.parent.name}/" for init in SOURCE.glob("*/__init__.py")} <= paths


def test_each_starting_point_is_in_its_module():
    page = (DOCS / "architecture.md").read_text("utf-8")
    starting_points = re.findall(r"\? \| `(\S+)` \| `(\w+)` \|", page)
    assert len(starting_points) == page.count("? |") > 0
    for path, name in starting_points:
        assert re.search(rf"\b{name}\b", (SOURCE / path).read_text("utf-8")), (path, name)
