"""Starts and clears the incidents that concern single series of a source.

Each series has an incident of its own, so that the channels hear of a second one while the first still fails.
"""

from collections.abc import Mapping

from trendwatch._times import now
from trendwatch.alerts.messages import queue_incident
from trendwatch.pipeline.ingest import Pipeline
from trendwatch.sources import Source
from trendwatch.storage import incidents as stored_incidents
from trendwatch.storage.incidents import Incident


def replace_incidents(pipeline: Pipeline, source: Source, event: str, details: Mapping[str, str]) -> None:
    """Make those of the series in ``details`` the source's only open incidents of one type."""
    wanted = {f"{source.address} ({series})": detail for series, detail in details.items()}
    with pipeline.database.writing("incidents") as connection:
        for incident_id, incident in stored_incidents.open_incidents(connection, source.dataset).items():
            if incident.event != event or incident.source_key != source.key:
                continue
            was_wanted = wanted.pop(incident.subject, None) is not None
            if not was_wanted:
                stored_incidents.clear(connection, incident_id, now())
                queue_incident(connection, incident, "cleared", pipeline.config)

        for subject, detail in wanted.items():
            incident = Incident(source.dataset, event, source.key, subject, detail)
            stored_incidents.start(connection, incident, now())
            queue_incident(connection, incident, "started", pipeline.config)
