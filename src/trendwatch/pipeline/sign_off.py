"""Tells the channels that a release awaits sign-off, by an incident that lasts as long as that."""

import shlex

from trendwatch._times import now
from trendwatch.alerts.messages import queue_incident
from trendwatch.config.loader import Config
from trendwatch.storage import incidents
from trendwatch.storage.incidents import Incident
from trendwatch.storage.release_writer import ReleaseWriter

_EVENT = "awaiting_sign_off"


def report_sign_off(writer: ReleaseWriter, config: Config) -> None:
    """Start or clear the dataset's incident, as its newest release requires."""
    newest = writer.newest_release()
    is_awaiting = newest is not None and newest.needs_sign_off
    open_incidents = incidents.find(writer.connection, writer.dataset, _EVENT, cleared_at=None)
    if is_awaiting and not open_incidents:
        name = shlex.quote(writer.dataset)
        detail = f"read `trendwatch report {name} --preview`, and then run `trendwatch publish {name}`"
        incident = Incident(writer.dataset, _EVENT, source_key="", subject=writer.dataset, detail=detail)
        incidents.start(writer.connection, incident, now())
        queue_incident(writer.connection, incident, "started", config)
    if not is_awaiting:
        for stored in open_incidents:
            incidents.clear(writer.connection, stored.id, now())
            queue_incident(writer.connection, stored.incident, "cleared", config)
