"""Counts the real releases that the check for a new base refuses, and the made splices that it catches.

    python -m tests.pipeline.real_splices FOLDER

Each release is compared with the whole release before it. The detector is called without a store, for speed.
The files are read by pandas, not by our reader.
"""

import sys
from collections import Counter
from itertools import pairwise
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pandas as pd

from trendwatch.pipeline.rebasing import RebasingDetector

CUTS = (1, 2, 3, 6, 12, 24)


class Update(NamedTuple):
    """A release and the one before it, with a row for each series and a column for each period."""

    label: str
    names: np.ndarray
    old: np.ndarray
    new: np.ndarray

    def take(self, rows):
        return Update(self.label, self.names[rows], self.old[rows], self.new[rows])

    def cut(self, periods):
        """Return the last periods of the release, with NaN before them."""
        values = self.new.copy()
        values[:, :-periods] = np.nan
        return values


def make_update(label, names, old, new):
    stop = np.flatnonzero(~np.isnan(new).all(axis=0))[-1] + 1
    has_values = ~np.isnan(new).all(axis=1)
    return Update(label, np.array(names), old[:, :stop], new[:, :stop]).take(has_values)


def fred_updates(folder, since="1999", until="2022"):
    table = pd.read_parquet(folder / "vintages/fred-md.parquet")
    rows, names = pd.factorize(table["series"], sort=True)
    columns, periods = pd.factorize(table["period"], sort=True)
    values = table["value"].to_numpy()

    def vintage(time):
        stands = ((table["valid_from"] <= time) & ~(table["valid_to"] <= time)).to_numpy()
        panel = np.full((len(names), len(periods)), np.nan)
        panel[rows[stands], columns[stands]] = values[stands]
        return panel

    for before, time in pairwise(sorted(table["valid_from"].unique())):
        label = f"{time:%Y-%m}"
        if since <= label < until:
            yield make_update(label, names, vintage(before), vintage(time))


def insee_updates(folder):
    for before, path in pairwise(sorted(folder.glob("insee/*/*.csv"))):
        if before.parent == path.parent:
            old, new = (pd.read_csv(file, index_col=0) for file in (before, path))
            old, new = old.rename(index="{:.2f}".format).align(new.rename(index="{:.2f}".format))
            yield make_update(
                f"{path.parent.name} {path.stem}", new.columns, old.T.to_numpy(float), new.T.to_numpy(float)
            )


def refused_series(update, delivered, *, snapshot=False):
    """Return the names of the series for which these values would be refused."""
    is_delivered = ~np.isnan(delivered)
    merged = delivered if snapshot else np.where(is_delivered, delivered, update.old)
    detector = RebasingDetector()
    detector.add(
        SimpleNamespace(
            names=update.names.tolist(),
            stored=SimpleNamespace(values=update.old),
            merged=SimpleNamespace(values=merged),
            is_delivered=is_delivered,
        )
    )
    spliced = [series for series in detector.rebased() if series.is_spliced]
    return [series.name for series in spliced + detector.stepped()]


def hides_rebasing(update, delivered, names):
    """Tell whether the whole release moves a series by over 2% in the three periods before these values.

    A release that lacks those periods itself is judged by its first three.
    """
    for row in np.flatnonzero(np.isin(update.names, names)):
        ratios = update.new[row] / np.where(update.old[row] == 0, np.nan, update.old[row])
        left_out = ratios[np.isnan(delivered[row]) & ~np.isnan(ratios)]
        seam = left_out[-3:] if left_out.size else ratios[~np.isnan(ratios)][:3]
        if abs(np.median(seam) - 1) > 0.02:
            return True
    return False


def judge_genuine(update):
    """Yield each form of a release that is refused, with whether that is right, and the series."""
    forms = {"snapshot": update.new, "merge": update.new} | {f"last {n}": update.cut(n) for n in CUTS}
    for form, delivered in forms.items():
        names = refused_series(update, delivered, snapshot=form == "snapshot")
        if names:
            yield form, hides_rebasing(update, delivered, names), names


def made_splices(update, periods, random):
    """Yield each kind of splice in the last periods of a release, and whether it is refused."""
    count = len(update.names)
    own_factors = np.exp(random.uniform(np.log(0.7), np.log(1.3), (count, 1)))
    for kind, factor in {"0.8": 0.8, "0.95": 0.95, "1.1": 1.1, "1000": 1000, "own": own_factors}.items():
        yield kind, bool(refused_series(update, update.cut(periods) * factor))
    for size in (3, 1):
        few = update.take(random.permutation(count)[:size])
        yield f"0.8, {size} series", bool(refused_series(few, few.cut(periods) * 0.8))
    whole = np.where(np.isnan(update.cut(periods)), update.new, update.new * 0.8)
    yield "0.8, in the whole file", bool(refused_series(update, whole, snapshot=True))


def report(title, updates):
    random = np.random.default_rng(0)
    refusals = Counter()
    caught = {}
    print(f"\n{title}")
    for update in updates:
        refusals["releases"] += 1
        for form, is_right, names in judge_genuine(update):
            refusals[f"{form}: {'hides a rebasing' if is_right else 'FALSE'}"] += 1
            if not is_right:
                print(f"  falsely refused: {update.label}, {form}, {names}")
        if not refused_series(update, update.cut(24)):
            for periods in CUTS:
                for kind, is_refused in made_splices(update, periods, random):
                    caught.setdefault(kind, {}).setdefault(periods, []).append(is_refused)
    print(pd.Series(refusals).sort_index().to_string())
    print("Percentage of made splices refused, by the number of periods:")
    print(pd.DataFrame(caught).map(lambda outcomes: round(100 * np.mean(outcomes))).T)


if __name__ == "__main__":
    data = Path(sys.argv[1])
    report("INSEE", insee_updates(data))
    report("FRED-MD before 2010", fred_updates(data, until="2010"))
    report("FRED-MD from 2010", fred_updates(data, since="2010"))
