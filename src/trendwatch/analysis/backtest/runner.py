"""Runs each method over the vintages of each series, and scores it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from trendwatch._errors import InputError
from trendwatch._turns import KINDS
from trendwatch.analysis.backtest.replay import released, replayed
from trendwatch.analysis.backtest.samples import DATA_OPTIONS, Sample
from trendwatch.engine.evaluation.backtest_scores import EstimateHistory
from trendwatch.engine.flags import SKIPPED
from trendwatch.engine.interventions import ignored_interventions
from trendwatch.engine.options import check, override, resolve
from trendwatch.engine.settings import Settings
from trendwatch.engine.trend.panel import Panel
from trendwatch.engine.trend.smoother import is_fitted

# They take δ̂ from the symmetric fit, which reads the future and needs no cap on the I/C ratio.
_HINDSIGHT = {"lc-hindsight": "lc-local", "ql-hindsight": "ql-local"}

# By periods a year: the observation from which a series is replayed, and how many last periods do not count.
_SINCE, _LEFT_OUT = {12: 73, 4: 25}, {12: 16, 4: 6}


@dataclass(frozen=True)
class Trial:
    methods: Mapping[str, Mapping[str, Any]]  # by label, each with its own options
    shared: Mapping[str, Any]  # options for every method that takes them
    since: int | None = None
    leave_out: int | None = None
    min_probability: float | None = None

    def __post_init__(self) -> None:
        options = [self._options(label) for label in self.methods]
        for unused in (name for name in self.shared if not any(name in each for each in options)):
            raise InputError(f"{unused} has no meaning for any of the methods {', '.join(self.methods)}")
        for each in options:
            resolve(each)
        for label in self.methods:
            if not isinstance(least := self.threshold(label) or 0, int | float) or not 0 <= least <= 1:
                raise InputError(f"min_probability must be from 0 to 1, not {least!r}")

    def threshold(self, label: str) -> float | None:
        least: float | None = self.methods[label].get("min_probability", self.min_probability)
        return least

    def settings(self, label: str, sample: Sample) -> Settings:
        hindsight = self.methods[label]["method"] in _HINDSIGHT
        if hindsight and sample.releases is not None:
            raise InputError(f"method {label} reads the future of one vintage, so it needs a file")
        return replace(_resolved(self._options(label), sample), hindsight=hindsight)

    def baseline(self, sample: Sample) -> Settings:
        """Musgrave's filters with X-11's I/C ratio."""
        kept = [*DATA_OPTIONS, *(["length"] if isinstance(self.shared.get("length"), int) else [])]
        return _resolved({name: self.shared.get(name) for name in kept} | {"method": "lc"}, sample)

    def _options(self, label: str) -> dict[str, Any]:
        own = {name: value for name, value in self.methods[label].items() if name != "min_probability"}
        if own["method"] not in _HINDSIGHT:
            return override(self.shared, check(own))
        return override(
            {"max_ic": np.inf, **self.shared}, check({**own, "method": _HINDSIGHT[own["method"]]})
        )


@dataclass
class Scores:
    """Rows for tables, each led by a method's label, the periods a year and the series."""

    revisions: list[tuple[Any, ...]] = field(default_factory=list)
    alerts: list[tuple[Any, ...]] = field(default_factory=list)
    turns: list[tuple[Any, ...]] = field(default_factory=list)
    calibration: list[tuple[Any, ...]] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


def run(trial: Trial, samples: Sequence[Sample], progress: Callable[[int, int], None]) -> Scores:
    scores, done = Scores(), 0
    total = len(trial.methods) * sum(len(sample.names) for sample in samples)
    for sample in samples:
        baseline, when = trial.baseline(sample), sample.timeline.name
        scores.notices += ignored_interventions(
            baseline, sample.timeline, sample.values, pd.Index(sample.names)
        )
        usual = {
            name: history.revisions()[:, 0]
            for name, history in _histories(trial, sample, baseline)
            if isinstance(history, EstimateHistory)
        }
        for label in trial.methods:
            for name, history in _histories(trial, sample, trial.settings(label, sample)):
                done += 1
                progress(done, total)
                if isinstance(history, str):
                    scores.notices.append(f"{name} is left out: {history}")
                    continue
                key = label, sample.timeline.periods_per_year, name
                floors = dict(enumerate(usual.get(name, ())))
                scores.revisions += [
                    (*key, q, *row, row[0] / floors[q] if floors.get(q) else np.nan, *covered)
                    for q, (row, covered) in enumerate(
                        zip(history.revisions().tolist(), history.coverage(), strict=True)
                    )
                ]
                scores.calibration += [
                    (*key, decile / 10, *row) for decile, row in enumerate(history.calibration())
                ]
                alerts, turns = history.turns(
                    sample.cycle, max(baseline.h, 2 * baseline.turn_after), trial.threshold(label)
                )
                scores.alerts += [
                    (*key, when(t), KINDS[kind], when(at), *rest) for t, kind, at, *rest in alerts
                ]
                scores.turns += [(*key, when(t), KINDS[kind], *rest) for t, kind, *rest in turns]
    scores.notices = list(dict.fromkeys(scores.notices))
    return scores


def _resolved(options: Mapping[str, Any], sample: Sample) -> Settings:
    return resolve({**sample.options, **check(options), "periods_per_year": sample.timeline.periods_per_year})


def _histories(
    trial: Trial, sample: Sample, settings: Settings
) -> Iterator[tuple[str, EstimateHistory | str]]:
    """Each series' history, or why it has none."""
    if is_fitted(settings) and len(sample.names) > 1 and sample.releases is None:
        for row in range(len(sample.names)):  # one by one, for the sake of the progress bar
            yield from _histories(trial, sample.take([row]), settings)
        return
    timeline, is_replay = sample.timeline, sample.releases is None
    panel = Panel.of(sample.values, settings, timeline)
    known = ~np.isnan(sample.values) & (panel.marks & SKIPPED == 0)
    since = trial.since or (_SINCE[timeline.periods_per_year] if is_replay else 1)
    due = known & (known.cumsum(axis=1) >= since)
    if is_replay:
        tails, signals, intervals = replayed(panel, due)
    else:
        tails, signals, intervals = released(panel, sample, due)

    # Real vintages are few, so no more of them are left out than have no final trend yet.
    usual = _LEFT_OUT[timeline.periods_per_year] if is_replay else 0
    left_out = trial.leave_out
    if left_out is None:
        left_out = max(usual, *(each.h + each.turn_after for each in _all(trial, sample)))
    final = panel.smooth()
    for row, name in enumerate(sample.names):
        dates = np.flatnonzero(~np.isnan(tails[row, :, 0]))
        if row in final.problems:
            yield name, final.problems[row]
        elif dates.size and (scored := range(dates[0], dates[-1] + 1 - left_out)):
            own = signals[
                slice(*np.searchsorted(signals["row"], [row * timeline.size, (row + 1) * timeline.size]))
            ].copy()
            own["row"] %= timeline.size
            yield name, EstimateHistory(tails[row], final.trend[row], scored, settings, own, intervals[row])
        else:
            needs = f"{left_out + 1} periods with a vintage" + (f" from observation {since} on" * (since > 1))
            yield name, f"it has {dates.size} of the {needs}; see --from and --leave-out"


def _all(trial: Trial, sample: Sample) -> list[Settings]:
    return [trial.baseline(sample), *(trial.settings(label, sample) for label in trial.methods)]
