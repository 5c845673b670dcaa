"""The views, in SQL that both databases read alike.

They hold no data, so every upgrade installs them afresh. A change here therefore needs a migration, even an
empty one. A public view only ever gains columns, at its end.

Every view of a dataset's data reads its releases from ``tw_timed_release``, which applies the embargo.

The queries use these aliases: s is a series, r a release, v a vintage, and h a row of whichever history table
the view is about. Tables are joined with CROSS JOIN and WHERE, because SQLite then keeps the written order:
the series, the releases of its dataset, and one look-up by primary key in each release.
"""

import sqlalchemy as sa

from trendwatch._turns import Event
from trendwatch.storage.tables import Time


def history_of(table: str) -> str:
    """Return SQL to follow FROM, which joins a history table h to its series s and its public release r.

    It ends in a WHERE clause, so further conditions follow with AND.
    """
    return f"""tw_series s CROSS JOIN tw_timed_release r CROSS JOIN {table} h
        WHERE r.dataset = s.dataset AND h.release_id = r.id AND h.series_id = s.id"""


def _of_newest_vintage(expression: str) -> str:
    """Return a subquery for the view ``latest``, with an expression on the series' newest vintage v."""
    return f"""(
        SELECT {expression} FROM tw_series s CROSS JOIN tw_timed_release r CROSS JOIN tw_vintage v
        WHERE s.dataset = paired.dataset AND s.name = paired.series AND r.dataset = paired.dataset
          AND v.release_id = r.id AND v.series_id = s.id
        ORDER BY r.id DESC LIMIT 1)"""


def _interval_bound(column: str) -> str:
    """Return a subquery for the view ``latest``, with one end of the period's newest revision interval."""
    return _of_newest_vintage(
        f"""(SELECT i.{column} FROM tw_interval i
             WHERE i.release_id = v.release_id AND i.series_id = v.series_id AND i.period = paired.period)"""
    )


# A row for each kind of event, with its bit in tw_turn.events and its name.
_EVENT_BITS = " UNION ALL ".join(
    f"SELECT {event.value} AS bit, '{str(event.name).lower()}' AS event" for event in Event
)

# A value is valid from its release until the next release that changes the same period. The window is
# partitioned by dataset and name, because both databases push a filter on those columns down into its scan.
_VALIDITY = """r.released_at AS valid_from,
    lead(r.released_at) OVER (PARTITION BY s.dataset, s.name, h.period ORDER BY r.id) AS valid_to"""


def _revisions_of(measure: str) -> str:
    """Return a query for the changed and withdrawn values of "observation" or "trend"."""
    return f"""
        SELECT s.dataset, s.name AS series, h.period, r.released_at, '{measure}' AS measure,
               h.old_value, h.value AS new_value, r.id AS release_id
        FROM {history_of(f"tw_{measure}")}
          AND h.old_value IS NOT NULL AND (h.value IS NULL OR h.value <> h.old_value)"""


# The columns of a turn that both turning_points and turning_point_history show.
_TURN = "h.probability, h.is_major, h.phase_length, h.phase_size, h.phase_percent"

# The releases that are not void, under embargo or not, with the time from which each counts.
#
# A release without a file is dated by our clock, and a later file may bear an earlier time of its publisher.
# The release then counts from that earlier time, so that times never run backwards.
#
# Only a release that arrived before its time can be voided, so no other is checked for a void retraction.
_EVERY_RELEASE = """
    SELECT r.id, r.dataset, r.ingested_at, r.source, r.sha256, r.mode, r.version, r.reason, r.retracts,
           CASE WHEN r.sha256 IS NOT NULL THEN r.released_at ELSE (
               SELECT min(later.released_at) FROM tw_release later
               WHERE later.dataset = r.dataset AND later.id >= r.id AND NOT later.is_void) END AS released_at
    FROM tw_release r
    WHERE NOT r.is_void AND (r.released_at <= r.ingested_at OR NOT EXISTS (
        SELECT 1 FROM tw_release x WHERE x.retracts = r.id AND x.is_void))"""

# The embargo. Only a release that arrived before its time is ever held back, so a clock that is set back
# hides no other.
_IS_PUBLIC = "(released_at <= ingested_at OR released_at <= {now})"
SQLITE_NOW = "strftime('%Y-%m-%d %H:%M:%f', 'now')"
POSTGRESQL_NOW = "(statement_timestamp() AT TIME ZONE 'UTC')"

