"""Makes one release of several files, and lays a corrected file over a stored release."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from trendwatch.pipeline.coverage import STATED_FIELDS
from trendwatch.pipeline.incoming import IncomingRelease
from trendwatch.pipeline.name_lists import list_some
from trendwatch.pipeline.withdrawals import replaced_span
from trendwatch.readers.delivery import Delivery, observation_keys
from trendwatch.readers.scope import Scope, Span
from trendwatch.storage.release_files import ReleaseFile, joint_hash

# A file that was corrected in part gets this in place of the hash of its options, so that it is no repeat.
_CORRECTED = "corrected"


def join_disjoint(releases: Sequence[IncomingRelease]) -> list[IncomingRelease]:
    """Join releases of one time, for as long as they have no series in common."""
    groups: list[list[IncomingRelease]] = []
    names: set[str] = set()
    for incoming in releases:
        if not groups or not names.isdisjoint(incoming.delivery.names):
            groups.append([])
            names = set()
        groups[-1].append(incoming)
        if len(releases) > 1:
            names.update(incoming.delivery.names)
    return [reduce(_join, group) for group in groups]


def correct(stored: IncomingRelease, new: IncomingRelease) -> tuple[IncomingRelease, int]:
    """Return a stored release as a new file corrects it, and the number of its values that are dropped.

    Where the file gives a series whole, it takes the place of the stored values. A few values are laid over
    them. The release keeps the series that the file does not name.
    """
    old = _in_first_months(stored)
    later = _in_first_months(new)
    kept_rows = [row for row, is_whole in enumerate(_is_given_whole(old, later)) if not is_whole]
    kept = _without_deleted(old.subset(kept_rows), later)
    if kept_rows:
        files = stored.files
        if not set(old.names).isdisjoint(later.names):
            files = [file._replace(reading=_CORRECTED) for file in files]
        new = _join(replace(stored, delivery=_without_unlisted_metadata(kept), joined_files=files), new)
    return new, _count_dropped(old, _in_first_months(new))


def _join(first: IncomingRelease, second: IncomingRelease) -> IncomingRelease:
    files = _distinct([*first.files, *second.files])
    source = list_some(sorted({file.source for file in files}))
    earlier = _in_first_months(first)
    later = _in_first_months(second)
    delivery = earlier.merge(later)
    earlier_scopes = dict(zip(earlier.names, earlier.scopes, strict=True))
    scopes = [
        _widen(scope, earlier_scopes.get(name, scope))
        for name, scope in zip(delivery.names, delivery.scopes, strict=True)
    ]

    with_alerts = None
    if first.series_with_alerts is not None or second.series_with_alerts is not None:
        with_alerts = _series_with_alerts(first) | _series_with_alerts(second)
    return replace(
        second,
        delivery=replace(delivery, source=source, scopes=scopes),
        options=replace(second.options, mode=None),
        sha256=joint_hash(files),
        label=second.label.replace(later.source, source, 1),
        series_with_alerts=with_alerts,
        key_ids=second.key_ids or first.key_ids,
        frequencies={**first.frequencies, **second.frequencies},
        joined_files=files,
    )


def _in_first_months(incoming: IncomingRelease) -> Delivery:
    """Return a delivery that can be merged: its scopes hold its mode, and each period has one date."""
    delivery = incoming.delivery
    months_per_period = np.array([12 // incoming.frequencies[name] for name in delivery.names], np.int64)
    months = delivery.months - delivery.months % months_per_period[delivery.rows]
    scopes = [Scope(scope.covered, replaced_span(scope, incoming.options.mode)) for scope in delivery.scopes]
    return replace(delivery, months=months, scopes=scopes)


def _widen(scope: Scope, earlier: Scope) -> Scope:
    """Return the scope of a series that two deliveries name."""
    if earlier.complete.is_empty:
        return scope
    if scope.complete.is_empty:
        return earlier
    hull = Span(
        min(scope.complete.first, earlier.complete.first), max(scope.complete.last, earlier.complete.last)
    )
    return replace(scope, complete=hull)


def _is_given_whole(old: Delivery, later: Delivery) -> list[bool]:
    """Tell for each old series whether the later delivery has as many values, or most from as early on."""
    old_extents = _extents(old)
    later_extents = _extents(later)
    partial = {name for name, scope in zip(later.names, later.scopes, strict=True) if scope.is_changes_only}
    answers = []
    for name, (old_start, old_count) in old_extents.items():
        start, count = later_extents.get(name, (0, 0))
        has_enough = count >= old_count or (start <= old_start and 2 * count > old_count)
        answers.append(count > 0 and has_enough and name not in partial)
    return answers


def _extents(delivery: Delivery) -> dict[str, tuple[int, int]]:
    """Return each series' first month with a value, and its number of values."""
    values = delivery.with_values(~np.isnan(delivery.values))
    bounds = np.searchsorted(values.rows, np.arange(len(values.names) + 1))
    starts = np.append(values.months, 0)[bounds[:-1]]
    return dict(zip(values.names, zip(starts.tolist(), np.diff(bounds).tolist(), strict=True), strict=True))


def _without_deleted(old: Delivery, later: Delivery) -> Delivery:
    is_deleted = np.zeros(old.values.size, bool)
    for edit in later.edits:
        if edit.status is None:
            is_matched = np.array([edit.pattern.fullmatch(name) is not None for name in old.names], bool)
            is_deleted |= is_matched[old.rows] & (edit.month is None or old.months == edit.month)
    return old.with_values(~is_deleted)


def _without_unlisted_metadata(delivery: Delivery) -> Delivery:
    """Drop the titles and units of the series that a subset has left out."""
    names = set(delivery.names)
    fields = {
        field: {name: item for name, item in getattr(delivery, field).items() if name in names}
        for field in STATED_FIELDS.values()
    }
    return replace(delivery, **fields)  # type: ignore[arg-type]


def _count_dropped(old: Delivery, corrected: Delivery) -> int:
    row_by_name = {name: row for row, name in enumerate(corrected.names)}
    rows = np.array([row_by_name[name] for name in old.names], np.int64)[old.rows]
    is_kept = np.isin(observation_keys(rows, old.months), observation_keys(corrected.rows, corrected.months))
    return int(np.count_nonzero(~is_kept & ~np.isnan(old.values)))


def _series_with_alerts(incoming: IncomingRelease) -> set[str]:
    allowed = incoming.series_with_alerts
    return {name for name in incoming.delivery.names if allowed is None or name in allowed}


def _distinct(files: Sequence[ReleaseFile]) -> list[ReleaseFile]:
    """Keep the last of the entries for one file and one way of reading it."""
    again = {file.sha256 for file in files if file.reading != _CORRECTED}
    return list(
        dict.fromkeys(file for file in files if file.reading != _CORRECTED or file.sha256 not in again)
    )
