"""Holds the store, the life cycle of turns and the outbox to a model made of dictionaries."""

import datetime
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import trendwatch as tw
from tests.engine import twin
from tests.office import LOG_CHANNEL, Office

NAMES = st.sampled_from(["a", "b"])
SEEDS = st.integers(0, 2**32)
FIRST = pd.Period("2010-01")
CHANNEL = LOG_CHANNEL + 'events = ["flagged"]\n'


def day(position):
    return f"{FIRST + position}-01"


@dataclass(eq=False)
class Turn:
    period: int
    kind: str
    flagged_in: int
    state: str = "provisional"
    told: str | None = None  # the channel's last word of it, or of the turn that it is a flicker of
    told_period: int = 0


@dataclass
class Series:
    values: dict = field(default_factory=dict)  # position: (value, status)
    trend: dict = field(default_factory=dict)
    length: int = 0
    final: int | None = None
    turns: list = field(default_factory=list)


class Machine(RuleBasedStateMachine):
    def __init__(self, url, folder):
        super().__init__()
        self.office, self.series, self.length = Office(url, folder), {}, 13
        self.office.configure(CHANNEL)
        self.time = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)
        self.files, self.stored, self.snapshots = [], [], {}
        self.vintages, self.revisions, self.events, self.heard = [], [], [], []

    def teardown(self):
        try:
            self.past_is_intact()
        finally:
            self.office.__exit__()

    # The model.

    def update(self, name, values, news):
        series = self.series.setdefault(name, Series())
        if (values, self.length) == (series.values, series.length):
            return
        y = np.array([values.get(t, (np.nan,))[0] for t in range(max(values, default=0) + 1)])
        trend = twin.trend(y, self.length, method="lc-local", ic=3.5 if self.length == 13 else 1.0)
        known = {t: value for t, value in enumerate(trend) if not np.isnan(value)}
        self.vintages.append((name, day(max(values)) if values else None, bool(known)))
        for t, (old, _) in series.values.items():
            if (new := values.get(t, (None,))[0]) != old:
                self.revisions.append((name, day(t), old, new))
        # Only the part that reaches the last value can still grow.
        final = max(known, default=0) - (self.length // 2 if len(y) - 1 in known else 0)
        self.follow(name, series, twin.turns(trend), final, news)
        series.values, series.trend, series.length = values, known, self.length
        series.final = final if known else series.final

    def follow(self, name, series, found, final, news):
        standing = [turn for turn in series.turns if turn.state != "withdrawn"]
        pairs = [
            (turn, t)
            for turn in standing
            for t, kind in found
            if kind == turn.kind and abs(t - turn.period) <= 2
        ]
        moved = {}
        for turn, t in sorted(
            pairs, key=lambda pair: (abs(pair[1] - pair[0].period), pair[1] - pair[0].period)
        ):
            if turn not in moved and t not in moved.values():
                moved[turn] = t

        was_at, befallen = {turn: turn.period for turn in standing}, {}

        def record(turn, event):
            self.events.append((name, day(turn.period), turn.kind, event, len(self.vintages)))
            befallen.setdefault(turn, []).append(event)

        for t, kind in found:
            if t not in moved.values():
                series.turns.append(turn := Turn(t, kind, len(self.vintages)))
                moved[turn] = t
                record(turn, "flagged")
        for turn in standing:
            if turn not in moved:
                turn.state = "withdrawn"
                record(turn, "withdrawn")
        for turn, t in moved.items():
            was = turn.state
            turn.period, turn.state = t, "confirmed" if t + 2 <= final else "provisional"
            if t != was_at.get(turn, t):
                record(turn, "redated")
            if (was, turn.state) == ("provisional", "confirmed"):
                record(turn, "confirmed")
            if (was, turn.state) == ("confirmed", "provisional") and t == was_at[turn]:
                record(turn, "reopened")
        if series.final is not None:
            self.hear(name, series, befallen, was_at, news)

    def hear(self, name, series, befallen, was_at, news):
        gone = [turn for turn in befallen if turn.state == "withdrawn"]
        ended = {turn: turn.told_period for turn in series.turns if turn.told == "withdrawn"}
        ended |= {turn: turn.period for turn in gone if turn.told}
        words, taken_over = {turn: (turn.told, turn.told_period) for turn in series.turns}, set()

        def say(turn, word):
            turn.told, turn.told_period = word, turn.period
            news.append((name, day(turn.period)[:7], turn.kind, word))

        for turn in befallen.keys() - gone:
            near = [old for old, t in ended.items() if old.kind == turn.kind and abs(t - turn.period) <= 2]
            if near and not turn.told:
                turn.told, turn.told_period = words[near[-1]]
                taken_over.add(near[-1])
            is_due = (
                turn.state == "confirmed"
                if turn.told == "withdrawn"
                else not turn.told and "flagged" in befallen[turn]
            )
            if is_due and max(turn.period, was_at.get(turn, 0)) + 2 > series.final:
                say(turn, "flagged")
        for turn in gone:
            if turn.told == "flagged" and turn not in taken_over:
                say(turn, "withdrawn")

    def deliver(self, content, mode="merge", days=1):
        rows = [
            f"{name},{day(t)},{value!r},{status or ''}"
            for name, values in content.items()
            for t, (value, status) in values.items()
        ]
        rows += [f"{name},{day(0)},," for name, values in content.items() if not values]
        data = "\n".join(["series,period,value,status", *rows, ""])
        self.time += datetime.timedelta(days)
        outcome = self.office.ingest(data, self.time, mode)
        if (data, mode, self.time) in self.stored:
            assert outcome.is_repeat
            return
        count = len(self.vintages)
        news = []
        for name, values in content.items():
            self.update(name, (self.values(name) if mode == "merge" else {}) | values, news)
        self.heard += [sorted(news)] if news else []
        if len(self.vintages) > count or all(data != stored[0] for stored in self.stored):
            self.stored.append((data, mode, self.time))
        self.files.append((content, mode, data, self.time))
        self.snapshots[self.time] = {
            name: (series.values, series.trend) for name, series in self.series.items()
        }

    def values(self, name):
        return dict(self.series[name].values) if name in self.series else {}

    def grown(self, name, count, seed, skip=0):
        values, rng = self.values(name), np.random.default_rng([seed, len(self.files), ord(name)])
        start = max(values, default=-1) + 1 + skip
        return {t: (float(100 + 3 * np.sin(t / 2) + rng.normal()), None) for t in range(start, start + count)}

    # What can happen.

    @initialize(count=st.integers(5, 40), seed=SEEDS)
    def begin(self, count, seed):
        self.deliver({"a": self.grown("a", count, seed)})

    @rule(
        names=st.sets(NAMES, min_size=1),
        count=st.sampled_from([1, 1, 2, 3, 14]),
        skip=st.sampled_from([0] * 6 + [1, 5]),
        seed=SEEDS,
        whole=st.booleans(),
    )
    def new_periods(self, names, count, skip, seed, whole):
        content = {
            name: (self.values(name) if whole else {}) | self.grown(name, count, seed, skip)
            for name in sorted(names)
        }
        self.deliver(content, "snapshot" if whole else "merge")

    @rule(name=NAMES, back=st.integers(0, 12) | st.integers(0, 50), seed=SEEDS, days=st.integers(0, 1))
    def revise(self, name, back, seed, days):
        t = max(max(self.values(name), default=0) - back, 0)
        value = float(np.random.default_rng([seed, t]).normal(100, 8))
        self.deliver({name: {t: (value, None)}}, days=days)

    @rule(name=NAMES, status=st.sampled_from([None, "p", "révisé"]))
    def flag(self, name, status):
        self.deliver({name: {t: (value, status) for t, (value, _) in sorted(self.values(name).items())[-2:]}})

    @rule(name=NAMES, back=st.sampled_from([0, 0, 0, 3, 8, 20]), count=st.sampled_from([1, 1, 2, 4, 999]))
    def withdraw(self, name, back, count):
        last = max(self.values(name), default=0) - back
        self.deliver(
            {name: {t: cell for t, cell in self.values(name).items() if not last - count < t <= last}},
            "snapshot",
        )

    @rule(data=st.data())
    def send_a_file_again_as_a_new_release(self, data):
        content, mode, *_ = data.draw(st.sampled_from(self.files))
        self.deliver(content, mode)

    @rule(data=st.data())
    def repeat_a_stored_release(self, data):
        text, mode, at = data.draw(st.sampled_from(self.stored))
        assert self.office.ingest(text, at, mode).is_repeat

    @rule()
    def late_release_is_refused(self):
        with pytest.raises(tw.InputError, match="before the newest release"):
            self.office.ingest("period,a\n2010-01,-1\n", "2019-12-31")

    @rule(lose_packed_states=st.booleans())
    def restart(self, lose_packed_states):
        if lose_packed_states:
            self.office.execute("DELETE FROM tw_head")
        self.office.configure(f"{CHANNEL}[defaults]\nlength = {self.length}")
        assert self.office.pipeline.apply_settings("d") is None

    @precondition(lambda self: len(self.files) % 3 == 0)
    @rule(seed=SEEDS)
    def restart_with_another_length(self, seed):
        self.length, news = 22 - self.length, []
        self.office.configure(f"{CHANNEL}[defaults]\nlength = {self.length}")
        self.office.pipeline.apply_settings("d")
        for name in self.series:
            self.update(name, self.values(name), news)
        self.heard += [sorted(news)] if news else []
        self.deliver({"a": self.grown("a", 1, seed)})

    # What must hold.

    def check_state(self, frame, expected):
        for name, (values, trend) in expected.items():
            own = frame[frame["series"] == name].astype(object)
            own = own.where(own.notna(), None)
            assert own["period"].is_unique
            cells = {(pd.Period(row.period, "M") - FIRST).n: row for row in own.itertuples()}
            assert set(cells) == set(values) | set(trend)
            assert {t: (row.value, row.status) for t, row in cells.items() if row.value is not None} == values
            assert {t: row.trend for t, row in cells.items() if row.trend is not None} == pytest.approx(
                trend, rel=1e-9
            )
        assert set(frame["series"]) <= set(expected)

    def past_is_intact(self):
        for at, expected in self.snapshots.items():
            self.check_state(self.office.store.as_of("d", at), expected)

    @invariant()
    def present_agrees(self):
        self.check_state(self.office.store.sql("SELECT * FROM latest"), self.snapshots[self.time])

    @invariant()
    def history_agrees(self):
        rows = self.office.rows
        vintages = rows("SELECT release_id, series, last_period, problem FROM vintages ORDER BY release_id")
        for name in self.series:
            stored = [
                (last and str(last), problem is None)
                for _, series, last, problem in vintages
                if series == name
            ]
            assert stored == [vintage[1:] for vintage in self.vintages if vintage[0] == name]
        revisions = rows(
            "SELECT series, period, old_value, new_value FROM revisions WHERE measure = 'observation'"
        )
        assert sorted(((a, str(b), c, d) for a, b, c, d in revisions), key=str) == sorted(
            self.revisions, key=str
        )

        def release_of(count):
            """The release that made the model's count-th vintage."""
            return vintages[count - 1][0]

        events = rows("SELECT series, period, kind, event, release_id FROM turning_point_events")
        assert sorted((a, str(b), *rest) for a, b, *rest in events) == sorted(
            (*e[:4], release_of(e[4])) for e in self.events
        )
        times = dict(rows("SELECT release_id, released_at FROM releases"))
        turns = rows(
            "SELECT series, period, kind, state, flagged_at FROM turning_points WHERE state <> 'expected'"
        )
        assert sorted((a, str(b), *rest) for a, b, *rest in turns) == sorted(
            (name, day(turn.period), turn.kind, turn.state, times[release_of(turn.flagged_in)])
            for name, series in self.series.items()
            for turn in series.turns
        )

    @invariant()
    def alerts_agree(self):
        messages = [message["data"]["events"] for message in self.office.messages()]
        assert [
            sorted((e["series"], e["period"], e["kind"], e["event"]) for e in events) for events in messages
        ] == self.heard


@pytest.mark.slow
def test_store_follows_the_model(new_url, tmp_path, pytestconfig):
    examples = 40 if pytestconfig.getoption("everywhere") else 12
    # Shrinking a failure would take many minutes.
    run_state_machine_as_test(
        lambda: Machine(new_url(), tmp_path),
        settings=settings(max_examples=examples, stateful_step_count=25, phases=[Phase.generate]),
    )
