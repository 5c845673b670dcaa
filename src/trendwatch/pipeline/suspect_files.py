"""Acts on a file that is probably wrong: refuses it in a strict dataset, and otherwise starts an incident.

The incident ``suspect_release`` starts and clears at the ``ingested_at`` of the release that causes that.
A retraction finds a release's incidents by that time.
"""

from collections.abc import Sequence
from datetime import datetime

from trendwatch._errors import InputError
from trendwatch._times import now
from trendwatch.alerts.messages import queue_incident
from trendwatch.config.loader import Config
from trendwatch.pipeline.changes import FileChanges
from trendwatch.pipeline.doubts import Doubt, find_doubts
from trendwatch.pipeline.result import IngestResult, Suspicion
from trendwatch.pipeline.series_notices import series_notices, suggest_new_codes
from trendwatch.storage import incidents
from trendwatch.storage.incidents import Incident, StoredIncident
from trendwatch.storage.release_writer import Release, ReleaseWriter

_EVENT = "suspect_release"

# The incident concerns the dataset, whichever source brought the file, and outlasts that source.
_NO_SOURCE = ""


def check_file(writer: ReleaseWriter, config: Config, changes: FileChanges, result: IngestResult) -> None:
    """Judge a file whose releases are stored but not committed. A refusal raises an InputError."""
    assert changes.last is not None
    options = changes.last.incoming.options
    open_incidents = incidents.find(writer.connection, writer.dataset, _EVENT, cleared_at=None)
    suspect_since = min((stored.started_at for stored in open_incidents), default=None)
    doubts = find_doubts(writer, config, changes, result, suspect_since)
    if doubts and writer.dataset in config.strict_datasets and not options.force:
        suggestion = suggest_new_codes(writer, changes)
        raise InputError(
            f"{_describe(result, doubts).full}. Dataset {writer.dataset} is strict, so the file is refused. "
            "If it is right, ingest it with --force, or set force = true for its source"
            + (f". Its series {suggestion}" if suggestion else "")
        )
    result.notices += series_notices(writer, result.releases[-1], changes, result.source)

    if doubts:
        result.suspicion = _describe(result, doubts)
        # A source's replies all have one name, and one message says that they are suspect.
        is_reported = any(stored.incident.subject == result.source for stored in open_incidents)
        if not (options.is_polled and is_reported):
            incident = Incident(writer.dataset, _EVENT, _NO_SOURCE, result.source, result.suspicion.public)
            _start(writer, config, incident, min(doubt.release.ingested_at for doubt in doubts))
    elif changes.first_change:
        for stored in open_incidents:
            _clear(writer, config, stored, changes.first_change.ingested_at)


def undo_incidents(writer: ReleaseWriter, config: Config, retracted: Release) -> None:
    """Clear the incident that a retracted release started, and start again those that it cleared."""
    for stored in incidents.find(writer.connection, writer.dataset, _EVENT, cleared_at=None):
        if stored.started_at == retracted.ingested_at:
            _clear(writer, config, stored, now())
    for stored in incidents.find(writer.connection, writer.dataset, _EVENT, cleared_at=retracted.ingested_at):
        _start(writer, config, stored.incident, stored.started_at)


def _describe(result: IngestResult, doubts: Sequence[Doubt]) -> Suspicion:
    full = f"{result.source} {'; it '.join(doubt.text for doubt in doubts)}"
    release = result.releases[-1]
    if not release.is_embargoed:
        return Suspicion(full, public=full)
    until = release.end_of_embargo
    public = f"{result.source} is under embargo until {until}, and so is the reason for doubting it"
    return Suspicion(full, public)


def _start(writer: ReleaseWriter, config: Config, incident: Incident, at: datetime) -> None:
    incidents.start(writer.connection, incident, at)
    queue_incident(writer.connection, incident, "started", config)


def _clear(writer: ReleaseWriter, config: Config, stored: StoredIncident, at: datetime) -> None:
    incidents.clear(writer.connection, stored.id, at)
    queue_incident(writer.connection, stored.incident, "cleared", config)
