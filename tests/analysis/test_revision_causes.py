"""The split of each revision of a trend among its causes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import trendwatch as tw
from tests.engine.cases import walks
from tests.office import monthly

PARTS = ["new_periods", "revised_history", "changed_settings"]


def test_revision_is_split_among_its_causes(office, in_process):
    y = walks(44, seed=1)
    revised = y + (np.arange(44) > 37)
    office.ingest(monthly(y[:40]))
    office.ingest(monthly(y[:41]))
    office.ingest(monthly(revised[:41]))
    office.configure("[defaults]\nlength = 9")
    office.pipeline.apply_settings("d")
    office.configure("")
    office.ingest(monthly(y))
    split = tw.split_revisions(office.store, "d")
    has_part = split.groupby("release_id")[PARTS].agg(np.any).to_numpy()
    # Three releases have one cause each, and the last has all three.
    assert (has_part == [*np.eye(3), [1, 1, 1]]).all()
    assert_allclose(split[PARTS].sum(axis=1), split["revision"], atol=1e-12)
    stored = office.store.revisions("d").query("measure == 'trend'")
    assert split[["period", "old_value", "new_value"]].equals(
        stored[["period", "old_value", "new_value"]].reset_index(drop=True)
    )

    steps = [
        tw.estimate(data, length=n).trend[40] for data, n in ((revised[:41], 9), (y[:41], 9), (y, 9), (y, 13))
    ]
    last = in_process.frame("revisions", "d/a", "--table", "split", "--db", office.url).iloc[-1]
    assert last[["revised_history", "new_periods", "changed_settings"]].tolist() == pytest.approx(
        np.diff(steps)
    )
