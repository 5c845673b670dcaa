"""Collects the scores of each method and series as rows. ``SuccessiveEstimates`` computes them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trendwatch._turns import KINDS
from trendwatch.engine.evaluation.backtest_scores import Alert, Detection, SuccessiveEstimates
from trendwatch.engine.timeline import Timeline

_LIKELY = 0.9


class ScoreKey(NamedTuple):
    """The first columns of every row: what was scored."""

    method: str  # the method's label
    periods_per_year: int
    series: str


class RevisionRow(NamedTuple):
    """How the estimates that had q later periods were revised."""

    q: int
    size: float  # the mean absolute revision to the final trend
    consecutive_size: float  # the same, to the next estimate
    to_final: float  # the mean relative revision to the final trend
    consecutive: float  # the same, to the next estimate
    ratio: float  # size, over that of the baseline
    covered: int  # how many revision intervals held the final trend
    intervals: int  # how many there were


class SeriesRow(NamedTuple):
    """The measures that have one value for each series."""

    interval_score: float
    true_flags: int  # the true alerts among all the turns that the trend shows
    likely_alerts: int  # the alerts at the method's own probability, or else at 0.9
    likely_false: int
    likely_delays: float  # the sum over the true ones


class CalibrationRow(NamedTuple):
    """What became of the unconfirmed turns whose probability lay in one decile."""

    decile: float  # its lower edge
    turns: float  # how many there were
    probability: float  # the sum of their probabilities
    kept: float  # how many the final trend has


class AlertRow(NamedTuple):
    """The engine's ``Alert``, with names in place of positions and codes."""

    period: str
    kind: str
    flagged_in: str
    is_false: bool
    delay: float


class TurnRow(NamedTuple):
    """The engine's ``Detection`` of a turn, with names in place of positions and codes."""

    period: str
    kind: str
    is_target: bool
    is_missed: bool
    is_ripple: bool
    delay: float
    lasting_delay: float


@dataclass
class Scores:
    """All that a backtest found. Each row is a ``ScoreKey``, followed by one of the rows above."""

    revisions: list[tuple[object, ...]] = field(default_factory=list)
    series: list[tuple[object, ...]] = field(default_factory=list)
    calibration: list[tuple[object, ...]] = field(default_factory=list)
    alerts: list[tuple[object, ...]] = field(default_factory=list)
    turns: list[tuple[object, ...]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def add_revisions(
        self, key: ScoreKey, estimates: SuccessiveEstimates, baseline: Mapping[int, float]
    ) -> None:
        """Add a row for each q. ``baseline`` has the size of the baseline's revisions, by q."""
        revisions = estimates.revisions()
        coverage = estimates.coverage()
        for q, size in enumerate(revisions.to_final):
            row = RevisionRow(
                q=q,
                size=size,
                consecutive_size=revisions.to_next_estimate[q],
                to_final=revisions.relative_to_final[q],
                consecutive=revisions.relative_to_next_estimate[q],
                ratio=size / baseline[q] if baseline.get(q) else np.nan,
                covered=coverage.covered[q],
                intervals=coverage.intervals[q],
            )
            self.revisions.append((*key, *row))

    def add_series(self, key: ScoreKey, estimates: SuccessiveEstimates, threshold: float | None) -> None:
        likely = estimates.alerts(threshold or _LIKELY)
        row = SeriesRow(
            interval_score=estimates.interval_score(),
            true_flags=sum(not alert.is_false for alert in estimates.alerts(None)),
            likely_alerts=len(likely),
            likely_false=sum(alert.is_false for alert in likely),
            likely_delays=sum(alert.delay for alert in likely if not alert.is_false),
        )
        self.series.append((*key, *row))

    def add_calibration(self, key: ScoreKey, estimates: SuccessiveEstimates) -> None:
        calibration = estimates.calibration()
        for decile, turns in enumerate(calibration.turns):
            row = CalibrationRow(
                decile / 10, turns, calibration.probability_sums[decile], calibration.kept[decile]
            )
            self.calibration.append((*key, *row))

    def add_alerts(self, key: ScoreKey, alerts: Iterable[Alert], timeline: Timeline) -> None:
        for alert in alerts:
            row = AlertRow(
                period=timeline.label(alert.period),
                kind=KINDS[alert.kind],
                flagged_in=timeline.label(alert.flagged_in),
                is_false=alert.is_false,
                delay=alert.delay,
            )
            self.alerts.append((*key, *row))

    def add_turns(self, key: ScoreKey, detections: Iterable[Detection], timeline: Timeline) -> None:
        for detection in detections:
            row = TurnRow(
                period=timeline.label(detection.period),
                kind=KINDS[detection.kind],
                is_target=detection.is_target,
                is_missed=detection.is_missed,
                is_ripple=detection.is_ripple,
                delay=detection.delay,
                lasting_delay=detection.lasting_delay,
            )
            self.turns.append((*key, *row))
