"""Settles whether 202404 is April or the fourth quarter, where a short file leaves that open.

A quarterly series may be numbered 202401 to 202404, or dated by months, as in 202401, 202404 and 202407.
The store remembers which, from the files that show it.
"""

from dataclasses import replace

import numpy as np

from trendwatch._arrays import Ints
from trendwatch._errors import InputError
from trendwatch._periods import label
from trendwatch.config.loader import Config
from trendwatch.pipeline.series_settings import known_frequency
from trendwatch.readers.delivery import Delivery, Numbering, Spacing
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata, load_metadata


def settle_numbering(writer: ReleaseWriter, delivery: Delivery, config: Config) -> Delivery:
    """Move the values of quarterly series to the quarters that their numbers stand for."""
    open_rows = [
        row
        for row, name in enumerate(delivery.names)
        if delivery.numberings.get(name) is Numbering.OPEN
        and delivery.spacings[row] is not Spacing.QUARTERS
        and known_frequency(writer, name, config) == 4
    ]
    if not open_rows:
        return delivery

    metadata = load_metadata(writer)
    months = delivery.months.copy()
    spacings = list(delivery.spacings)
    numberings = dict(delivery.numberings)
    for row in open_rows:
        name = delivery.names[row]
        cells = slice(*np.searchsorted(delivery.rows, [row, row + 1]))
        remembered = metadata.get(name, SeriesMetadata()).numbering
        numbering = (
            Numbering(remembered) if remembered else _infer_numbering(writer, delivery, name, months[cells])
        )
        numberings[name] = numbering
        if numbering is Numbering.QUARTERS:
            months[cells] = _as_quarters(months[cells])
            spacings[row] = Spacing.QUARTERS
    return replace(delivery, months=months, spacings=spacings, numberings=numberings)


def _as_quarters(months: Ints) -> Ints:
    """Return the first month of the quarter that has each month's number."""
    years, offsets = np.divmod(months, 12)
    return np.asarray(12 * years + 3 * offsets)


def _infer_numbering(writer: ReleaseWriter, delivery: Delivery, name: str, months: Ints) -> Numbering:
    """Choose the one reading that the series allows, or that continues it. Refuse the file if none does."""
    quarters_if_months = months // 3
    quarters_if_quarters = _as_quarters(months) // 3
    differs = quarters_if_months != quarters_if_quarters
    if not differs.any():
        return Numbering.OPEN
    if (np.diff(months) % 3).any():
        return Numbering.QUARTERS  # The months that date a quarterly series are three apart.

    if name in writer.series:
        stored = writer.load([name], ())
        _, stops = stored.spans()
        next_quarter = stored.first + stops[0]
        if quarters_if_quarters[-1] == next_quarter:
            return Numbering.QUARTERS
        if quarters_if_months[-1] == next_quarter:
            return Numbering.MONTHS

    first = int(differs.argmax())
    one = label(quarters_if_months[first], 4)
    other = label(quarters_if_quarters[first], 4)
    raise InputError(
        f"{delivery.source}: series {name} is quarterly, and has a period that may be a month in {one} "
        f"or the number of {other}; write it like {other}, "
        "or set periods_per_year to 4 if the numbers are quarters"
    )