# The query of each view. A view comes after those that it reads.
VIEWS = {
    "tw_every_release": _EVERY_RELEASE,
    # The releases that are public now.
    "tw_timed_release": f"SELECT * FROM tw_every_release WHERE {_IS_PUBLIC}",
    "releases": """
        SELECT dataset, id AS release_id, released_at, ingested_at, source, sha256, mode, reason, retracts
        FROM tw_timed_release""",
    # Each series that has a public vintage, with its newest public metadata.
    "series": """
        SELECT s.dataset, s.name AS series, s.periods_per_year, d.title, d.unit,
               coalesce(d.is_retired, FALSE) AS is_retired
        FROM tw_series s LEFT JOIN tw_description d ON d.series_id = s.id AND d.release_id = (
            SELECT max(r.id) FROM tw_description own CROSS JOIN tw_timed_release r
            WHERE own.series_id = s.id AND r.id = own.release_id)
        WHERE (SELECT r.id FROM tw_timed_release r CROSS JOIN tw_vintage v
               WHERE r.dataset = s.dataset AND v.release_id = r.id AND v.series_id = s.id
               ORDER BY r.id DESC LIMIT 1) IS NOT NULL""",
    "vintages": """
        SELECT s.dataset, s.name AS series, r.id AS release_id, r.released_at, h.last_period,
               c.method, c.settings, h.problem, h.cause, r.version, s.periods_per_year, h.final_period,
               c.length, coalesce(h.model, 1) AS model, h.base_factor
        FROM tw_series s CROSS JOIN tw_timed_release r CROSS JOIN tw_vintage h CROSS JOIN tw_settings c
        WHERE r.dataset = s.dataset AND h.release_id = r.id AND h.series_id = s.id
          AND c.id = h.settings_id""",
    # A withdrawal has a NULL value. It ends the value before it, and is then left out itself.
    "observation_history": f"""
        SELECT dataset, series, period, value, status, valid_from, valid_to, release_id FROM (
            SELECT s.dataset, s.name AS series, h.period, h.value, h.status, r.id AS release_id, {_VALIDITY}
            FROM {history_of("tw_observation")}) AS changes
        WHERE value IS NOT NULL""",
    "trend_history": f"""
        SELECT dataset, series, period, trend, valid_from, valid_to, release_id FROM (
            SELECT s.dataset, s.name AS series, h.period, h.value AS trend, r.id AS release_id, {_VALIDITY}
            FROM {history_of("tw_trend")}) AS changes
        WHERE trend IS NOT NULL""",
    "revision_intervals": f"""
        SELECT s.dataset, s.name AS series, h.period, h.low AS revision_lower, h.high AS revision_upper,
               r.released_at, r.id AS release_id
        FROM {history_of("tw_interval")}""",
    # From the inside out: `known` lists the current observations and trend values, and `paired` brings the
    # two of a period into one row. A window does that, because SQLite pushes no filter through GROUP BY.
    "latest": f"""
        SELECT dataset, series, period, value, trend,
               trend IS NOT NULL AND period <= {_of_newest_vintage("v.final_period")} AS is_final,
               status, {_interval_bound("low")} AS revision_lower, {_interval_bound("high")} AS revision_upper
        FROM (
            SELECT dataset, series, period, max(value) OVER pair AS value, max(status) OVER pair AS status,
                   max(trend) OVER pair AS trend, row_number() OVER pair AS place
            FROM (
                SELECT dataset, series, period, value, status, CAST(NULL AS DOUBLE PRECISION) AS trend
                FROM observation_history WHERE valid_to IS NULL
                UNION ALL
                SELECT dataset, series, period, CAST(NULL AS DOUBLE PRECISION), CAST(NULL AS TEXT), trend
                FROM trend_history WHERE valid_to IS NULL) AS known
            WINDOW pair AS (PARTITION BY dataset, series, period)) AS paired
        WHERE place = 1""",
    # The outer SELECT is needed, because PostgreSQL drops the security barrier of a bare UNION ALL.
    "revisions": (
        f"SELECT * FROM ({_revisions_of('observation')} UNION ALL {_revisions_of('trend')}) AS changes"
    ),
    # A turn change gives one row for each bit that is set in its events.
    "turning_point_events": f"""
        SELECT s.dataset, s.name AS series, h.period, h.kind, e.event, r.released_at,
               r.id AS release_id, h.turn_id, h.state, h.probability
        FROM tw_series s CROSS JOIN tw_timed_release r CROSS JOIN tw_turn h CROSS JOIN ({_EVENT_BITS}) AS e
        WHERE r.dataset = s.dataset AND h.release_id = r.id AND h.series_id = s.id
          AND h.events & e.bit <> 0""",
    # A turn change is valid until the next change to the same turn.
    "turning_point_history": f"""
        SELECT * FROM (
            SELECT s.dataset, s.name AS series, h.period, h.kind, h.state, h.turn_id, {_TURN},
                   r.released_at AS valid_from,
                   lead(r.released_at) OVER (PARTITION BY s.dataset, s.name, h.turn_id ORDER BY r.id)
                       AS valid_to, r.id AS release_id
            FROM {history_of("tw_turn")}) AS changes
        WHERE state <> 'lapsed'""",
    # The last change of each turn, with the times of its earlier changes gathered by the window.
    "turning_points": f"""
        SELECT dataset, series, period, kind, state, flagged_at,
               CASE WHEN state = 'confirmed' THEN confirmed_at END AS confirmed_at,
               CASE WHEN state = 'withdrawn' THEN released_at END AS withdrawn_at, turn_id,
               probability, is_major, phase_length, phase_size, phase_percent, expected_at
        FROM (
            SELECT s.dataset, s.name AS series, h.period, h.kind, h.state, h.turn_id, r.released_at, {_TURN},
                   min(CASE WHEN h.state = 'expected' THEN r.released_at END) OVER turn AS expected_at,
                   min(CASE WHEN h.state <> 'expected' THEN r.released_at END) OVER turn AS flagged_at,
                   max(CASE WHEN h.events & {Event.CONFIRMED.value} <> 0 THEN r.released_at END) OVER turn
                       AS confirmed_at,
                   lead(r.id) OVER turn AS next_release
            FROM {history_of("tw_turn")}
            WINDOW turn AS (PARTITION BY s.dataset, s.name, h.turn_id ORDER BY r.id)) AS changes
        WHERE next_release IS NULL AND state <> 'lapsed'""",
    "anomalies": f"""
        SELECT s.dataset, s.name AS series, h.period, h.event, h.value, h.expected, h.score, r.released_at,
               r.id AS release_id
        FROM {history_of("tw_anomaly")}""",
    "detected_shocks": f"""
        SELECT dataset, series, period, kind, valid_from, valid_to, release_id FROM (
            SELECT s.dataset, s.name AS series, h.period, h.kind, r.id AS release_id, {_VALIDITY}
            FROM {history_of("tw_shock")}) AS changes
        WHERE kind IS NOT NULL""",
    "incidents": """
        SELECT dataset, event, subject, detail, started_at, cleared_at, id AS incident_id FROM tw_incident""",
    # A message about a release is hidden for as long as that release is.
    "alerts": """
        SELECT a.alert_id, a.channel, a.state, a.attempts, a.last_error, a.dataset, a.release_id,
               CASE WHEN a.state = 'pending' THEN a.due_at END AS due_at, a.sent_at, a.payload,
               a.id AS position
        FROM tw_alert a
        WHERE a.release_id IS NULL OR EXISTS (SELECT 1 FROM tw_timed_release r WHERE r.id = a.release_id)""",
}

