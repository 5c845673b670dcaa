"""Reads the value and the status of each record of an SDMX message."""

from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from trendwatch._arrays import Bools, Floats, Texts
from trendwatch.readers.attributes import read_statuses
from trendwatch.readers.grid import Column
from trendwatch.readers.numbers import EMPTY, Numbers
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.sdmx.components import CONFIDENTIALITY_IDS
from trendwatch.readers.sdmx.records import DELETE, DELETE_ATTRIBUTES, MERGE, REPLACE, Records
from trendwatch.readers.statuses import UNCHANGED, Status

# The codes of CL_OBS_STATUS for a missing value: holiday, included elsewhere, not collected, cannot exist,
# no reason given, and suppressed. The last three are the Federal Reserve's.
# Any number beside one of them only fills the place.
_MISSING_STATUSES = ("H", "K", "L", "M", "O", "Q", "NA", "NC", "ND")

# The code of CL_CONF_STATUS for a value that may be published.
_FREE = b"F"

# The status of a record that says nothing of it.
NO_CHANGE = Status(UNCHANGED, UNCHANGED).text


class Observations(NamedTuple):
    """Each array has an item for each record."""

    values: Floats
    statuses: Texts
    is_stated: Bools  # Whether the record gives a value, or says that there is none.
    notices: list[str]


def read_observations(records: Records, is_dated: Bools, options: ReadOptions) -> Observations:
    """Read the values. Under Merge a value that is left out changes nothing, whereas NaN withdraws it."""
    is_read = is_dated & ~records.actions.equals(DELETE, DELETE_ATTRIBUTES)
    is_missing = is_read & records.statuses.equals(*_MISSING_STATUSES) & ~records.is_own_export()

    texts = records.values if is_read.all() else pc.if_else(is_read, records.values, "")
    notices = []
    if is_missing.any():
        notices = _report_dummy_numbers(records, is_missing)
        texts = pc.if_else(is_missing, "", texts)
    numbers = Numbers(texts, records.separator, options.decimal)
    values = numbers.read(records.place).values
    is_stated = (numbers.kinds != EMPTY) | is_missing | (is_dated & records.actions.equals(DELETE, REPLACE))

    statuses = _read_statuses(records)
    statuses[is_stated & np.isnan(values)] = b""
    return Observations(values, statuses, is_stated, notices)


def _report_dummy_numbers(records: Records, is_missing: Bools) -> list[str]:
    has_digit = pc.match_substring_regex(records.values, "[0-9]").to_numpy(zero_copy_only=False)
    positions = np.flatnonzero(is_missing & has_digit)
    if not positions.size:
        return []
    first = int(positions[0])
    others = f", like {positions.size - 1:,} more," if positions.size > 1 else ""
    return [
        f"{records.place(first)}{others} has a number with the status {records.statuses.at(first)}, "
        "which means a missing value; the number is not used"
    ]


def _read_statuses(records: Records) -> Texts:
    """Return each record's flag and confidentiality as one text."""
    marks = Column.of([series.code(CONFIDENTIALITY_IDS) for series in records.series])
    if not any(marks.texts) and not {MERGE, DELETE_ATTRIBUTES}.intersection(records.actions.texts):
        return read_statuses(records.statuses)

    columns = [records.actions, records.statuses, Column(marks.codes[records.series_positions], marks.texts)]
    combined = Column.combine(columns, lambda texts: _to_status(*texts).text.decode())
    return np.array([text.encode() for text in combined.texts], "S")[combined.codes]


def _to_status(action: str, flag: str, confidentiality: str) -> Status:
    texts = [flag, confidentiality]
    if action == DELETE_ATTRIBUTES:
        return Status(*(b"" if text else UNCHANGED for text in texts))
    status = Status(*read_statuses(Column.of(texts)).tolist())
    if status.confidentiality.upper() == _FREE:
        status = status._replace(confidentiality=b"")
    if action == MERGE:
        return Status(*(part if text else UNCHANGED for part, text in zip(status, texts, strict=True)))
    return status
