"""Replays ten years of US employment through the pipeline, a month at a time."""

import logging
from collections.abc import Callable
from contextlib import closing
from importlib.resources import files
from pathlib import Path
from threading import Event

import pandas as pd

from trendwatch._errors import TrendwatchError
from trendwatch._periods import first_day, months_of
from trendwatch._times import to_time
from trendwatch.alerts.dispatcher import dispatch
from trendwatch.config.loader import load_config
from trendwatch.config.template import write_template
from trendwatch.daemon.precompile import compiling_ahead
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.database import Database
from trendwatch.storage.store import Store

DATASET = "employment"
_HEADING = "# Written by `trendwatch demo`.\n\n"


def replay_employment(folder: Path, progress: Callable[[int, int], None]) -> Path:
    """Fill a store in ``folder``, or finish filling it. Returns its configuration file."""
    path = folder / "trendwatch.toml"
    if not (path.exists() and path.read_text("utf-8", "replace").startswith(_HEADING)):
        if path.exists() or (folder / "trendwatch.db").exists():
            raise TrendwatchError(f"{folder} holds a trendwatch that is not the demo's; name another folder")
        write_template(folder, DATASET, _HEADING)
    config = load_config(path, sending=True)
    lines = files("trendwatch").joinpath("data/us-employment.csv").read_text("utf-8").splitlines()
    lines = [
        line.rpartition(",")[0] + "\n" for line in lines
    ]  # the last column is a difference, not a sector

    logger, log = (
        logging.getLogger("trendwatch"),
        logging.FileHandler(folder / "alerts.log", encoding="utf-8"),
    )
    logger.addHandler(log)
    try:
        with compiling_ahead(), closing(Database(config.database)) as database:
            for count in range(1, len(lines)):
                progress(count, len(lines) - 1)
                month = lines[count][:7]
                released_at = to_time(first_day((months_of(month) or range(0)).stop, 12))
                Pipeline(database, config).ingest(
                    DATASET, "".join(lines[: count + 1]).encode(), f"{month}.csv", released_at
                )
                for channel in config.channels:
                    dispatch(database, channel, Event())
    finally:
        logger.removeHandler(log)
        log.close()
    return path


def recession(store: Store) -> pd.DataFrame:
    """Each sector's highest peak up to 2008 and lowest trough after, and when they became known."""
    turns = store.turning_points(DATASET).query("state == 'confirmed'")
    turns = turns.merge(store.latest(DATASET)[["series", "period", "trend"]])
    early = turns["period"].dt.year <= 2008
    peaks = turns[early & (turns["kind"] == "peak")].sort_values("trend").groupby("series").tail(1)
    troughs = turns[~early & (turns["kind"] == "trough")].sort_values("trend").groupby("series").head(1)

    def dates(chosen: pd.DataFrame) -> pd.DataFrame:
        known = {event: chosen[f"{event}_at"].dt.strftime("%Y-%m") for event in ("flagged", "confirmed")}
        return chosen[["series", "period", "trend"]].assign(**known)

    both = dates(peaks).merge(dates(troughs), on="series", suffixes=("", "_after"))
    both = both[both["trend_after"] < both["trend"]].sort_values("trend", ascending=False)
    columns = {"series": "sector", "period": "peak", "period_after": "trough"}
    return both.drop(columns=["trend", "trend_after"]).rename(
        columns=lambda name: columns.get(name, name.removesuffix("_after"))
    )
