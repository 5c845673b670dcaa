import gzip

import pytest

import trendwatch as tw
from tests.readers import containers
from tests.readers.conftest import triples
from tests.readers.samples import ROWS

EXPECTED = [("NA", "2020-01", 1.234), ("NA", "2020-02", 0.1 + 0.2), ("007", "2020-02", -3)]


@pytest.mark.parametrize("packing", containers.PACKINGS)
@pytest.mark.parametrize("kind", ["text", "xlsx", "xls", "ods", "parquet"])
def test_every_container(read, kind, packing):
    assert triples(read(containers.PACKINGS[packing](getattr(containers, kind)(ROWS)))) == EXPECTED


def test_archives_are_not_unpacked_for_ever(read):
    with pytest.raises(tw.InputError, match="archive within an archive"):
        read(gzip.compress(gzip.compress(b"period,a\n")))
