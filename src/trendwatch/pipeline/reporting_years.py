"""Places the reporting periods of an SDMX update that does not repeat when its series' year starts."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from trendwatch.readers.delivery import Delivery, Edit
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_metadata import load_metadata


def settle_reporting_years(writer: ReleaseWriter, delivery: Delivery) -> Delivery:
    """Move such periods to the calendar, by the start that the store remembers for each series."""
    if all(delivery.year_starts.values()):
        return delivery
    starts = {name: metadata.year_start for name, metadata in load_metadata(writer).items()}
    months_later = {name: int(start) - 1 for name, start in starts.items() if start and start != "01"}
    if not months_later:
        return delivery

    shifts = [
        months_later.get(name, 0) if delivery.year_starts.get(name) == "" else 0 for name in delivery.names
    ]
    months = delivery.months + np.array(shifts, delivery.months.dtype)[delivery.rows]
    edits = [moved for edit in delivery.edits for moved in _move_edit(edit, writer, months_later)]
    return replace(delivery, months=months, edits=edits)


def _move_edit(edit: Edit, writer: ReleaseWriter, months_later: Mapping[str, int]) -> Iterator[Edit]:
    """Yield an edit for each stored series that it covers, since their years may differ."""
    if edit.month is None or not edit.lacks_year_start:
        yield edit
        return
    for name in filter(edit.pattern.fullmatch, writer.series):
        yield edit._replace(pattern=re.compile(re.escape(name)), month=edit.month + months_later.get(name, 0))
