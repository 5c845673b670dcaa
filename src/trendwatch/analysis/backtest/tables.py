"""The scores of a backtest as tables. docs/backtests.md defines the columns."""

from functools import cached_property

import pandas as pd

from trendwatch.analysis.backtest.runner import Scores
from trendwatch.engine.evaluation.backtest_scores import Alert, Detection

_METHOD = ["method", "periods_per_year"]
_SERIES = [*_METHOD, "series"]
_REVISIONS = ["q", "size", "consecutive_size", "to_final", "consecutive", "ratio", "covered", "intervals"]


class Tables:
    def __init__(self, scores: Scores) -> None:
        self._revisions = pd.DataFrame(scores.revisions, columns=[*_SERIES, *_REVISIONS])
        self._deciles = pd.DataFrame(
            scores.calibration, columns=[*_SERIES, "decile", "turns", "probability", "kept"]
        )
        self.alerts = _frame(scores.alerts, Alert._fields)
        self.turns = _frame(scores.turns, Detection._fields)

    @cached_property
    def revisions(self) -> pd.DataFrame:
        groups = self._revisions.groupby([*_METHOD, "q"], sort=False)
        table = groups.agg({"ratio": "median", "to_final": "mean", "consecutive": "mean"})
        return table.assign(coverage=self._coverage([*_METHOD, "q"])).reset_index()

    @cached_property
    def calibration(self) -> pd.DataFrame:
        table = self._deciles.groupby([*_METHOD, "decile"], sort=False)[
            ["turns", "probability", "kept"]
        ].sum()
        table = table[table["turns"] > 0].astype({"turns": int})
        table[["probability", "kept"]] = table[["probability", "kept"]].div(table["turns"], axis=0)
        return table.reset_index()

    @cached_property
    def summary(self) -> pd.DataFrame:
        table = self._summed(_METHOD)
        table.insert(0, "series", self._revisions[self._revisions["q"] == 0].groupby(_METHOD).size())
        return table.reset_index()

    @cached_property
    def series(self) -> pd.DataFrame:
        return self._summed(_SERIES).reset_index()

    def _coverage(self, by: list[str]) -> "pd.Series":
        sums = self._revisions.groupby(by)[["covered", "intervals"]].sum()
        return sums["covered"] / sums["intervals"]

    def _summed(self, by: list[str]) -> pd.DataFrame:
        first = self._revisions[self._revisions["q"] == 0].groupby(by, sort=False)["ratio"].median()
        alerts, targets = self.alerts.groupby(by), self.turns[self.turns["is_target"]].groupby(by)
        columns = {
            "revision_ratio": first,
            "alerts": alerts.size().reindex(first.index, fill_value=0),
            "false_alerts": alerts["is_false"].mean(),
            "turns": targets.size().reindex(first.index, fill_value=0),
            "missed": targets["is_missed"].mean(),
            "delay": alerts["delay"].mean(),
            "lasting_delay": targets["lasting_delay"].mean(),
            "lasting_median": targets["lasting_delay"].median(),
            "ripples": self.turns.groupby(by)["is_ripple"].mean(),
            "coverage": self._coverage(by),
        }
        return pd.DataFrame({name: column.reindex(first.index) for name, column in columns.items()})


def _frame(rows: list[tuple[object, ...]], fields: tuple[str, ...]) -> pd.DataFrame:
    types = {
        name: bool if name.startswith("is_") else "Int64"
        for name in fields
        if name.startswith("is_") or name.endswith("delay")
    }
    return pd.DataFrame(rows, columns=[*_SERIES, *fields]).astype(types)