PUBLIC_VIEWS = tuple(name for name in VIEWS if not name.startswith("tw_"))

# Put before a SELECT, this WITH clause hides each view behind a copy that has no embargo.
PREVIEW = "WITH " + ", ".join(
    f"{name} AS NOT MATERIALIZED ({query.replace(_IS_PUBLIC, 'TRUE')})" for name, query in VIEWS.items()
)

# The two private views, for queries that are built with SQLAlchemy. Only the columns in use are declared.
every_release = sa.table(
    "tw_every_release", sa.column("id"), sa.column("dataset"), sa.column("released_at", Time)
)
public_release = sa.table(
    "tw_timed_release",
    sa.column("id"),
    sa.column("dataset"),
    sa.column("sha256"),
    sa.column("ingested_at", Time),
    sa.column("released_at", Time),
)


def install(connection: sa.Connection) -> None:
    """Create the views. On PostgreSQL, replacing one keeps its grants and the views built on it."""
    for name, query in VIEWS.items():
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql(f"CREATE VIEW {name}  AS {query.format(now=SQLITE_NOW)}")
            continue
        # Without the barrier, a condition that fails on a row under embargo would quote it in the error.
        options = "WITH (security_barrier)" if name in PUBLIC_VIEWS else ""
        query = query.format(now=POSTGRESQL_NOW)
        connection.exec_driver_sql(f"CREATE OR REPLACE VIEW {name} {options} AS {query}")


def clear(connection: sa.Connection) -> None:
    """Drop the views before a migration. SQLite can neither replace one nor rebuild a table under it."""
    if connection.dialect.name == "sqlite":
        for name in VIEWS:
            connection.exec_driver_sql(f"DROP VIEW IF EXISTS {name}")
