"""Turns the records of an SDMX message, in any of its formats, into cells and edits."""

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column
from trendwatch.readers.names import clean_series_names, clean_text
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.release_times import ReleaseTimes
from trendwatch.readers.scope import CHANGES_ONLY, UNSTATED
from trendwatch.readers.sdmx.actions import NO_MONTH, Message, apply_actions
from trendwatch.readers.sdmx.descriptions import describe_series
from trendwatch.readers.sdmx.keys import series_keys
from trendwatch.readers.sdmx.observations import read_observations
from trendwatch.readers.sdmx.periods import read_record_periods, shown_frequencies
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, NOT_APPLICABLE, Records
from trendwatch.readers.sdmx.validity import rank_records, read_validity


def to_cells(layout: str, records: Records, options: ReadOptions) -> Cells:
    """Name the series, read the periods and values, and apply the message's actions in their order."""
    if not records.series_positions.size:
        return empty_cells(layout, "the message has no observations")
    keys = [tuple(map(clean_text, series.naming_codes(options.key_columns))) for series in records.series]
    series_names = Column.of([".".join(filter(None, key)) for key in keys])
    names = Column(series_names.codes[records.series_positions], series_names.texts)  # by record

    is_dated = ~records.periods.equals("", NOT_APPLICABLE)
    dated = np.flatnonzero(is_dated)
    periods = read_record_periods(records, dated, options)
    months = np.full(names.size, NO_MONTH)
    months[dated] = periods.months
    frequencies = np.zeros(names.size, np.int8)
    frequencies[dated] = shown_frequencies(periods)

    stated_times = read_validity(records, options)
    ranks = rank_records(records, stated_times)
    times = None if options.vintages == "none" else stated_times
    observations = read_observations(records, is_dated, options)
    is_deletion = records.actions.equals(DELETE, DELETE_ATTRIBUTES)
    descriptions = describe_series(
        records.series, series_names.to_list(), _in_order_of_use(records, ~is_deletion, ranks)
    )
    entries, edits = apply_actions(
        Message(records, keys, names, months, observations, times, ranks, frequencies)
    )
    sources = entries.sources
    series_positions = records.series_positions[sources]

    def place(cell: int) -> str:
        return records.place(sources[cell])

    cell_names = clean_series_names(names.take(sources), place)
    statements = Column.of(descriptions.statements)
    lists_changes = times is not None or is_deletion.any() or not observations.is_stated.any()
    return Cells(
        layout=layout,
        names=cell_names.texts,
        series=cell_names.codes,
        periods=periods.take(np.cumsum(is_dated)[sources] - 1),
        values=descriptions.rescale(entries.values, series_positions),
        statuses=entries.statuses,
        place=place,
        titles=descriptions.titles,
        units=descriptions.units,
        bases=descriptions.bases,
        cell_units=Column(statements.codes[series_positions], statements.texts),
        keys={} if options.key_columns else series_keys(series_names.to_list(), records.series),
        notices=[*observations.notices, *descriptions.notices],
        release_times=ReleaseTimes(entries.starts, entries.ends) if times else None,
        scope=CHANGES_ONLY if lists_changes else UNSTATED,
        withdrawn=entries.is_stated,
        edits=edits,
    )


def _in_order_of_use(records: Records, is_used: Bools, ranks: Ints) -> Ints:
    """Return the positions of the series that some records refer to, in the order of their last records."""
    last_ranks = np.full(len(records.series), -1)
    np.maximum.at(last_ranks, records.series_positions[is_used], ranks[is_used])
    positions = np.argsort(last_ranks)
    return positions[last_ranks[positions] >= 0]
