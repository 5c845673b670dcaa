"""Each way in which a delivery withdraws a value, without a store."""

import re

import numpy as np
import pytest

from trendwatch.pipeline.withdrawals import DeliveredCells, find_withdrawn_cells, replaced_span
from trendwatch.readers.delivery import Edit
from trendwatch.readers.scope import CHANGES_ONLY, UNSTATED, Scope, Span, window
from trendwatch.storage.latest_state import blank_states

FIRST_QUARTER = 4 * 2020
MAY = 12 * 2020 + 4


def withdrawn(entries, mode=None, deletions=(), scope=UNSTATED):
    """Take and give a word for each of the series a and b, with a letter for each of three quarters.

    In ``entries``, v is a value and n is NaN. In the result, x is withdrawn.
    """
    letters = np.array([list(word) for word in entries.split()])
    delivered = DeliveredCells(has_value=letters == "v", has_nan=letters == "n")
    stored = blank_states([1, 2], 4, [FIRST_QUARTER, FIRST_QUARTER + 2], 1)
    cells = find_withdrawn_cells(stored, ["a", "b"], delivered, deletions, [replaced_span(scope, mode)] * 2)
    return " ".join("".join(row) for row in np.where(cells, "x", "."))


def test_merge_withdraws_only_what_is_delivered_as_nan():
    assert withdrawn("vn. ...") == ".x. ..."


def test_snapshot_withdraws_every_period_without_a_value():
    assert withdrawn("vn. ..v", "snapshot") == ".xx xx."


@pytest.mark.parametrize(
    ("entries", "month", "expected"),
    [("... ...", None, "xxx ..."), ("... ...", MAY, ".x. ..."), (".v. n..", None, "x.x x..")],
    ids=["whole series", "the quarter of a month", "a delivered value stays"],
)
def test_deletion_withdraws_from_the_series_that_it_matches(entries, month, expected):
    assert withdrawn(entries, deletions=[Edit(re.compile("a"), month)]) == expected


@pytest.mark.parametrize(
    ("scope", "mode", "expected"),
    [
        (window(Span(MAY)), None, "..x ..."),
        (window(Span(MAY)), "snapshot", "..x ..."),
        (window(Span(MAY)), "merge", "... ..."),
        (window(Span(0, MAY)), None, ".x. xx."),
        (Scope(covered=Span(0, MAY)), None, "... ..."),
        (Scope(covered=Span(0, MAY)), "snapshot", ".x. xx."),
        (Scope(complete=Span(MAY)), "snapshot", ".xx xx."),
        (CHANGES_ONLY, "snapshot", "... ..."),
    ],
)
def test_scope_and_mode_decide_what_silence_withdraws(scope, mode, expected):
    assert withdrawn("v.. ..v", mode, scope=scope) == expected
