"""The arguments of `trendwatch backtest`. tests/analysis/test_backtest.py checks its numbers."""

import pytest

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("backtest", 2, "one of the three"),
        ("backtest none.csv", 1, "none.csv: No such file"),
        ("backtest --simulate low --method lc,loess", 2, "method must be one of"),
        ("backtest --simulate low --method lc:ic", 2, "as lc:ic=1"),
        ("backtest --simulate low --method lc,ql --fidelity 1", 2, "fidelity has no meaning for any"),
        ("backtest --simulate low --series high1", 1, "no series matches high1"),
        ("backtest --simulate low --from 710", 1, "see --from and --leave-out"),
        ("backtest --dataset d --db new.db", 1, "new.db does not exist"),
    ],
)
def test_mistakes_get_one_message(in_process, command, status, message):
    assert message in " ".join(in_process(*command.split(), status=status).stderr.split())


def test_a_dataset_that_the_store_lacks_is_named(in_process, tmp_path):
    (tmp_path / "a.csv").write_text("period,a\n2020-01,1\n")
    in_process("ingest", "a.csv", "--dataset=other", "--db=s.db")
    assert "no dataset 'd'" in in_process("backtest", "--dataset=d", "--db=s.db", status=1).stderr
