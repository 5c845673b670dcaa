"""Finds the stored series that a file delivers under other names, so that each goes on being fed.

Nothing is remembered: every file is matched afresh, by these steps.

1. A series takes a name that the store has for it alone, or that `trendwatch rename` gave it.
   Otherwise it keeps its own name if that is stored.
2. For each of the others, ``similar_names`` lists the stored series that are left and may be it.
3. ``resemblance`` drops those that titles, units and values do not confirm.
4. If several remain, the one that was fed last is taken. If that leaves a doubt, or if two delivered series
   claim one stored series equally well, the series is kept apart, with a notice.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from trendwatch.pipeline.name_lists import name_some
from trendwatch.pipeline.resemblance import Fit, Resemblance
from trendwatch.pipeline.similar_names import Match, SimilarNames
from trendwatch.readers.contents import Contents
from trendwatch.readers.delivery import Delivery, Edit
from trendwatch.readers.options import ReadOptions
from trendwatch.readers.series_keys import SeriesKey, key_from_name, name_as_key, split_name
from trendwatch.storage.release_writer import ReleaseWriter
from trendwatch.storage.series_names import fed_last, last_file, stored_names

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Renaming:
    """The names under which a file's series are stored, where they are not the file's."""

    names: Mapping[str, str] = field(default_factory=dict)
    notices: Sequence[str] = ()
    stored_names: Collection[str] = ()

    def apply(self, delivery: Delivery) -> Delivery:
        """Return a delivery that calls its series, and those that it deletes, as the store does."""
        if delivery.edits:
            delivery = replace(delivery, edits=list(map(self._widen, delivery.edits)))
        if not self.names:
            return delivery
        return replace(
            delivery,
            names=[self._rename(name) for name in delivery.names],
            titles=self._rename_keys(delivery.titles),
            units=self._rename_keys(delivery.units),
            bases=self._rename_keys(delivery.bases),
            dataflows=self._rename_keys(delivery.dataflows),
            year_starts=self._rename_keys(delivery.year_starts),
            numberings=self._rename_keys(delivery.numberings),
            in_logs=frozenset(map(self._rename, delivery.in_logs)),
        )

    def _widen(self, edit: Edit) -> Edit:
        """Make an edit cover the series that have its keys, but are stored under other names."""
        pattern = edit.pattern
        names = [re.escape(name) for key, name in self._other_names if pattern.fullmatch(key)]
        if not names:
            return edit
        # Where a key is stored under another name, a stored series that is called by the key is another one.
        others = "".join(f"(?!{re.escape(key)}$)" for key in self.names if pattern.fullmatch(key))
        return edit._replace(pattern=re.compile("|".join([f"{others}(?:{pattern.pattern})", *names])))

    @cached_property
    def _other_names(self) -> list[tuple[str, str]]:
        """Pairs of a key as SDMX writes it, and a stored name that differs from it."""
        pairs = [(name_as_key(name), name) for name in sorted(self.stored_names)]
        return [(key, name) for key, name in (*self.names.items(), *pairs) if key != name]

    def _rename(self, name: str) -> str:
        return self.names.get(name, name)

    def _rename_keys(self, by_name: Mapping[str, _Item]) -> dict[str, _Item]:
        return {self._rename(name): item for name, item in by_name.items()}


class _Matches(NamedTuple):
    """Each maps the name of a delivered series to that of a stored one."""

    accepted: dict[str, str]
    rejected: dict[str, str]


def identify_series(writer: ReleaseWriter, contents: Contents, options: ReadOptions) -> Renaming:
    """Match the series of a file with those of a dataset. No two are given the same name."""
    names = [name for part in contents.parts for name in part.observations.names]
    delivered = dict.fromkeys([*names, *contents.keys])
    stored = stored_names(writer)
    renamed = _find_renamed(writer, delivered, stored)
    if options.series_name or not stored:
        return Renaming(renamed)
    keys = dict(contents.keys)
    if not options.key_columns:
        unknown = (name for name in names if name not in stored and name not in keys)
        keys |= {name: key for name in unknown if (key := key_from_name(name))}

    resemblance = Resemblance(writer, contents)
    fed = _find_preferred_names(keys, stored, delivered) | renamed
    separated = _separate_siblings(keys, stored, fed, resemblance)
    open_keys = {name: key for name, key in keys.items() if name not in stored and name not in fed}
    unclaimed = stored.difference(delivered, fed.values()) if open_keys else set()
    matches = _match_similar_names(writer, open_keys, unclaimed, resemblance)
    fed |= matches.accepted

    new_names = [name for name in names if name not in stored and name not in fed]
    restyled = _join_with_commas(new_names, keys, stored)
    notices = [
        *_feeding_notices(writer, fed, contents.source),
        *_separation_notices(matches.rejected | {name: name for name in separated}, separated),
        *_style_notices([name for name in new_names if name not in restyled | matches.rejected], fed),
    ]
    return Renaming(
        fed | separated | restyled, [f"{contents.source}: {notice}" for notice in notices], stored
    )


def _find_renamed(writer: ReleaseWriter, delivered: Collection[str], stored: set[str]) -> dict[str, str]:
    """Return the present name of each series that comes under a former one, and under no other."""
    if stored.issuperset(delivered):
        return {}
    present_names = {former: name for name, formers in writer.former_names.items() for former in formers}
    by_present_name = {
        name: former
        for former, name in present_names.items()
        if former in delivered and former not in stored and name not in delivered
    }
    return {former: name for name, former in by_present_name.items()}


def _find_preferred_names(
    keys: Mapping[str, SeriesKey], stored: set[str], delivered: Collection[str]
) -> dict[str, str]:
    """Return the stored names that stand for one series alone, where its own name may be a sibling's."""
    with_dataflows = {split_name(name): name for name in sorted(name for name in stored if ":" in name)}
    series_by_target: dict[str, list[str]] = defaultdict(list)
    for name, key in keys.items():
        candidates = key.preferred_names
        if with_dataflows and key.dataflow and name not in key.identifiers:
            candidates = (with_dataflows.get((key.dataflow, *key.codes), ""), *candidates)
        for candidate in candidates:
            if candidate in stored and candidate not in delivered:
                series_by_target[candidate].append(name)
                break
    return {names[0]: target for target, names in series_by_target.items() if len(names) == 1}


