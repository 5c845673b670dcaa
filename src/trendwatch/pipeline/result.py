"""What a file, a retraction or a change of settings did to the store, in figures and in words."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from trendwatch._arrays import differs
from trendwatch._times import iso
from trendwatch._turns import Event
from trendwatch.readers.contents import Contents
from trendwatch.storage.release_writer import Release, VintageBatch

# Warnings name this many series without a trend. `trendwatch status` lists them all.
_MAX_PROBLEMS_NAMED = 5

# A file of many releases could otherwise fill the log with notices.
_MAX_NOTICES_SHOWN = 50

logger = logging.getLogger(__name__)


class Suspicion(NamedTuple):
    """Why a file is probably wrong."""

    full: str
    public: str  # The same text, or one without the reason if the release is under embargo.


@dataclass
class IngestResult:
    """Counts what the pipeline stores, and reports it to the user."""

    dataset: str
    source: str  # The name of the file, or of what stood in for one.
    contents: Contents | None = None
    releases: list[Release] = field(default_factory=list)
    repeats: int = 0  # Releases that were skipped, because they were already stored.
    frequencies: dict[str, int] = field(default_factory=dict)
    vintages: int = 0
    new_settings: int = 0  # Vintages whose settings changed.
    alerts: int = 0
    values: Counter[str] = field(default_factory=Counter)  # By new, revised and withdrawn.
    turns: Counter[str] = field(default_factory=Counter)  # By event.
    anomalies: Counter[str] = field(default_factory=Counter)  # By event.
    problems: dict[str, str] = field(default_factory=dict)  # Why a series' newest vintage has no trend.
    notices: list[str] = field(default_factory=list)
    suspicion: Suspicion | None = None
    further_contents: list[Contents] = field(default_factory=list)  # Of the other files that came with it.
    hold_reason: str = ""
    replayed: int = 0  # The stored releases that a backfill computed again.

    @property
    def release(self) -> Release | None:
        """The last release that was stored."""
        return self.releases[-1] if self.releases else None

    @property
    def is_repeat(self) -> bool:
        """Whether the file holds nothing but releases that were already stored."""
        return self.repeats > 0 and not self.releases

    @property
    def embargo(self) -> str | None:
        """The only line that may be shown if the last release is under embargo, and otherwise None."""
        if self.release and self.release.is_embargoed:
            return describe_hold(self.dataset, self.release, self.hold_reason)
        return None

    def suspect_warning(self, *, preview: bool = False) -> str | None:
        """Return the warning on a file that is probably wrong. Under embargo, only a preview says why."""
        if self.suspicion is None:
            return None
        reason = self.suspicion.full if preview else self.suspicion.public
        return (
            f"{self.dataset}: suspect release: {reason}. If it is wrong, `trendwatch retract` takes it back"
        )

    def count(self, vintages: VintageBatch, names: Sequence[str]) -> None:
        """Add a batch of stored vintages to the counts."""
        self.vintages += len(names)
        self.new_settings += sum("settings" in cause for cause in vintages.causes)
        self._count_values(vintages)
        for event in Event:
            self.turns[str(event.name).lower()] += int(
                np.count_nonzero(vintages.turn_changes["events"] & event)
            )
        self.anomalies.update(event.decode() for event in vintages.anomalies["event"].tolist())

        # A series may get its trend in a later release of the same file.
        for name in self.problems.keys() & set(names):
            del self.problems[name]
        for row, problem in vintages.problems.items():
            self.problems[names[row]] = problem

    def log(self) -> None:
        """Log the summary and the warnings. Of a release under embargo, log nothing that it holds."""
        embargo = self.embargo
        logger.info("%s", embargo or self.summary())
        if self.suspicion:
            logger.warning("%s", self.suspect_warning())
        if not embargo:
            for warning in self.warnings():
                logger.warning("%s", warning)

    def summary(self, verb: str = "stored") -> str:
        """Say in one line what was stored."""
        if self.is_repeat:
            return f"{self.dataset}: {self.source} is already stored"
        if not (self.releases and (self.vintages or self.replayed)):
            return f"{self.dataset}: {self.source} changes nothing"

        first = _to_the_second(self.releases[0])
        last = _to_the_second(self.releases[-1])
        if len(self.releases) > 1:
            when = f"as {len(self.releases):,} releases from {first} to {last}"
            extent = f"{self.vintages:,} vintages"
        else:
            when = f"as of {last}"
            extent = f"{self.vintages:,} series updated"
        details = "; ".join([extent, *self._details()])
        return f"{self.dataset}: {verb} {self.source} {when}; {details}"

    def warnings(self) -> list[str]:
        """Return the distinct notices, and then the series without a trend."""
        notices = list(dict.fromkeys(self.notices))
        notices = _shorten(notices, _MAX_NOTICES_SHOWN, "and {:,} more notices")
        problems = [f"{self.dataset}/{name} has no trend: {reason}" for name, reason in self.problems.items()]
        problems = _shorten(
            problems, _MAX_PROBLEMS_NAMED, "{:,} more series have no trend; `trendwatch status` lists them"
        )
        return [f"{self.dataset}: {notice}" for notice in notices] + problems

    def _count_values(self, vintages: VintageBatch) -> None:
        is_changed = differs(vintages.old.values, vintages.new.values)
        added = int(np.isnan(vintages.old.values[is_changed]).sum())
        withdrawn = int(np.isnan(vintages.new.values[is_changed]).sum())
        revised = int(is_changed.sum()) - added - withdrawn
        self.values.update(new=added, revised=revised, withdrawn=withdrawn)

    def _details(self) -> list[str]:
        """Put each count that is not zero into words."""
        details = []
        if self.repeats:
            details.append(f"{self.repeats:,} releases were already stored")
        if self.replayed:
            details.append(f"later releases computed again: {self.replayed:,}")
        if self.new_settings:
            details.append(f"settings changed for {self.new_settings:,}")
        for subject, counts in (("values", self.values), ("turns", self.turns)):
            parts = [f"{count:,} {kind}" for kind, count in counts.items() if count]
            if parts:
                details.append(f"{subject}: {', '.join(parts)}")
        for event, count in self.anomalies.items():
            details.append(f"{event.replace('_', ' ')}s: {count:,}")
        if self.alerts:
            details.append(f"alerts queued: {self.alerts}")
        return details


def describe_hold(dataset: str, release: Release, reason: str = "") -> str:
    """Return all that may be said in public of a held release."""
    line = f"{dataset}: a release is held under embargo until {release.end_of_embargo}"
    return f"{line}, {reason}" if reason else line


def _to_the_second(release: Release) -> str:
    return iso(release.released_at.replace(microsecond=0))


def _shorten(lines: list[str], limit: int, remainder_template: str) -> list[str]:
    """Keep the first lines, and replace the others by one line that counts them."""
    if len(lines) <= limit:
        return lines
    return [*lines[:limit], remainder_template.format(len(lines) - limit)]
