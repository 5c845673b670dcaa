"""Builds each channel's message, and queues it in the transaction of what it reports."""

import json
import math
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from trendwatch._periods import label
from trendwatch._times import iso, now
from trendwatch.alerts.channel_filter import ChannelFilter, Said
from trendwatch.alerts.events import ReleaseEvents
from trendwatch.channels import Subscription
from trendwatch.config.loader import Config
from trendwatch.config.web import series_path
from trendwatch.storage import outbox
from trendwatch.storage.incidents import Incident
from trendwatch.storage.release_writer import Release, ReleaseWriter
from trendwatch.storage.series_metadata import SeriesMetadata

# How many periods a turn may have drifted since a channel last heard of it.
_DRIFT = 24


def queue_release(
    writer: ReleaseWriter,
    release: Release,
    news: ReleaseEvents,
    about: Mapping[str, SeriesMetadata],
    config: Config,
) -> int:
    """Queue one message for each channel that has something to hear. Returns how many."""
    queued, dataset = 0, writer.dataset
    retired = {name for name, each in about.items() if each.is_retired}

    def is_heard(channel: Subscription, series: str) -> bool:
        return series not in retired and channel.follows(dataset, series)

    for channel in config.subscriptions:
        steps = [
            step
            for step in news.steps
            if (step.state != "expected" or "expected" in channel.wanted) and is_heard(channel, step.series)
        ]
        # Of a series' steps, the earliest is set last.
        since = {
            step.series_id: step.period - _DRIFT for step in sorted(steps, key=lambda step: -step.period)
        }
        hearing = ChannelFilter(channel, outbox.load_last_sent(writer.connection, channel.name, since))
        hearing.hear(steps)
        outbox.save_last_sent(writer.connection, release, channel.name, hearing.remembered)

        anomalies = [
            each
            for each in news.anomalies
            if each["event"] in channel.wanted and is_heard(channel, each["series"])
        ]
        ranked = [(_importance(said), _described(said)) for said in hearing.said]
        ranked += [((2 if each["event"] == "shock" else 0, each.get("score", 0)), each) for each in anomalies]
        events = [
            event
            | {
                "title": about.get(event["series"], SeriesMetadata()).title,
                "url": _link(config, dataset, event["series"]),
            }
            for _, event in sorted(ranked, key=lambda pair: pair[0], reverse=True)
        ]
        if events:
            payload = _payload(
                "turning_points.changed",
                max(release.ingested_at, release.released_at),
                dataset,
                release,
                events,
            )
            outbox.enqueue(writer.connection, dataset, release, channel.name, payload)
            queued += 1
    return queued


def queue_incident(connection: sa.Connection, incident: Incident, state: str, config: Config) -> None:
    event = _without_series(incident.event, state=state, subject=incident.subject, detail=incident.detail)
    payload = _payload(f"incident.{state}", now(), incident.dataset, None, [event])
    for channel in config.subscriptions:
        if incident.event in channel.wanted and channel.follows(incident.dataset, None):
            outbox.enqueue(connection, incident.dataset, None, channel.name, payload)


def build_test_message() -> str:
    return _payload("test", now(), None, None, [_without_series("test")])


def _without_series(event: str, **more: str) -> dict[str, Any]:
    return {"series": None, "period": None, "kind": None, "event": event, **more}


def _payload(
    kind: str, time: datetime, dataset: str | None, release: Release | None, events: list[dict[str, Any]]
) -> str:
    data = {
        "dataset": dataset,
        "release_id": release and release.id,
        "released_at": release and iso(release.released_at),
        "events": events,
    }
    return json.dumps({"type": kind, "timestamp": iso(time), "data": data})


def _importance(said: Said) -> tuple[int, float]:
    """Major turns come before shocks, and those before minor turns and revisions."""
    return 3 if said.step.is_major else 1, said.step.weight * said.step.probability


def _link(config: Config, dataset: str, series: str) -> str | None:
    return config.web.public_url and config.web.public_url + series_path(dataset, series)


def _described(said: Said) -> dict[str, Any]:
    step = said.step
    measures = {name: getattr(step, name) for name in ("probability", "phase_size", "phase_percent")}
    measures["phase_length"] = step.phase_length or math.nan
    return {
        "series": step.series,
        "period": label(step.period, step.periods_per_year),
        "kind": step.kind,
        "event": said.event,
        "turn_id": step.turn_id,
        "previous_period": label(said.previous_period, step.periods_per_year)
        if said.previous_period != step.period
        else None,
        "state": "withdrawn" if step.is_gone else step.state,
        "is_major": step.is_major,
        **{
            name: value if math.isfinite(value) and not step.is_gone else None
            for name, value in measures.items()
        },
    }
