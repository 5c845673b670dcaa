"""Array types, a few operations that NumPy lacks, and what counts as rounding."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Flags = NDArray[np.uint8]
Texts = NDArray[np.bytes_]
Codes = NDArray[np.int8]  # Each number stands for a kind or an event.
Records = NDArray[Any]  # This is a structured array, with named fields.

_Item = TypeVar("_Item", bound=Hashable)

# Below this relative size, a difference is neither a revision nor a rise or fall. Spreadsheets and R
# write 15 digits, and a filter loses one or two more.
ROUNDING = 1e-12


def make_records(dtype: np.dtype[np.void], *columns: object) -> Records:
    """Build an array of records from its fields in order. Any but the first may be a single value."""
    result = np.empty(np.shape(np.asarray(columns[0])), dtype)
    for name, column in zip(dtype.names or (), columns, strict=True):
        result[name] = column
    return result


def differs(before: Floats, after: Floats) -> Bools:
    """Say where two arrays differ. Two missing values count as equal."""
    return np.asarray((before != after) & ~(np.isnan(before) & np.isnan(after)))


def undo_rounding_changes(old: Floats, new: Floats) -> None:
    """Put the old values back into ``new`` wherever the two differ by rounding alone."""
    cells = np.flatnonzero(old != new)
    old_values = old.take(cells)
    new_values = new.take(cells)
    with np.errstate(over="ignore", invalid="ignore"):
        tolerance = ROUNDING * np.minimum(np.abs(old_values), np.abs(new_values))
        is_rounding = np.abs(new_values - old_values) <= tolerance
    new.put(cells[is_rounding], old_values[is_rounding])


def last_columns(mask: Bools) -> Ints:
    """Return the last marked column of each row, or −1 if it has none."""
    last = mask.shape[1] - 1 - mask[:, ::-1].argmax(axis=1)
    return np.where(mask.any(axis=1), last, -1)


def concatenate_records(*parts: Records) -> Records:
    """Join arrays of records as raw bytes. NumPy would copy them field by field, ten times slower."""
    raw_parts = [part.view(f"V{part.itemsize}") for part in parts]
    return np.concatenate(raw_parts).view(parts[0].dtype)


def group_positions(items: Iterable[_Item]) -> dict[_Item, list[int]]:
    """Map each distinct item to the positions at which it occurs."""
    positions = defaultdict(list)
    for position, item in enumerate(items):
        positions[item].append(position)
    return positions
