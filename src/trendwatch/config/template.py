"""Sets up a folder for the daemon to run in."""

from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from trendwatch._errors import TrendwatchError


class TemplatePaths(NamedTuple):
    """Says where the new configuration file and its inbox are."""

    config: Path
    inbox: Path


def write_template(folder: Path, dataset: str, heading: str = "") -> TemplatePaths:
    """Write a commented configuration file that starts with ``heading``, and make the dataset's inbox."""
    config = folder / "trendwatch.toml"
    inbox = folder / "inbox" / dataset
    if config.exists():
        raise TrendwatchError(f"{config} exists already, and was left as it is")
    inbox.mkdir(parents=True, exist_ok=True)
    template = files("trendwatch").joinpath("data/trendwatch.toml").read_text(encoding="utf-8")
    config.write_text(heading + template.replace("DATASET", dataset), encoding="utf-8")
    return TemplatePaths(config, inbox)