def _separate_siblings(
    keys: Mapping[str, SeriesKey], stored: set[str], fed: Collection[str], resemblance: Resemblance
) -> dict[str, str]:
    """Return the full name of each series that has the short name of a stored one, and is another."""
    restated = [
        name
        for name, key in keys.items()
        if key.full_name and name in stored and name not in fed and resemblance.is_restated(name, key)
    ]
    resemblance.load(restated)
    return {
        name: keys[name].full_name
        for name in restated
        if resemblance.fit(name, name) < Fit.NOTHING_TO_COMPARE and keys[name].full_name not in keys
    }


def _match_similar_names(
    writer: ReleaseWriter, keys: Mapping[str, SeriesKey], unclaimed: set[str], resemblance: Resemblance
) -> _Matches:
    similar_names = SimilarNames(unclaimed)
    candidates = {name: matches for name, key in keys.items() if (matches := similar_names.find(key))}
    resemblance.load(
        {name for matches in candidates.values() for name, match in matches.items() if match < Match.CERTAIN}
    )
    confirmed = {name: _surest(name, matches, resemblance) for name, matches in candidates.items()}

    def strength(name: str, stored_name: str) -> tuple[Match, Fit]:
        match = candidates[name][stored_name]
        return match, Fit.EQUAL if match is Match.CERTAIN else resemblance.fit(name, stored_name)

    claimants: dict[str, list[str]] = defaultdict(list)
    for name, newest in fed_last(writer, confirmed).items():
        if keys[name].former_name in newest:
            newest = [keys[name].former_name]
        if len(newest) > 1:
            newest = _strongest({stored_name: strength(name, stored_name) for stored_name in newest})
        if len(newest) == 1:
            claimants[newest[0]].append(name)

    accepted = {}
    for stored_name, names in claimants.items():
        if len(names) > 1:
            names = _strongest({name: strength(name, stored_name) for name in names})
        if len(names) == 1:
            accepted[names[0]] = stored_name

    # A stored series that one delivered series is shown to be leaves no doubt about the others.
    taken = set(accepted.values())
    doubts = {name: matches.keys() - taken for name, matches in candidates.items() if name not in accepted}
    return _Matches(
        accepted, {name: min(stored_names) for name, stored_names in doubts.items() if stored_names}
    )


def _surest(name: str, matches: Mapping[str, Match], resemblance: Resemblance) -> list[str]:
    """Return those of the confirmed stored names that match best."""
    confirmed = {
        stored_name: match
        for stored_name, match in matches.items()
        if resemblance.confirms(name, stored_name, match)
    }
    best = max(confirmed.values(), default=None)
    return [stored_name for stored_name, match in confirmed.items() if match is best]


def _strongest(strengths: Mapping[str, tuple[Match, Fit]]) -> list[str]:
    best = max(strengths.values())
    return [name for name, strength in strengths.items() if strength == best]


def _join_with_commas(
    new_names: list[str], keys: Mapping[str, SeriesKey], stored: set[str]
) -> dict[str, str]:
    """Name new series as version 0.1 named those of Eurostat's TSV, if all others of their length are so."""
    codes_by_name = {
        name: keys[name].codes for name in new_names if name in keys and keys[name].has_dimensions
    }
    if not codes_by_name:
        return {}
    comma_counts = {name.count(",") for name in stored if " " not in name}
    counts = comma_counts - {name.count(".") for name in stored} - {0}
    restyled = {
        name: ",".join(codes)
        for name, codes in codes_by_name.items()
        if len(codes) - 1 in counts and name == ".".join(codes)
    }
    return {name: with_commas for name, with_commas in restyled.items() if with_commas not in stored}


def _feeding_notices(writer: ReleaseWriter, fed: Mapping[str, str], source: str) -> list[str]:
    """Say that series keep their stored names, but only after an upgrade or a change of format."""
    if not fed:
        return []
    stored_name = next(iter(fed.values()))
    previous = last_file(writer, stored_name)
    if previous and not previous.is_from_schema_0001 and _suffix(previous.source) == _suffix(source):
        return []
    return [f"{name_some(next(iter(fed)), len(fed))} is stored as {stored_name}, and keeps that name"]


def _separation_notices(stored_by_name: Mapping[str, str], full_names: Mapping[str, str]) -> list[str]:
    if not stored_by_name:
        return []
    names = [full_names.get(name, name) for name in stored_by_name]
    stored_name = next(iter(stored_by_name.values()))
    return [
        f"{name_some(names[0], len(names))} is kept apart from the stored series {stored_name}, "
        "since titles and values do not show that they are one; "
        "check that the patterns in the configuration cover both"
    ]


def _style_notices(new_names: list[str], fed: Mapping[str, str]) -> list[str]:
    """Warn that patterns written for the stored names may miss the new ones."""
    if not new_names or not fed:
        return []
    return [
        f"{name_some(new_names[0], len(new_names))} is new, "
        f"and is not named in the style of {next(iter(fed.values()))}; "
        "check that the patterns in the configuration cover both"
    ]


def _suffix(source: str) -> str:
    """Return the suffix of a file's name if it tells a format. The end of an address may be any code."""
    suffix = PurePath(source).suffix
    return suffix if suffix[1:].isalpha() else ""
