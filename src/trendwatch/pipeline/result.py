"""What a file did, in figures and in words."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from trendwatch._arrays import differs
from trendwatch._times import iso
from trendwatch._turns import Event
from trendwatch.readers.contents import Contents
from trendwatch.storage.release_writer import Release, VintageBatch

# `status` lists them all.
_PROBLEMS_NAMED = 5
_NOTICES_SHOWN = 50

logger = logging.getLogger(__name__)


@dataclass
class IngestResult:
    dataset: str
    source: str
    contents: Contents | None = None
    releases: list[Release] = field(default_factory=list)
    repeats: int = 0
    frequencies: dict[str, int] = field(default_factory=dict)
    vintages: int = 0
    new_settings: int = 0
    alerts: int = 0
    values: Counter[str] = field(default_factory=Counter)
    turns: Counter[str] = field(default_factory=Counter)
    anomalies: Counter[str] = field(default_factory=Counter)
    problems: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    @property
    def release(self) -> Release | None:
        return self.releases[-1] if self.releases else None

    @property
    def is_repeat(self) -> bool:
        return bool(self.repeats and not self.releases)

    @property
    def embargo(self) -> str | None:
        """All that may be said of it, if it is under one."""
        if self.release and self.release.is_embargoed:
            return f"{self.dataset}: a release is held under embargo until {iso(self.release.released_at)}"
        return None

    def log(self) -> None:
        logger.info("%s", (embargo := self.embargo) or self.summary())
        for warning in [] if embargo else self.warnings():
            logger.warning("%s", warning)

    def count(self, vintages: VintageBatch, names: Sequence[str]) -> None:
        old, new = vintages.old.values, vintages.new.values
        changed = differs(old, new)
        added, withdrawn = int(np.isnan(old[changed]).sum()), int(np.isnan(new[changed]).sum())
        self.vintages += len(names)
        self.new_settings += sum("settings" in cause for cause in vintages.causes)
        self.values.update(new=added, revised=int(changed.sum()) - added - withdrawn, withdrawn=withdrawn)
        self.turns.update(
            {
                str(event.name).lower(): np.count_nonzero(vintages.turn_changes["events"] & event)
                for event in Event
            }
        )
        self.anomalies.update(event.decode() for event in vintages.anomalies["event"].tolist())
        for name in self.problems.keys() & set(names):
            del self.problems[name]
        self.problems |= {names[row]: problem for row, problem in vintages.problems.items()}

    def summary(self, verb: str = "stored") -> str:
        if self.is_repeat:
            return f"{self.dataset}: {self.source} is already stored"
        if not (self.release and self.vintages):
            return f"{self.dataset}: {self.source} changes nothing"
        parts = [f"{self.vintages:,} series updated"]
        first, last = (iso(self.releases[at].released_at.replace(microsecond=0)) for at in (0, -1))
        when = f"as of {last}"
        if len(self.releases) > 1:
            when, parts = (
                f"as {len(self.releases):,} releases from {first} to {last}",
                [f"{self.vintages:,} vintages"],
            )
        if self.repeats:
            parts.append(f"{self.repeats:,} releases were already stored")
        if self.new_settings:
            parts.append(f"settings changed for {self.new_settings:,}")
        for name, counts in (("values", +self.values), ("turns", +self.turns)):
            if counts:
                parts.append(f"{name}: " + ", ".join(f"{count:,} {what}" for what, count in counts.items()))
        parts += [f"{event.replace('_', ' ')}s: {count:,}" for event, count in self.anomalies.items()]
        if self.alerts:
            parts.append(f"alerts queued: {self.alerts}")
        return f"{self.dataset}: {verb} {self.source} {when}; {'; '.join(parts)}"

    def warnings(self) -> list[str]:
        problems = [
            f"{self.dataset}/{name} has no trend: {problem}" for name, problem in self.problems.items()
        ]
        if (more := len(problems) - _PROBLEMS_NAMED) > 0:
            problems[_PROBLEMS_NAMED:] = [
                f"{more:,} more series have no trend; `trendwatch status` lists them"
            ]
        notices = list(dict.fromkeys(self.notices))
        if (more := len(notices) - _NOTICES_SHOWN) > 0:
            notices[_NOTICES_SHOWN:] = [f"and {more:,} more notices"]
        return [f"{self.dataset}: {notice}" for notice in notices] + problems
