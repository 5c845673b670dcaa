"""Lists of series: their direction, and search, order and pages."""

from typing import Any, Literal

import numpy as np
import pandas as pd
import sqlalchemy as sa

from trendwatch._arrays import ROUNDING
from trendwatch.storage.dashboard_queries import trend_tails
from trendwatch.web.rendering import records

PAGE_SIZE = 50
_SPARKLINE_MONTHS = 36

Order = Literal["asc", "desc"]


def with_directions(frame: pd.DataFrame) -> pd.DataFrame:
    """And with the text that a search reads. ``growth`` is in percent, where the trend is positive."""
    last, previous = frame["last_trend"], frame["previous_trend"]
    change = (last - previous).mask((last - previous).abs() <= ROUNDING * last.abs(), 0)
    text = (
        frame["dataset"].astype(str)
        + "/"
        + frame["series"].astype(str)
        + " "
        + frame["title"].fillna("").astype(str)
    )
    return frame.assign(
        change=change,
        direction=np.sign(change),
        growth=(100 * change / previous).where((last > 0) & (previous > 0)),
        text=text.str.casefold(),
    )


def found(frame: pd.DataFrame, search: str) -> pd.DataFrame:
    for word in search.casefold().split():
        frame = frame[frame["text"].str.contains(word, regex=False)]
    return frame


def one_page(
    connection: sa.Connection, frame: pd.DataFrame, sort: str, order: Order, number: int
) -> dict[str, Any]:
    """``frame`` is in the order of its names."""
    pages = max(-(-len(frame) // PAGE_SIZE), 1)
    number, places = min(number, pages), np.arange(len(frame))
    keys = places if sort == "name" else frame[sort].to_numpy(float)
    places = np.argsort(keys if order == "asc" else -keys, kind="stable")
    rows = with_sparklines(connection, frame.iloc[places[(number - 1) * PAGE_SIZE : number * PAGE_SIZE]])
    return {"rows": rows, "total": len(frame), "page": number, "pages": pages, "sort": sort, "order": order}


def with_sparklines(connection: sa.Connection, frame: pd.DataFrame) -> list[dict[str, Any]]:
    tails = trend_tails(connection, frame, _SPARKLINE_MONTHS)
    return [row | {"tail": tail} for row, tail in zip(records(frame), tails, strict=True)]
