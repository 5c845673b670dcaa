from tests.readers.conftest import triples


def test_quarterly_column_in_a_monthly_table(read):
    text = "period,m,q\n" + "".join(f"2020-{m:02d},{m},{m if m % 3 == 0 else ''}\n" for m in range(1, 13))
    assert [period for name, period, _ in triples(read(text)) if name == "q"] == [
        f"2020Q{q}" for q in (1, 2, 3, 4)
    ]
    assert triples(read(text, periods_per_year=12))[-1] == ("q", "2020-12", 12)
