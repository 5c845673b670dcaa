"""Follows turns from one vintage to the next, and decides which are flagged, redated, confirmed or withdrawn.

A turn stays the same turn if the next vintage has one of its kind within MAX_REDATING periods. A shown turn
that has no such match is withdrawn. An expected turn that has none leaves the list without an event.
"""

from typing import NamedTuple

import numpy as np

from trendwatch._arrays import Bools, Codes, Ints, Records, concatenate_records
from trendwatch._turns import KEYS_PER_PERIOD, MAX_REDATING, TURN, TURN_CHANGE, Event, turn_keys

# The numbers of periods by which a turn may move, in the order in which they are tried: nearer moves first,
# and earlier before later.
REDATING_OFFSETS = tuple(sorted(range(-MAX_REDATING, MAX_REDATING + 1), key=abs))


class _Pairing(NamedTuple):
    was_expected: bool
    is_expected: bool


# Which old and new turns may match, in the order in which they are tried.
# A shown turn never matches an expected one: if it is no longer shown it is withdrawn, however likely.
_ALLOWED_MATCHES = (
    _Pairing(was_expected=False, is_expected=False),
    _Pairing(was_expected=True, is_expected=False),
    _Pairing(was_expected=True, is_expected=True),
)


class TrackedTurns(NamedTuple):
    """The turns of a new vintage, and what became of those of the previous one."""

    # The new vintage's turns, numbered.
    turns: Records
    # A TURN_CHANGE record for each of those turns, and then one for each old turn that is gone.
    changes: Records
    # For each of the new vintage's turns, its index among the old turns, or −1 if it is new.
    old_indices: Ints


class _Matches(NamedTuple):
    """How the turns of two vintages pair up."""

    old_indices: Ints  # for each new turn, the index of its old turn, or −1
    is_gone: Bools  # for each old turn, whether no new turn matches it


def follow_turns(old: Records, new: Records, counts: Ints) -> TrackedTurns:
    """Match the turns of a new vintage with those of the previous one, and list what happened to each.

    Both arrays are in order of row and period. ``counts`` says how many turns each row has ever had.
    """
    old_indices, is_gone = _match_turns(old, new)
    is_new = old_indices < 0
    # The index −1 picks the blank record at the end, which is what a new turn was before.
    previous = concatenate_records(old, np.zeros(1, TURN)).take(old_indices)

    turns = concatenate_records(new)  # a fast copy
    turns["number"] = previous["number"]
    turns["number"][is_new] = _next_numbers(turns["row"][is_new], counts)

    events = _find_events(turns, previous, is_new)
    changes = _list_changes(turns, previous, events, gone=old[is_gone])
    return TrackedTurns(turns, changes, old_indices)


def _match_turns(old: Records, new: Records) -> _Matches:
    """Pair old and new turns of the same row and kind, each of them at most once."""
    old_indices = np.full(new.size, -1)
    is_gone = np.ones(old.size, bool)
    old_keys = turn_keys(old)
    new_keys = turn_keys(new)
    for was_expected, is_expected in _ALLOWED_MATCHES:
        unmatched_old = np.flatnonzero(is_gone & (old["expected"] == was_expected))
        unmatched_new = np.flatnonzero((old_indices < 0) & (new["expected"] == is_expected))
        for move in REDATING_OFFSETS:
            if unmatched_old.size == 0 or unmatched_new.size == 0:
                break
            # Move each old turn, and look its key up among those of the new turns.
            moved_keys = old_keys[unmatched_old] + KEYS_PER_PERIOD * move
            candidate_keys = new_keys[unmatched_new]
            positions = np.minimum(np.searchsorted(candidate_keys, moved_keys), candidate_keys.size - 1)
            is_match = candidate_keys[positions] == moved_keys

            matched_old = unmatched_old[is_match]
            matched_new = unmatched_new[positions[is_match]]
            old_indices[matched_new] = matched_old
            is_gone[matched_old] = False
            unmatched_old = unmatched_old[~is_match]
            unmatched_new = unmatched_new[old_indices[unmatched_new] < 0]
    return _Matches(old_indices, is_gone)


def _next_numbers(rows: Ints, counts: Ints) -> Ints:
    """Return numbers for new turns in these sorted rows, continuing from each row's count."""
    rank_in_row = np.arange(rows.size) - np.searchsorted(rows, rows)
    return np.asarray(counts[rows] + 1 + rank_in_row)


def _find_events(turns: Records, previous: Records, is_new: Bools) -> Codes:
    """Return the Event bits of each turn, given what it was in the previous vintage."""
    was_shown = ~is_new & ~previous["expected"]
    has_moved = turns["period"] != previous["period"]

    is_flagged = ~was_shown & ~turns["expected"]
    is_redated = was_shown & has_moved
    is_confirmed = turns["confirmed"] & ~previous["confirmed"]
    is_reopened = previous["confirmed"] & ~turns["confirmed"] & ~has_moved
    return np.asarray(
        _event_where(is_flagged, Event.FLAGGED)
        | _event_where(is_redated, Event.REDATED)
        | _event_where(is_confirmed, Event.CONFIRMED)
        | _event_where(is_reopened, Event.REOPENED)
    )


def _list_changes(turns: Records, previous: Records, events: Codes, gone: Records) -> Records:
    """Return a TURN_CHANGE record for each current turn, and then for each that is gone."""
    after = concatenate_records(turns, gone)
    before = concatenate_records(previous, gone)
    gone_events = _event_where(~gone["expected"], Event.WITHDRAWN)

    changes = np.zeros(after.size, TURN_CHANGE)
    # A turn change starts with the bytes of its turn. Copying them whole is faster than field by field.
    turn_bytes = f"V{TURN.itemsize}"
    changes.getfield(turn_bytes)[:] = after.view(turn_bytes)
    changes["events"] = np.append(events, gone_events)
    changes["is_gone"][turns.size :] = True
    changes["was_major"] = before["is_major"]
    changes["previous_probability"] = before["probability"]
    existed_before = before["number"] > 0
    changes["previous_period"] = np.where(existed_before, before["period"], after["period"])
    return changes


def _event_where(condition: Bools, event: Event) -> Codes:
    """Return the event's bit where the condition holds, and 0 elsewhere."""
    return np.asarray(np.int8(event) * condition)
