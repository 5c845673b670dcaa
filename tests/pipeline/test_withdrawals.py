"""Each way in which a delivery withdraws a value, without a store."""

import re

import numpy as np
import pytest

from trendwatch.pipeline.withdrawals import DeliveredCells, find_withdrawn_cells
from trendwatch.readers.delivery import Deletion
from trendwatch.storage.latest_state import blank_states

FIRST_QUARTER = 4 * 2020
MAY = 12 * 2020 + 4


def withdrawn(entries, mode="merge", deletions=()):
    """Take and give a word for each of the series a and b, with a letter for each of three quarters.

    In ``entries``, v is a value and n is NaN. In the result, x is withdrawn.
    """
    letters = np.array([list(word) for word in entries.split()])
    delivered = DeliveredCells(has_value=letters == "v", has_nan=letters == "n")
    stored = blank_states([1, 2], 4, [FIRST_QUARTER, FIRST_QUARTER + 2], 1)
    cells = find_withdrawn_cells(stored, ["a", "b"], delivered, deletions, mode)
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
    assert withdrawn(entries, deletions=[Deletion(re.compile("a"), month)]) == expected
