"""Finds the filter of a period in a bank, and designs it first if its window has a new pattern of flags."""

from typing import NamedTuple

from trendwatch._arrays import Flags, Floats, Records
from trendwatch.engine.filters.design import Design, design_filter
from trendwatch.engine.jit import jit_step

# A pattern of flags is hashed as a polynomial in this small prime, and kept to 32 bits so as not to overflow.
_HASH_MULTIPLIER = 31
_HASH_MASK = 0xFFFFFFFF


class RatioRule(NamedTuple):
    """Where the end filters get r², the squared size of the trend against the noise."""

    is_local: bool  # Each of the last h periods has its own, δ̂²/σ̂².
    is_measured: bool  # It follows from the measured I/C ratio of the part.
    fixed_r2: float  # It applies wherever neither of those does.
    min_r2: float  # A local r² is raised to this.


class Bank(NamedTuple):
    """The filters of one method at one length, each in a numbered slot.

    Slot k holds the filter for a period of kind k that has no flags in its window. The spare slots after
    those are a hash table of the filters that have been designed around gaps, outliers and level shifts.
    Since applying the filters writes to that table, a bank must not be shared between threads.
    """

    design: Design
    ratio_rule: RatioRule
    max_gap: int  # A longer run of missing periods splits a series.
    filters: Floats  # [slot, component, row]
    norms: Floats  # [slot]
    spare_kinds: Records  # [spare slot]: the kind of period that it was designed for, or −1 while it is empty
    spare_flags: Flags  # [spare slot, row]: the flags that it was designed for


@jit_step
def period_kind(t: int, first: int, last: int, h: int) -> int:
    """Return the kind of period t in the part from ``first`` to ``last``: 2h at its start, 0 at its end."""
    later_periods = min(last - t, h)
    missing_earlier_periods = max(first - t + h, 0)
    return later_periods + missing_earlier_periods


@jit_step
def find_slot(flags: Flags, t: int, kind: int, bank: Bank) -> int:
    """Return the slot that holds the filter of period t. The next call may put another filter there."""
    window_start = t - bank.filters.shape[2] // 2
    rows = range(bank.design.first_rows[kind], bank.design.last_rows[kind] + 1)
    all_flags = 0
    pattern_hash = kind
    for j in rows:
        all_flags |= flags[window_start + j]
        pattern_hash = (_HASH_MULTIPLIER * pattern_hash + flags[window_start + j]) & _HASH_MASK
    if not all_flags:
        return kind

    spare = pattern_hash % len(bank.spare_kinds)
    is_designed = bank.spare_kinds[spare] == kind
    bank.spare_kinds[spare] = kind
    for j in rows:
        is_designed &= bank.spare_flags[spare, j] == flags[window_start + j]
        bank.spare_flags[spare, j] = flags[window_start + j]

    slot = 2 * bank.design.h + 1 + spare
    if not is_designed:
        bank.norms[slot] = design_filter(flags, t, kind, bank.design, bank.filters[slot])
    return slot
