from tests.office import Office
from tests.sources.polling import poll, source, state


def test_sql_reads_and_cannot_write(lite, url, tmp_path):
    (tmp_path / "theirs").mkdir()
    with Office(url, tmp_path / "theirs") as theirs:
        theirs.execute("CREATE TABLE sa (code TEXT, month DATE, level NUMERIC(9, 3), flag TEXT)")
        theirs.execute(
            "INSERT INTO sa VALUES ('=a', '2020-01-01', 1.234, 'p'), ('=a', '2020-02-01', 987, NULL)"
        )
        query = "SELECT code AS series, month AS period, level AS value, flag FROM sa WHERE code LIKE '%a'"
        lite.configure(source("sql", url, f'query = "{query}"'))
        assert [poll(lite), poll(lite)] == [True, True]
        assert lite.rows("SELECT series, value, status FROM latest ORDER BY period") == [
            ("=a", 1.234, "p"),
            ("=a", 987, None),
        ]
        assert len(lite.store.releases()) == 1

        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n"
        for query, cause in (
            ("DELETE FROM sa RETURNING *", ""),
            ("SELECT * FROM nowhere", "nowhere"),
            (endless, "no whole answer"),
        ):
            timeout = 'timeout = "0.1s"' if query == endless else ""
            lite.configure(source("sql", url, f'query = "{query}"\n{timeout}'))
            assert not poll(lite)
            assert cause in state(lite)[1]
        assert theirs.rows("SELECT count(*) FROM sa") == [(2,)]
