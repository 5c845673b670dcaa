from pathlib import Path

import trendwatch as tw


def test_every_public_name_resolves_and_is_documented():
    manual = (Path(__file__).parents[1] / "docs/python.md").read_text()
    for name in tw.__all__:
        assert getattr(tw, name).__doc__
        assert f"tw.{name}" in manual
