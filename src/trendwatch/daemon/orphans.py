"""Clears orphans: incidents that nothing else would clear, because their source is no longer configured.

A source that was mended by changing its table has a new key, and so leaves orphans too.
"""

from trendwatch.config.loader import Config
from trendwatch.daemon import incidents
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.storage.incidents import Incident, open_incidents
from trendwatch.storage.locks import DaemonLocks


def watched_names(config: Config) -> set[str]:
    """Return the keys of the sources, and the expected datasets. A daemon looks after their incidents."""
    return {source.key for source in config.sources}.union(config.expected_datasets())


class OrphanClearer:
    """Clears the incidents that no running daemon looks after.

    The first call of ``clear`` does so at once. Later calls clear only what the previous call also found,
    since a daemon with other sources may merely be restarting.
    """

    def __init__(self, pipeline: Pipeline, locks: DaemonLocks) -> None:
        self._pipeline = pipeline
        self._locks = locks
        self._previous_orphans: set[Incident] | None = None

    def clear(self) -> None:
        self._locks.watch(watched_names(self._pipeline.config))
        with self._pipeline.database.reading() as connection:
            names = {incident: _watched_name(incident) for incident in open_incidents(connection).values()}
        unwatched = self._locks.find_unwatched({name for name in names.values() if name})
        orphans = [incident for incident, name in names.items() if name in unwatched]
        for incident in orphans:
            if self._previous_orphans is None or incident in self._previous_orphans:
                incidents.clear_orphan(self._pipeline, incident)
        self._previous_orphans = set(orphans)


def _watched_name(incident: Incident) -> str | None:
    """Return what a daemon must watch to clear an incident, or None if that does not depend on a source."""
    if incident.event == "overdue":
        return incident.dataset
    if incident.event in ("source_failing", "file_rejected"):
        return incident.source_key
    return None
