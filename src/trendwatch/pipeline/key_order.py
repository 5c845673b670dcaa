"""Names a file's series with their dimensions in the order that the dataset already uses.

Otherwise a file that lists the partner before the reporter would put France's exports to Germany into
Germany's exports to France.
"""

import json
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from trendwatch.readers.contents import Contents
from trendwatch.readers.options import ReadOptions
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_names import has_file_from_schema_0001, stored_key_ids, stored_names


def in_stored_order(
    writer: ReleaseWriter, contents: Contents, options: ReadOptions, read: Callable[[ReadOptions], Contents]
) -> Contents:
    """Read a file again with the dataset's order, if it has another one or deletes by a part of the key."""
    if not _are_distinct(contents.key_ids):
        return contents
    orders = [tuple(json.loads(text)) for text in stored_key_ids(writer)]
    if contents.key_ids in orders:
        return contents

    ids = set(contents.key_ids)
    candidates = [order for order in orders if set(order) == ids]
    if not candidates and _only_deletes(contents):
        candidates = [order for order in orders if set(order) > ids]
    if not candidates:
        return contents

    reordered = read(replace(options, key_columns=candidates[0]))
    stored = stored_names(writer)
    if set(candidates[0]) == ids and not has_file_from_schema_0001(writer):
        return reordered
    # The file's own names may be right too: version 0.1 recorded no order, and a key may be whole after all.
    return max(reordered, contents, key=lambda reading: len(stored & _names(reading)))


def encode_key_ids(contents: Contents) -> str | None:
    """Return the text for ``tw_release.key_ids``, or None if the file's series have no order to keep."""
    has_order = len(contents.key_ids) > 1 and _are_distinct(contents.key_ids) and not _only_deletes(contents)
    return json.dumps(contents.key_ids) if has_order else None


def _are_distinct(ids: tuple[str, ...]) -> bool:
    return bool(ids) and all(ids) and len(set(ids)) == len(ids)


def _only_deletes(contents: Contents) -> bool:
    return all(np.isnan(part.observations.values).all() for part in contents.parts)


def _names(contents: Contents) -> set[str]:
    return {name for part in contents.parts for name in part.observations.names}.union(contents.keys)
