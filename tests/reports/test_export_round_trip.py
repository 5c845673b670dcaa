import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import trendwatch as tw
from tests.pipeline.test_validation import noisy


@pytest.mark.filterwarnings("ignore::trendwatch.TrendwatchWarning")
@pytest.mark.parametrize("style", ["csv", "xlsx", "sdmx-csv"])
@pytest.mark.slow
def test_export_reads_back_the_same(office, in_process, tmp_path, style):
    names = ["=SUM(A1)", "'=x", "007", "NA", 'a, "b"; c/d']
    first = pd.concat([noisy(14, k).rename(name) for k, name in enumerate(names)], axis=1)
    office.ingest(first, "2016-03-05")
    office.ingest(
        "series,period,value,status,title,unit\nq,2015-Q4,1.234,p,=Title,%\nNA,2016-03,5,e,,\n",
        "2016-04-05 08:45",
    )
    office.ingest(first.iloc[1:, :1] + 0.1, "2016-05-05", "snapshot")
    file, flags = tmp_path / ("out.xlsx" if style == "xlsx" else "out.csv"), ["--db", office.url]

    def export(*more):
        in_process("export", "d", "-o", file, "--format", style, *flags, *more)
        return file

    def assert_same(found, time, columns=("series", "period", "value", "status"), measure="value"):
        stored = (
            office.store.as_of("d", time).assign(value=lambda frame: frame[measure]).dropna(subset="value")
        )
        frames = (
            each[list(columns)].astype(object).fillna("").astype({"period": str}) for each in (found, stored)
        )
        assert_frame_equal(
            *(each.sort_values(["series", "period"], ignore_index=True) for each in frames), check_exact=True
        )

    assert_same(tw.read(export("--as-of", "2016-04-06")), "2016-04-06")
    assert tw.read(file, titles=True).query("series == 'q'")[["title", "unit"]].to_numpy().tolist() == [
        ["=Title", "%"]
    ]
    assert style == "xlsx" or "'=SUM(A1)" in file.read_text()
    assert_same(tw.read(export("--measure", "trend")), None, ("series", "period", "value"), "trend")
    in_process("ingest", export("--triangle"), "--dataset", "copy", *flags)
    for time in ("2016-03-05", "2016-04-05 08:44", "2016-04-05 08:45", None):
        assert_same(office.store.as_of("copy", time), time)
    assert tw.read(export("--triangle", "--as-of", "2016-04-30"))["released_at"].nunique() == 2
