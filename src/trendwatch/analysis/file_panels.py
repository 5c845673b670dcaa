"""Lays out the series of a file as panels, which is the form that the engine takes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Floats, group_positions
from trendwatch.engine.timeline import Timeline
from trendwatch.readers.delivery import Delivery


class FilePanel(NamedTuple):
    """The series of a file that share a frequency, on one time axis."""

    names: list[str]
    values: Floats  # a row for each series, with NaN where it has no value
    timeline: Timeline


def panels_of(delivery: Delivery, declared_periods_per_year: int | None) -> Iterator[FilePanel]:
    """Yield a panel for each frequency that the delivery's series have."""
    frequencies = [delivery.frequency(row, declared_periods_per_year) for row in range(len(delivery.names))]
    for periods_per_year, delivery_rows in group_positions(frequencies).items():
        names = [delivery.names[row] for row in delivery_rows]
        rows, periods, observations, _ = delivery.select(np.array(delivery_rows), periods_per_year)
        first = int(periods.min()) if periods.size else 0
        last = int(periods.max()) if periods.size else 0
        timeline = Timeline(last - first + 1, periods_per_year, first)
        values = np.full((len(names), timeline.size), np.nan)
        values[rows, periods - first] = observations
        yield FilePanel(names, values, timeline)
