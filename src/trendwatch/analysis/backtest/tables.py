"""Sums up the scores of a backtest as tables. docs/backtests.md defines the columns."""

from functools import cached_property

import pandas as pd

from trendwatch.analysis.backtest.scores import (
    AlertRow,
    CalibrationRow,
    RevisionRow,
    ScoreKey,
    Scores,
    SeriesRow,
    TurnRow,
)

# Monthly and quarterly series are never pooled, since their delays are in different units.
_BY_METHOD = ["method", "periods_per_year"]
_BY_SERIES = [*_BY_METHOD, "series"]

# A decile with fewer turns says too little about its probabilities.
_MIN_TURNS_IN_DECILE = 200

# A delay is a whole number of periods, or missing.
_ALERT_TYPES = {"is_false": "bool", "delay": "Int64"}
_TURN_TYPES = {
    "is_target": "bool",
    "is_missed": "bool",
    "is_ripple": "bool",
    "delay": "Int64",
    "lasting_delay": "Int64",
}


class Tables:
    """The tables of ``trendwatch backtest``. Each is the attribute of the name that ``--table`` takes."""

    def __init__(self, scores: Scores) -> None:
        self._revision_rows = _to_frame(scores.revisions, RevisionRow._fields)
        self._calibration_rows = _to_frame(scores.calibration, CalibrationRow._fields)
        self._series_rows = _to_frame(scores.series, SeriesRow._fields)
        self.alerts = _to_frame(scores.alerts, AlertRow._fields).astype(_ALERT_TYPES)
        self.turns = _to_frame(scores.turns, TurnRow._fields).astype(_TURN_TYPES)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The main measures of each method, and the number of series behind them."""
        table = self._main_measures(_BY_METHOD)
        table.insert(0, "series", self._first_estimate_rows().groupby(_BY_METHOD).size())
        return table.reset_index()

    @cached_property
    def series(self) -> pd.DataFrame:
        """The main measures of each method on each series."""
        return self._main_measures(_BY_SERIES).reset_index()

    @cached_property
    def revisions(self) -> pd.DataFrame:
        """The revisions of each method, by the number q of later periods that an estimate had."""
        by = [*_BY_METHOD, "q"]
        groups = self._revision_rows.groupby(by, sort=False)
        table = groups.agg({"ratio": "median", "to_final": "mean", "consecutive": "mean"})
        return table.assign(coverage=self._coverage(by)).reset_index()

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """By method and decile, the mean probability of unconfirmed turns and the share that was kept."""
        groups = self._calibration_rows.groupby([*_BY_METHOD, "decile"], sort=False)
        sums = groups[["turns", "probability", "kept"]].sum()
        sums = sums[sums["turns"] > 0]
        table = sums.assign(
            turns=sums["turns"].astype(int),
            probability=sums["probability"] / sums["turns"],
            kept=sums["kept"] / sums["turns"],
        )
        return table.reset_index()

    @cached_property
    def uncertainty(self) -> pd.DataFrame:
        """How well each method's intervals and probabilities did."""
        groups = self._series_rows.groupby(_BY_METHOD, sort=False)
        sums = groups[list(SeriesRow._fields)].sum()
        true_alerts = sums["likely_alerts"] - sums["likely_false"]
        deciles = self.calibration[self.calibration["turns"] >= _MIN_TURNS_IN_DECILE].set_index(_BY_METHOD)
        columns = {
            "coverage": self._coverage(_BY_METHOD),
            "interval_score": groups["interval_score"].median(),
            "likely_alerts": sums["likely_alerts"],
            "likely_false": sums["likely_false"] / sums["likely_alerts"],
            "likely_delay": sums["likely_delays"] / true_alerts,
            "reach": true_alerts / sums["true_flags"],
            "calibration_gap": (deciles["probability"] - deciles["kept"]).abs().groupby(_BY_METHOD).max(),
        }
        table = pd.DataFrame({name: column.reindex(sums.index) for name, column in columns.items()})
        return table.reset_index()

    def _main_measures(self, by: list[str]) -> pd.DataFrame:
        """Return a row for each group that was scored, even if it has no alert or no turn."""
        revision_ratio = self._first_estimate_rows().groupby(by, sort=False)["ratio"].median()
        scored_groups = revision_ratio.index
        alerts = self.alerts.groupby(by)
        targets = self.turns[self.turns["is_target"]].groupby(by)
        columns = {
            "revision_ratio": revision_ratio,
            "alerts": alerts.size().reindex(scored_groups, fill_value=0),
            "false_alerts": alerts["is_false"].mean(),
            "turns": targets.size().reindex(scored_groups, fill_value=0),
            "missed": targets["is_missed"].mean(),
            "delay": alerts["delay"].mean(),
            "lasting_delay": targets["lasting_delay"].mean(),
            "lasting_median": targets["lasting_delay"].median(),
            "ripples": self.turns.groupby(by)["is_ripple"].mean(),
            "coverage": self._coverage(by),
        }
        return pd.DataFrame({name: column.reindex(scored_groups) for name, column in columns.items()})

    def _first_estimate_rows(self) -> pd.DataFrame:
        """Return the revisions of the estimates without a later period: a row for each method and series."""
        return self._revision_rows[self._revision_rows["q"] == 0]

    def _coverage(self, by: list[str]) -> "pd.Series":
        """Return each group's share of revision intervals that held the final trend."""
        sums = self._revision_rows.groupby(by)[["covered", "intervals"]].sum()
        return sums["covered"] / sums["intervals"]


def _to_frame(rows: list[tuple[object, ...]], fields: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=[*ScoreKey._fields, *fields])
