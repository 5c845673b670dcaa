"""Sets up a folder for the daemon to run in."""

from importlib.resources import files
from pathlib import Path

from trendwatch._errors import TrendwatchError


def write_template(folder: Path, dataset: str, heading: str = "") -> tuple[Path, Path]:
    """Write a commented configuration and make its inbox. Returns both."""
    config, inbox = folder / "trendwatch.toml", folder / "inbox" / dataset
    if config.exists():
        raise TrendwatchError(f"{config} exists already, and was left as it is")
    inbox.mkdir(parents=True, exist_ok=True)
    template = files("trendwatch").joinpath("data/trendwatch.toml").read_text("utf-8")
    config.write_text(heading + template.replace("DATASET", dataset), "utf-8")
    return config, inbox
