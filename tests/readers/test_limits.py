import pytest

import trendwatch as tw
from tests.readers import containers
from trendwatch.readers import limits


def test_limit_is_well_above_a_century_of_ten_thousand_series():
    assert limits.MAX_CELLS > 10 * 12_000_000
    assert limits.MAX_BYTES > 50 * 12_000_000


@pytest.mark.parametrize("packing", containers.PACKINGS)
def test_limit_holds_after_unpacking(read, monkeypatch, packing):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    with pytest.raises(tw.InputError, match="larger than the limit"):
        read(containers.PACKINGS[packing](b"\n" * 10_001))


def test_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**40)
    with pytest.raises(tw.InputError, match="limit of 1 GiB"):
        tw.read(tmp_path / "huge.csv")
