"""Turns the records of an SDMX message, in any of its formats, into cells and edits."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from trendwatch._arrays import Bools, Ints
from trendwatch._arrays import Records as Array
from trendwatch.readers.cells import Cells, empty_cells
from trendwatch.readers.grid import Column
from trendwatch.readers.names import clean_series_names, clean_text
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.release_times import ReleaseTimes
from trendwatch.readers.scope import CHANGES_ONLY, UNSTATED
from trendwatch.readers.sdmx.actions import NO_MONTH, Message, apply_actions
from trendwatch.readers.sdmx.components import FREQUENCY_IDS
from trendwatch.readers.sdmx.descriptions import describe_series
from trendwatch.readers.sdmx.keys import common_key_ids, in_one_order, series_keys
from trendwatch.readers.sdmx.observations import read_observations
from trendwatch.readers.sdmx.periods import read_record_periods, shown_frequencies
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, NOT_APPLICABLE, Records
from trendwatch.readers.sdmx.validity import rank_records, read_validity


def to_cells(layout: str, records: Records, options: ReadOptions) -> Cells:
    """Name the series, read the periods and values, and apply the message's actions in their order."""
    if not records.series_positions.size:
        return empty_cells(layout, "the message has no observations")
    records = replace(records, series=in_one_order(records.series))
    is_deletion = records.actions.equals(DELETE, DELETE_ATTRIBUTES)
    keys = _read_keys(records, is_deletion, options.key_columns)
    series_names = Column.of([".".join(filter(None, key)) for key in keys])
    names = Column(series_names.codes[records.series_positions], series_names.texts)  # by record

    is_dated = ~records.periods.equals("", NOT_APPLICABLE)
    dated = np.flatnonzero(is_dated)
    periods, year_starts, lacks_year_start = read_record_periods(records, series_names, dated, options)

    stated_times = read_validity(records, options)
    ranks = rank_records(records, stated_times)
    times = None if options.vintages == "none" else stated_times
    observations = read_observations(records, is_dated, options)
    descriptions = describe_series(
        records.series, series_names.to_list(), _in_order_of_use(records, ~is_deletion, ranks)
    )
    message = Message(
        records=records,
        keys=keys,
        names=names,
        months=_for_every_record(periods.months, is_dated, NO_MONTH),
        observations=observations,
        times=times,
        ranks=ranks,
        periods_per_year=_for_every_record(shown_frequencies(periods), is_dated, 0),
        lacks_year_start=_for_every_record(lacks_year_start, is_dated, False),
    )
    entries, edits = apply_actions(message)
    sources = entries.sources
    series_positions = records.series_positions[sources]

    def place(cell: int) -> str:
        return records.place(sources[cell])

    cell_names = clean_series_names(names.take(sources), place)
    identities = {} if options.key_columns else series_keys(series_names.to_list(), records.series)
    frequencies = [series.code(FREQUENCY_IDS) for series in records.series]
    frequency_by_name = dict(zip(map(clean_text, series_names.to_list()), frequencies, strict=True))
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
        dataflows={name: key.dataflow for name, key in identities.items() if key.dataflow},
        year_starts=year_starts,
        is_monthly=[frequency_by_name[name] == "M" for name in cell_names.texts],
        key_ids=() if options.key_columns else common_key_ids(records.series),
        cell_units=Column(statements.codes[series_positions], statements.texts),
        keys=identities,
        notices=[*observations.notices, *descriptions.notices],
        release_times=ReleaseTimes(entries.starts, entries.ends) if times else None,
        scope=CHANGES_ONLY if lists_changes else UNSTATED,
        withdrawn=entries.is_stated,
        edits=edits,
    )


def _read_keys(records: Records, is_deletion: Bools, key_columns: Sequence[str]) -> list[tuple[str, ...]]:
    """Return the codes that name each series. Only a deletion may lack one of ``key_columns``."""
    has_values = np.bincount(records.series_positions[~is_deletion], minlength=len(records.series)) > 0
    return [
        tuple(map(clean_text, series.naming_codes(key_columns, may_be_partial=not is_whole)))
        for series, is_whole in zip(records.series, has_values.tolist(), strict=True)
    ]


def _for_every_record(of_dated: Array, is_dated: Bools, otherwise: int) -> Array:
    result = np.full(is_dated.size, otherwise, of_dated.dtype)
    result[is_dated] = of_dated
    return result


def _in_order_of_use(records: Records, is_used: Bools, ranks: Ints) -> Ints:
    """Return the positions of the series that some records refer to, in the order of their last records."""
    last_ranks = np.full(len(records.series), -1)
    np.maximum.at(last_ranks, records.series_positions[is_used], ranks[is_used])
    positions = np.argsort(last_ranks)
    return positions[last_ranks[positions] >= 0]
