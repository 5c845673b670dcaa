SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.tw_refuse() RETURNS trigger
    LANGUAGE plpgsql
    AS $$ BEGIN RAISE 'trendwatch keeps its history: rows are only ever added. See trendwatch retract'; END $$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE public.tw_alert (
    id integer NOT NULL,
    alert_id text NOT NULL,
    dataset text NOT NULL,
    release_id integer,
    channel text NOT NULL,
    state text NOT NULL,
    attempts integer NOT NULL,
    due_at timestamp without time zone NOT NULL,
    first_attempt_at timestamp without time zone,
    sent_at timestamp without time zone,
    last_error text,
    payload text NOT NULL,
    recipients text
);
CREATE TABLE public.tw_release (
    id integer NOT NULL,
    dataset text NOT NULL,
    released_at timestamp without time zone NOT NULL,
    ingested_at timestamp without time zone NOT NULL,
    source text NOT NULL,
    sha256 text,
    mode text,
    version text NOT NULL,
    reason text,
    retracts integer,
    is_void boolean NOT NULL,
    receipt text,
    reading text,
    series_ids text,
    key_ids text
);
CREATE VIEW public.tw_every_release AS
 SELECT r.id,
    r.dataset,
    r.ingested_at,
    r.source,
    r.sha256,
    r.mode,
    r.version,
    r.reason,
    r.retracts,
        CASE
            WHEN (r.sha256 IS NOT NULL) THEN r.released_at
            ELSE ( SELECT min(later.released_at) AS min
               FROM public.tw_release later
              WHERE ((later.dataset = r.dataset) AND (later.id >= r.id) AND (NOT later.is_void)))
        END AS released_at
   FROM public.tw_release r
  WHERE ((NOT r.is_void) AND ((r.released_at <= r.ingested_at) OR (NOT (EXISTS ( SELECT 1
           FROM public.tw_release x
          WHERE ((x.retracts = r.id) AND x.is_void))))));
CREATE VIEW public.tw_timed_release AS
 SELECT tw_every_release.id,
    tw_every_release.dataset,
    tw_every_release.ingested_at,
    tw_every_release.source,
    tw_every_release.sha256,
    tw_every_release.mode,
    tw_every_release.version,
    tw_every_release.reason,
    tw_every_release.retracts,
    tw_every_release.released_at
   FROM public.tw_every_release
  WHERE ((tw_every_release.released_at <= tw_every_release.ingested_at) OR (tw_every_release.released_at <= (statement_timestamp() AT TIME ZONE 'UTC'::text)));
CREATE VIEW public.alerts WITH (security_barrier='true') AS
 SELECT a.alert_id,
    a.channel,
    a.state,
    a.attempts,
    a.last_error,
    a.dataset,
    a.release_id,
        CASE
            WHEN (a.state = 'pending'::text) THEN a.due_at
            ELSE NULL::timestamp without time zone
        END AS due_at,
    a.sent_at,
    a.payload,
    a.id AS "position"
   FROM public.tw_alert a
  WHERE ((a.release_id IS NULL) OR (EXISTS ( SELECT 1
           FROM public.tw_timed_release r
          WHERE (r.id = a.release_id))));
CREATE TABLE public.tw_anomaly (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    event text NOT NULL,
    period date NOT NULL,
    value double precision NOT NULL,
    expected double precision NOT NULL,
    score double precision NOT NULL
);
CREATE TABLE public.tw_series (
    id integer NOT NULL,
    dataset text NOT NULL,
    name text NOT NULL,
    periods_per_year integer NOT NULL
);
CREATE VIEW public.anomalies WITH (security_barrier='true') AS
 SELECT s.dataset,
    s.name AS series,
    h.period,
    h.event,
    h.value,
    h.expected,
    h.score,
    r.released_at,
    r.id AS release_id
   FROM ((public.tw_series s
     CROSS JOIN public.tw_timed_release r)
     CROSS JOIN public.tw_anomaly h)
  WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id));
CREATE TABLE public.tw_incident (
    id integer NOT NULL,
    dataset text NOT NULL,
    event text NOT NULL,
    source_key text NOT NULL,
    subject text NOT NULL,
    detail text NOT NULL,
    started_at timestamp without time zone NOT NULL,
    cleared_at timestamp without time zone
);
CREATE VIEW public.incidents WITH (security_barrier='true') AS
 SELECT tw_incident.dataset,
    tw_incident.event,
    tw_incident.subject,
    tw_incident.detail,
    tw_incident.started_at,
    tw_incident.cleared_at,
    tw_incident.id AS incident_id
   FROM public.tw_incident;
CREATE TABLE public.tw_observation (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    period date NOT NULL,
    value double precision,
    old_value double precision,
    status text,
    old_status text
);
CREATE VIEW public.observation_history WITH (security_barrier='true') AS
 SELECT changes.dataset,
    changes.series,
    changes.period,
    changes.value,
    changes.status,
    changes.valid_from,
    changes.valid_to,
    changes.release_id
   FROM ( SELECT s.dataset,
            s.name AS series,
            h.period,
            h.value,
            h.status,
            r.id AS release_id,
            r.released_at AS valid_from,
            lead(r.released_at) OVER (PARTITION BY s.dataset, s.name, h.period ORDER BY r.id) AS valid_to
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_observation h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id))) changes
  WHERE (changes.value IS NOT NULL);
CREATE TABLE public.tw_trend (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    period date NOT NULL,
    value double precision,
    old_value double precision
);
CREATE VIEW public.trend_history WITH (security_barrier='true') AS
 SELECT changes.dataset,
    changes.series,
    changes.period,
    changes.trend,
    changes.valid_from,
    changes.valid_to,
    changes.release_id
   FROM ( SELECT s.dataset,
            s.name AS series,
            h.period,
            h.value AS trend,
            r.id AS release_id,
            r.released_at AS valid_from,
            lead(r.released_at) OVER (PARTITION BY s.dataset, s.name, h.period ORDER BY r.id) AS valid_to
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_trend h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id))) changes
  WHERE (changes.trend IS NOT NULL);
CREATE TABLE public.tw_interval (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    period date NOT NULL,
    low double precision NOT NULL,
    high double precision NOT NULL
);
CREATE TABLE public.tw_vintage (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    settings_id bigint NOT NULL,
    cause text NOT NULL,
    last_period date,
    final_period date,
    problem text,
    usual_revision double precision NOT NULL,
    revision_score double precision NOT NULL,
    had_trend boolean NOT NULL,
    last_trend double precision,
    previous_trend double precision,
    turn_period date,
    turn_kind integer NOT NULL,
    turn_probability double precision,
    model integer,
    level_revision double precision,
    slope_revision double precision
);
CREATE VIEW public.latest WITH (security_barrier='true') AS
 SELECT paired.dataset,
    paired.series,
    paired.period,
    paired.value,
    paired.trend,
    ((paired.trend IS NOT NULL) AND (paired.period <= ( SELECT v.final_period
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_vintage v)
          WHERE ((s.dataset = paired.dataset) AND (s.name = paired.series) AND (r.dataset = paired.dataset) AND (v.release_id = r.id) AND (v.series_id = s.id))
          ORDER BY r.id DESC
         LIMIT 1))) AS is_final,
    paired.status,
    ( SELECT ( SELECT i.low
                   FROM public.tw_interval i
                  WHERE ((i.release_id = v.release_id) AND (i.series_id = v.series_id) AND (i.period = paired.period))) AS low
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_vintage v)
          WHERE ((s.dataset = paired.dataset) AND (s.name = paired.series) AND (r.dataset = paired.dataset) AND (v.release_id = r.id) AND (v.series_id = s.id))
          ORDER BY r.id DESC
         LIMIT 1) AS revision_lower,
    ( SELECT ( SELECT i.high
                   FROM public.tw_interval i
                  WHERE ((i.release_id = v.release_id) AND (i.series_id = v.series_id) AND (i.period = paired.period))) AS high
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_vintage v)
          WHERE ((s.dataset = paired.dataset) AND (s.name = paired.series) AND (r.dataset = paired.dataset) AND (v.release_id = r.id) AND (v.series_id = s.id))
          ORDER BY r.id DESC
         LIMIT 1) AS revision_upper
   FROM ( SELECT known.dataset,
            known.series,
            known.period,
            max(known.value) OVER pair AS value,
            max(known.status) OVER pair AS status,
            max(known.trend) OVER pair AS trend,
            row_number() OVER pair AS place
           FROM ( SELECT observation_history.dataset,
                    observation_history.series,
                    observation_history.period,
                    observation_history.value,
                    observation_history.status,
                    NULL::double precision AS trend
                   FROM public.observation_history
                  WHERE (observation_history.valid_to IS NULL)
                UNION ALL
                 SELECT trend_history.dataset,
                    trend_history.series,
                    trend_history.period,
                    NULL::double precision AS float8,
                    NULL::text AS text,
                    trend_history.trend
                   FROM public.trend_history
                  WHERE (trend_history.valid_to IS NULL)) known
          WINDOW pair AS (PARTITION BY known.dataset, known.series, known.period)) paired
  WHERE (paired.place = 1);
CREATE VIEW public.releases WITH (security_barrier='true') AS
 SELECT tw_timed_release.dataset,
    tw_timed_release.id AS release_id,
    tw_timed_release.released_at,
    tw_timed_release.ingested_at,
    tw_timed_release.source,
    tw_timed_release.sha256,
    tw_timed_release.mode,
    tw_timed_release.reason,
    tw_timed_release.retracts
   FROM public.tw_timed_release;
CREATE VIEW public.revision_intervals WITH (security_barrier='true') AS
 SELECT s.dataset,
    s.name AS series,
    h.period,
    h.low AS revision_lower,
    h.high AS revision_upper,
    r.released_at,
    r.id AS release_id
   FROM ((public.tw_series s
     CROSS JOIN public.tw_timed_release r)
     CROSS JOIN public.tw_interval h)
  WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id));
CREATE VIEW public.revisions WITH (security_barrier='true') AS
 SELECT changes.dataset,
    changes.series,
    changes.period,
    changes.released_at,
    changes.measure,
    changes.old_value,
    changes.new_value,
    changes.release_id
   FROM ( SELECT s.dataset,
            s.name AS series,
            h.period,
            r.released_at,
            'observation'::text AS measure,
            h.old_value,
            h.value AS new_value,
            r.id AS release_id
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_observation h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id) AND (h.old_value IS NOT NULL) AND ((h.value IS NULL) OR (h.value <> h.old_value)))
        UNION ALL
         SELECT s.dataset,
            s.name AS series,
            h.period,
            r.released_at,
            'trend'::text AS measure,
            h.old_value,
            h.value AS new_value,
            r.id AS release_id
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_trend h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id) AND (h.old_value IS NOT NULL) AND ((h.value IS NULL) OR (h.value <> h.old_value)))) changes;
CREATE TABLE public.tw_description (
    series_id integer NOT NULL,
    release_id integer NOT NULL,
    title text,
    unit text,
    is_retired boolean NOT NULL,
    dataflow text,
    year_start text,
    base text,
    numbering text
);
CREATE VIEW public.series WITH (security_barrier='true') AS
 SELECT s.dataset,
    s.name AS series,
    s.periods_per_year,
    d.title,
    d.unit,
    COALESCE(d.is_retired, false) AS is_retired
   FROM (public.tw_series s
     LEFT JOIN public.tw_description d ON (((d.series_id = s.id) AND (d.release_id = ( SELECT max(r.id) AS max
           FROM (public.tw_description own
             CROSS JOIN public.tw_timed_release r)
          WHERE ((own.series_id = s.id) AND (r.id = own.release_id)))))))
  WHERE (( SELECT r.id
           FROM (public.tw_timed_release r
             CROSS JOIN public.tw_vintage v)
          WHERE ((r.dataset = s.dataset) AND (v.release_id = r.id) AND (v.series_id = s.id))
          ORDER BY r.id DESC
         LIMIT 1) IS NOT NULL);
CREATE TABLE public.tw_turn (
    release_id integer NOT NULL,
    series_id integer NOT NULL,
    turn_id bigint NOT NULL,
    events integer NOT NULL,
    kind text NOT NULL,
    period date NOT NULL,
    state text NOT NULL,
    probability double precision,
    is_major boolean NOT NULL,
    phase_length integer,
    phase_size double precision,
    phase_percent double precision
);
CREATE VIEW public.turning_point_events WITH (security_barrier='true') AS
 SELECT s.dataset,
    s.name AS series,
    h.period,
    h.kind,
    e.event,
    r.released_at,
    r.id AS release_id,
    h.turn_id,
    h.state,
    h.probability
   FROM (((public.tw_series s
     CROSS JOIN public.tw_timed_release r)
     CROSS JOIN public.tw_turn h)
     CROSS JOIN ( SELECT 1 AS "bit",
            'flagged'::text AS event
        UNION ALL
         SELECT 2 AS "bit",
            'redated'::text AS event
        UNION ALL
         SELECT 4 AS "bit",
            'confirmed'::text AS event
        UNION ALL
         SELECT 8 AS "bit",
            'reopened'::text AS event
        UNION ALL
         SELECT 16 AS "bit",
            'withdrawn'::text AS event) e)
  WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id) AND ((h.events & e."bit") <> 0));
CREATE VIEW public.turning_point_history WITH (security_barrier='true') AS
 SELECT changes.dataset,
    changes.series,
    changes.period,
    changes.kind,
    changes.state,
    changes.turn_id,
    changes.probability,
    changes.is_major,
    changes.phase_length,
    changes.phase_size,
    changes.phase_percent,
    changes.valid_from,
    changes.valid_to,
    changes.release_id
   FROM ( SELECT s.dataset,
            s.name AS series,
            h.period,
            h.kind,
            h.state,
            h.turn_id,
            h.probability,
            h.is_major,
            h.phase_length,
            h.phase_size,
            h.phase_percent,
            r.released_at AS valid_from,
            lead(r.released_at) OVER (PARTITION BY s.dataset, s.name, h.turn_id ORDER BY r.id) AS valid_to,
            r.id AS release_id
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_turn h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id))) changes
  WHERE (changes.state <> 'lapsed'::text);
CREATE VIEW public.turning_points WITH (security_barrier='true') AS
 SELECT changes.dataset,
    changes.series,
    changes.period,
    changes.kind,
    changes.state,
    changes.flagged_at,
        CASE
            WHEN (changes.state = 'confirmed'::text) THEN changes.confirmed_at
            ELSE NULL::timestamp without time zone
        END AS confirmed_at,
        CASE
            WHEN (changes.state = 'withdrawn'::text) THEN changes.released_at
            ELSE NULL::timestamp without time zone
        END AS withdrawn_at,
    changes.turn_id,
    changes.probability,
    changes.is_major,
    changes.phase_length,
    changes.phase_size,
    changes.phase_percent,
    changes.expected_at
   FROM ( SELECT s.dataset,
            s.name AS series,
            h.period,
            h.kind,
            h.state,
            h.turn_id,
            r.released_at,
            h.probability,
            h.is_major,
            h.phase_length,
            h.phase_size,
            h.phase_percent,
            min(
                CASE
                    WHEN (h.state = 'expected'::text) THEN r.released_at
                    ELSE NULL::timestamp without time zone
                END) OVER turn AS expected_at,
            min(
                CASE
                    WHEN (h.state <> 'expected'::text) THEN r.released_at
                    ELSE NULL::timestamp without time zone
                END) OVER turn AS flagged_at,
            max(
                CASE
                    WHEN ((h.events & 4) <> 0) THEN r.released_at
                    ELSE NULL::timestamp without time zone
                END) OVER turn AS confirmed_at,
            lead(r.id) OVER turn AS next_release
           FROM ((public.tw_series s
             CROSS JOIN public.tw_timed_release r)
             CROSS JOIN public.tw_turn h)
          WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id))
          WINDOW turn AS (PARTITION BY s.dataset, s.name, h.turn_id ORDER BY r.id)) changes
  WHERE ((changes.next_release IS NULL) AND (changes.state <> 'lapsed'::text));
CREATE SEQUENCE public.tw_alert_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tw_alert_id_seq OWNED BY public.tw_alert.id;
CREATE TABLE public.tw_head (
    series_id integer NOT NULL,
    settings_id bigint NOT NULL,
    first_period integer NOT NULL,
    final_period integer NOT NULL,
    turn_count integer NOT NULL,
    usual_revision double precision NOT NULL,
    revision_score double precision NOT NULL,
    turns bytea NOT NULL,
    statuses bytea NOT NULL,
    observations bytea NOT NULL,
    trend bytea NOT NULL
)
WITH (toast_tuple_target='8160');
CREATE TABLE public.tw_head_past (
    series_id integer NOT NULL,
    observations bytea NOT NULL,
    trend bytea NOT NULL
);
ALTER TABLE ONLY public.tw_head_past ALTER COLUMN observations SET STORAGE EXTERNAL;
ALTER TABLE ONLY public.tw_head_past ALTER COLUMN trend SET STORAGE EXTERNAL;
CREATE SEQUENCE public.tw_incident_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tw_incident_id_seq OWNED BY public.tw_incident.id;
CREATE SEQUENCE public.tw_release_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tw_release_id_seq OWNED BY public.tw_release.id;
CREATE TABLE public.tw_revision_pattern (
    dataset text NOT NULL,
    periods_per_year integer NOT NULL,
    series_ids bytea NOT NULL,
    patterns bytea NOT NULL
);
CREATE SEQUENCE public.tw_series_id_seq
    AS integer
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;
ALTER SEQUENCE public.tw_series_id_seq OWNED BY public.tw_series.id;
CREATE TABLE public.tw_settings (
    id bigint NOT NULL,
    method text NOT NULL,
    length integer,
    settings text NOT NULL
);
CREATE TABLE public.tw_source (
    key text NOT NULL,
    cursor text NOT NULL,
    succeeded_at timestamp without time zone,
    failing_since timestamp without time zone,
    error text,
    not_before timestamp without time zone,
    served_at timestamp without time zone
);
CREATE TABLE public.tw_told (
    channel text NOT NULL,
    series_id integer NOT NULL,
    turn_id bigint NOT NULL,
    release_id integer NOT NULL,
    word text NOT NULL,
    kind text NOT NULL,
    period integer NOT NULL
);
CREATE VIEW public.vintages WITH (security_barrier='true') AS
 SELECT s.dataset,
    s.name AS series,
    r.id AS release_id,
    r.released_at,
    h.last_period,
    c.method,
    c.settings,
    h.problem,
    h.cause,
    r.version,
    s.periods_per_year,
    h.final_period,
    c.length,
    COALESCE(h.model, 1) AS model
   FROM (((public.tw_series s
     CROSS JOIN public.tw_timed_release r)
     CROSS JOIN public.tw_vintage h)
     CROSS JOIN public.tw_settings c)
  WHERE ((r.dataset = s.dataset) AND (h.release_id = r.id) AND (h.series_id = s.id) AND (c.id = h.settings_id));
ALTER TABLE ONLY public.tw_alert ALTER COLUMN id SET DEFAULT nextval('public.tw_alert_id_seq'::regclass);
ALTER TABLE ONLY public.tw_incident ALTER COLUMN id SET DEFAULT nextval('public.tw_incident_id_seq'::regclass);
ALTER TABLE ONLY public.tw_release ALTER COLUMN id SET DEFAULT nextval('public.tw_release_id_seq'::regclass);
ALTER TABLE ONLY public.tw_series ALTER COLUMN id SET DEFAULT nextval('public.tw_series_id_seq'::regclass);
COPY public.alembic_version (version_num) FROM stdin;
0002
\.
COPY public.tw_alert (id, alert_id, dataset, release_id, channel, state, attempts, due_at, first_attempt_at, sent_at, last_error, payload, recipients) FROM stdin;
1	msg_84afc54a822945d6a7c6ffb356f169db	d	2	desk	pending	0	2026-12-24 18:01:32.570226	\N	\N	\N	{"type": "turning_points.changed", "timestamp": "2026-12-24T18:01:32.570226Z", "data": {"dataset": "d", "release_id": 2, "released_at": "2020-01-02T08:45:00Z", "events": [{"series": "walk", "period": "2017-11", "kind": "peak", "event": "flagged", "turn_id": 2000004, "previous_period": null, "state": "provisional", "is_major": true, "probability": 0.79, "phase_size": 5.76532152111082, "phase_percent": 5.992697583130635, "phase_length": 18, "title": null, "url": null}]}}	\N
2	msg_1b8ed2de257746a7af4f6d97e6f394aa	d	3	desk	pending	0	2026-12-24 18:01:32.608295	\N	\N	\N	{"type": "turning_points.changed", "timestamp": "2026-12-24T18:01:32.608295Z", "data": {"dataset": "d", "release_id": 3, "released_at": "2020-01-03T08:45:00Z", "events": [{"series": "walk", "period": "2017-11", "kind": "peak", "event": "withdrawn", "turn_id": 2000004, "previous_period": null, "state": "withdrawn", "is_major": true, "probability": null, "phase_size": null, "phase_percent": null, "phase_length": null, "title": null, "url": null}, {"series": "walk", "period": "2017-08", "kind": "peak", "event": "flagged", "turn_id": 2000005, "previous_period": null, "state": "provisional", "is_major": true, "probability": 0.66, "phase_size": 5.037806620623968, "phase_percent": 5.236490532079796, "phase_length": 15, "title": null, "url": null}, {"series": "walk", "period": "2018-03", "kind": "rise", "event": "shock", "value": 149.7, "expected": 100.8259801725877, "score": 28.9, "setting": "outliers", "title": null, "url": null}, {"series": "walk", "period": "2017-10", "kind": "trough", "event": "flagged", "turn_id": 2000006, "previous_period": null, "state": "provisional", "is_major": false, "probability": 0.94, "phase_size": -0.9605695052520673, "phase_percent": -0.9487707088558506, "phase_length": 2, "title": null, "url": null}]}}	\N
3	msg_7d45ac3bbff042c3bb510fc16eec02c6	d	4	desk	pending	0	2026-12-24 18:01:32.633077	\N	\N	\N	{"type": "turning_points.changed", "timestamp": "2026-12-24T18:01:32.633077Z", "data": {"dataset": "d", "release_id": 4, "released_at": "2020-01-04T08:45:00Z", "events": [{"series": "walk", "period": "2017-08", "kind": "peak", "event": "withdrawn", "turn_id": 2000005, "previous_period": null, "state": "withdrawn", "is_major": true, "probability": null, "phase_size": null, "phase_percent": null, "phase_length": null, "title": null, "url": null}, {"series": "walk", "period": "2017-10", "kind": "trough", "event": "withdrawn", "turn_id": 2000006, "previous_period": null, "state": "withdrawn", "is_major": false, "probability": null, "phase_size": null, "phase_percent": null, "phase_length": null, "title": null, "url": null}]}}	\N
4	msg_54c23a669b2346178bc51212892a7c3b	q	\N	desk	pending	0	2026-12-24 18:01:32.791137	\N	\N	\N	{"type": "incident.started", "timestamp": "2026-12-24T18:01:32.791092Z", "data": {"dataset": "q", "release_id": null, "released_at": null, "events": [{"series": null, "period": null, "kind": null, "event": "suspect_release", "state": "started", "subject": "file.csv", "detail": "file.csv ends in 2017-Q3, before the stored data, which end in 2017-Q4"}]}}	\N
5	msg_0fd54121d70344e1865d7ec8ba8551e2	q	\N	desk	pending	0	2026-12-24 18:01:32.816995	\N	\N	\N	{"type": "incident.cleared", "timestamp": "2026-12-24T18:01:32.816939Z", "data": {"dataset": "q", "release_id": null, "released_at": null, "events": [{"series": null, "period": null, "kind": null, "event": "suspect_release", "state": "cleared", "subject": "file.csv", "detail": "file.csv ends in 2017-Q3, before the stored data, which end in 2017-Q4"}]}}	\N
\.
COPY public.tw_anomaly (release_id, series_id, event, period, value, expected, score) FROM stdin;
3	2	shock	2018-03-01	149.7	100.8259801725877	28.88438759360571
\.
COPY public.tw_description (series_id, release_id, title, unit, is_retired, dataflow, year_start, base, numbering) FROM stdin;
3	6	\N	\N	t	\N	\N	\N	\N
4	8	Produit intérieur	\N	f	\N	\N	\N	\N
\.
COPY public.tw_head (series_id, settings_id, first_period, final_period, turn_count, usual_revision, revision_score, turns, statuses, observations, trend) FROM stdin;
1	1682477664741655171	24180	24212	3	0	0	\\x00000000010000007a5e000000000000ae47e17a14aeef3f010100010000000002000000865e00000c000000ae47e17a14aeef3fff0100010000000003000000925e00000c000000ae47e17a14aeef3f01010001	\\x	\\xf6285c8fc2a5594000000000000059400ad7a3703d5a58400000000000c05740ec51b81e853b5740f6285c8fc2d55640f6285c8fc29556400000000000805640f6285c8fc2955640f6285c8fc2d55640ec51b81e853b57400000000000c057400ad7a3703d5a58400000000000005940f6285c8fc2a559400000000000405a4014ae47e17ac45a400ad7a3703d2a5b400ad7a3703d6a5b400000000000805b400ad7a3703d6a5b400ad7a3703d2a5b4014ae47e17ac45a400000000000405a40f6285c8fc2a5594000000000000059400ad7a3703d5a58400000000000c05740	\\x9e8c40b594a35940ffffffffffff58406073bf4a6b5c5840f39aa7f8fbc35740cb8820ed1441574077a0bb2aa3dc56402bfcdf37809d5640ea354ff1f78756402bfcdf37809d564077a0bb2aa3dc5640cb8820ed14415740f39aa7f8fbc357406073bf4a6b5c5840ffffffffffff58409e8c40b594a3594008655807043c5a403077df12ebbe5a40855f44d55c235b40cf0320c87f625b4012cab00e08785b40cf0320c87f625b40855f44d55c235b403db6b55cdcb95a405257afb9ff325a40f6d1e656169f59400039d637740759401748ec7be36c5840951a83da83cc5740
2	10593692860200018	24180	24212	9	0.485	0	\\x00000000010000007b5e000000000000cdccccccccccec3fff01000000000000020000007f5e000004000000cdccccccccccec3f010100000000000003000000845e000005000000666666666666ee3fff0100010000000008000000935e00000f00000048e17a14ae47e13f010000010000000009000000955e000002000000c3f5285c8fc2ed3fff000000	\\x	\\x9a99999999b9584033333333337358400000000000c058409a9999999999584000000000002058406666666666e6574066666666664658406666666666865740cdcccccccc8c58403333333333735840cdccccccccec57400000000000c058400000000000a05840cdccccccccec5840cdcccccccc2c58409a99999999995840000000000080594066666666668659406666666666a65840cdcccccccc4c5940cdcccccccc4c594000000000000059400000000000c0594033333333335359400000000000a05940cdcccccccc8c59409a9999999979594000000000004059406666666666b66240	\\x786cc0c9ca9b584074f271d535a3584013fede30c89258405fe8daf5bf6b58403e804e9ec33f5840d6a38128021d5840aadaa6842b0d584028c37ecc7f0d58404a18bd2469235840672af5e3cb485840310f07246a64584078a0dd009378584065666ffe849058402dee8f37d8af5840a3f4cbe447d45840505ca283bcf9584029fcbcc3691459403328d6d28f28594041b0119a173459402bd8955587375940c6084a58a73c594066d0ff71ce485940019f0511842b5940a6990dcd1c125940ec01025f74495940039f964dba015a40a865678fd43c5b40d73b76b8b3e65c408b46753527ed5e40
3	1682477664741655171	24180	-1	0	0	0	\\x	\\x	\\x0000000000005940f6285c8fc2a559400000000000405a40	\\x000000000000f87f000000000000f87f000000000000f87f
4	-606275442240875549	8064	8070	0	0	0	\\x	\\x000000000000707070	\\x000000000000694000000000002069400000000000406940000000000060694000000000008069400000000000a069400000000000c069400000000000e069400000000000006a40	\\xf1664d00000069400285f0ffff1f6940ffffffffff3f6940ffffffffff5f6940ffffffffff7f6940ffffffffff9f69400000000000c06940ffffffffffdf69400000000000006a40
\.
COPY public.tw_head_past (series_id, observations, trend) FROM stdin;
1	\\x0000000000005940f6285c8fc2a559400000000000405a4014ae47e17ac45a400ad7a3703d2a5b400ad7a3703d6a5b400000000000805b400ad7a3703d6a5b400ad7a3703d2a5b4014ae47e17ac45a400000000000405a40	\\xc10ce8a8b9665940df04f829dfca59409d82e35bea385a40c40f03fd5ca85a40aec722292e0e5b40f04263b274595b4012cab00e08785b40cf0320c87f625b40855f44d55c235b403077df12ebbe5a4008655807043c5a40
2	\\x3333333333935940cdcccccccc0c59400000000000e0584033333333339358409a99999999b958406666666666a658406666666666865840cdcccccccc4c5840cdccccccccec57400000000000005940	\\x1579f294343d5940e9829ea14a18594009b235f945f15840c8698f5f06ca584053b4503592a2584065880b6ad98258400942489e1971584047f8d2ceea6d5840c81691d7fb7658403301df855f8a5840
3	\\x	\\x
4	\\x	\\x
\.
COPY public.tw_incident (id, dataset, event, source_key, subject, detail, started_at, cleared_at) FROM stdin;
1	q	suspect_release		file.csv	file.csv ends in 2017-Q3, before the stored data, which end in 2017-Q4	2026-12-24 18:01:32.771582	2026-12-24 18:01:32.806147
2	q	overdue	k	q	late	2020-06-01 00:00:00	\N
\.
COPY public.tw_interval (release_id, series_id, period, low, high) FROM stdin;
1	1	2017-07-01	108.27901078099606	111.45540720463859
1	1	2017-08-01	107.84045846328551	111.1734412638029
1	1	2017-09-01	106.73378617002818	110.246668517853
1	1	2017-10-01	105.13279998849099	108.70235057831017
1	1	2017-11-01	103.09836734816459	106.79723593126683
1	1	2017-12-01	100.37136337752173	105.17361420983764
1	2	2017-07-01	99.34893640954857	102.70498559877842
1	2	2017-08-01	99.48177420239898	102.97087702302983
1	2	2017-09-01	99.7934543674982	103.32966107910538
1	2	2017-10-01	100.09275434828119	103.68506319936002
1	2	2017-11-01	99.95402148401159	104.10251505463181
1	2	2017-12-01	99.41510556838743	104.5586967456842
2	1	2017-09-01	107.12413799574165	109.97765538836842
2	1	2017-10-01	105.47754781446025	108.47597957541637
2	1	2017-11-01	103.34416002608414	106.50912479825244
2	1	2017-12-01	100.9405501706947	104.15802352458482
2	1	2018-01-01	98.35098863561477	101.68798724260823
2	1	2018-02-01	95.34022305341303	99.69825491193264
2	2	2017-09-01	100.21924040829347	103.03581370209264
2	2	2017-10-01	100.48245168961083	103.42322571794907
2	2	2017-11-01	100.53703910283228	103.52183129438656
2	2	2017-12-01	100.34478138958158	103.38195464309024
2	2	2018-01-01	99.80668111309842	103.36251334020182
2	2	2018-02-01	98.98619850931196	103.46889953630831
3	1	2017-10-01	105.81808478256055	108.14753926789417
3	1	2017-11-01	103.70429737484545	106.1701350513452
3	1	2017-12-01	101.24648478848462	103.86905610078645
3	1	2018-01-01	98.6751453712986	101.34703860974027
3	1	2018-02-01	96.08105641979067	98.86596654988459
3	1	2018-03-01	93.23957273498866	96.98669151417081
3	2	2017-10-01	97.3511049067003	102.04552192063642
3	2	2017-11-01	97.05453442479896	102.65176945850732
3	2	2017-12-01	99.96793251047254	105.87880650290069
3	2	2018-01-01	106.62439257052543	112.92904498711732
3	2	2018-02-01	114.65374436759811	124.75093130355259
3	2	2018-03-01	122.40150935748183	139.2502122657902
4	1	2017-11-01	103.95802295766184	105.91921026016517
4	1	2017-12-01	101.51579548249568	103.60519909403392
4	1	2018-01-01	98.89497663543983	101.13165102539699
4	1	2018-02-01	96.32962289206044	98.61240221610304
4	1	2018-03-01	93.90550351458532	96.29560145078304
4	1	2018-04-01	91.39722049323136	94.69397169331323
4	2	2017-11-01	100.62470530849188	104.13279586181434
4	2	2017-12-01	103.16943965263057	108.10945249992555
4	2	2018-01-01	106.60826933215408	112.00948886338149
4	2	2018-02-01	108.53336334151626	114.64520855556279
4	2	2018-03-01	104.9500683056304	117.2102440843762
4	2	2018-04-01	95.82702978346293	118.82800923080774
5	1	2017-10-01	105.90187730020789	108.06374675024684
5	1	2017-11-01	103.78842730049666	106.08600512569399
5	1	2017-12-01	101.33100246854124	103.78453842072983
5	1	2018-01-01	98.7597850723499	101.26239890868897
5	1	2018-02-01	96.16597572130807	98.78104724836719
5	1	2018-03-01	93.32687251240506	96.89939173675441
5	2	2017-10-01	97.48859193228392	101.9080348950528
5	2	2017-11-01	97.19415499238558	102.5121488909207
5	2	2017-12-01	100.10829427050054	105.73844474287269
5	2	2018-01-01	106.76568490879781	112.78775264884494
5	2	2018-02-01	114.80399923377495	124.60067643737575
5	2	2018-03-01	122.56771942459112	139.0840021986809
7	2	2017-10-01	97.48917724462791	101.90927896285467
7	2	2017-11-01	97.19775871840609	102.51632790662477
7	2	2017-12-01	100.1145201864826	105.74613575201485
7	2	2018-01-01	106.76932643307792	112.79258878316541
7	2	2018-02-01	114.79225870205173	124.59701696795267
7	2	2018-03-01	122.5265387616099	139.06381614255426
8	4	2017-07-01	205.99999999999997	205.99999999999997
8	4	2017-10-01	206.99999999999997	206.99999999999997
9	4	2017-04-01	204.99999999999997	204.99999999999997
9	4	2017-07-01	205.99999999999997	205.99999999999997
10	4	2017-10-01	206.99999999999997	206.99999999999997
10	4	2018-01-01	207.99999999999997	207.99999999999997
\.
COPY public.tw_observation (release_id, series_id, period, value, old_value, status, old_status) FROM stdin;
1	1	2015-01-01	100	\N	\N	\N
1	1	2015-02-01	102.59	\N	\N	\N
1	1	2015-03-01	105	\N	\N	\N
1	1	2015-04-01	107.07	\N	\N	\N
1	1	2015-05-01	108.66	\N	\N	\N
1	1	2015-06-01	109.66	\N	\N	\N
1	1	2015-07-01	110	\N	\N	\N
1	1	2015-08-01	109.66	\N	\N	\N
1	1	2015-09-01	108.66	\N	\N	\N
1	1	2015-10-01	107.07	\N	\N	\N
1	1	2015-11-01	105	\N	\N	\N
1	1	2015-12-01	102.59	\N	\N	\N
1	1	2016-01-01	100	\N	\N	\N
1	1	2016-02-01	97.41	\N	\N	\N
1	1	2016-03-01	95	\N	\N	\N
1	1	2016-04-01	92.93	\N	\N	\N
1	1	2016-05-01	91.34	\N	\N	\N
1	1	2016-06-01	90.34	\N	\N	\N
1	1	2016-07-01	90	\N	\N	\N
1	1	2016-08-01	90.34	\N	\N	\N
1	1	2016-09-01	91.34	\N	\N	\N
1	1	2016-10-01	92.93	\N	\N	\N
1	1	2016-11-01	95	\N	\N	\N
1	1	2016-12-01	97.41	\N	\N	\N
1	1	2017-01-01	100	\N	\N	\N
1	1	2017-02-01	102.59	\N	\N	\N
1	1	2017-03-01	105	\N	\N	\N
1	1	2017-04-01	107.07	\N	\N	\N
1	1	2017-05-01	108.66	\N	\N	\N
1	1	2017-06-01	109.66	\N	\N	\N
1	1	2017-07-01	110	\N	\N	\N
1	1	2017-08-01	109.66	\N	\N	\N
1	1	2017-09-01	108.66	\N	\N	\N
1	1	2017-10-01	107.07	\N	\N	\N
1	1	2017-11-01	105	\N	\N	\N
1	1	2017-12-01	102.59	\N	\N	\N
1	2	2015-01-01	102.3	\N	\N	\N
1	2	2015-02-01	100.2	\N	\N	\N
1	2	2015-03-01	99.5	\N	\N	\N
1	2	2015-04-01	98.3	\N	\N	\N
1	2	2015-05-01	98.9	\N	\N	\N
1	2	2015-06-01	98.6	\N	\N	\N
1	2	2015-07-01	98.1	\N	\N	\N
1	2	2015-08-01	97.2	\N	\N	\N
1	2	2015-09-01	95.7	\N	\N	\N
1	2	2015-10-01	100	\N	\N	\N
1	2	2015-11-01	98.9	\N	\N	\N
1	2	2015-12-01	97.8	\N	\N	\N
1	2	2016-01-01	99	\N	\N	\N
1	2	2016-02-01	98.4	\N	\N	\N
1	2	2016-03-01	96.5	\N	\N	\N
1	2	2016-04-01	95.6	\N	\N	\N
1	2	2016-05-01	97.1	\N	\N	\N
1	2	2016-06-01	94.1	\N	\N	\N
1	2	2016-07-01	98.2	\N	\N	\N
1	2	2016-08-01	97.8	\N	\N	\N
1	2	2016-09-01	95.7	\N	\N	\N
1	2	2016-10-01	99	\N	\N	\N
1	2	2016-11-01	98.5	\N	\N	\N
1	2	2016-12-01	99.7	\N	\N	\N
1	2	2017-01-01	96.7	\N	\N	\N
1	2	2017-02-01	98.4	\N	\N	\N
1	2	2017-03-01	102	\N	\N	\N
1	2	2017-04-01	102.1	\N	\N	\N
1	2	2017-05-01	98.6	\N	\N	\N
1	2	2017-06-01	101.2	\N	\N	\N
1	2	2017-07-01	101.2	\N	\N	\N
1	2	2017-08-01	100	\N	\N	\N
1	2	2017-09-01	103	\N	\N	\N
1	2	2017-10-01	101.3	\N	\N	\N
1	2	2017-11-01	102.5	\N	\N	\N
1	2	2017-12-01	101.7	\N	\N	\N
1	3	2015-01-01	100	\N	\N	\N
1	3	2015-02-01	102.59	\N	\N	\N
1	3	2015-03-01	105	\N	\N	\N
2	1	2018-01-01	100	\N	\N	\N
2	1	2018-02-01	97.41	\N	\N	\N
2	2	2017-12-01	102.2	101.7	\N	\N
2	2	2018-01-01	101.4	\N	\N	\N
2	2	2018-02-01	101	\N	\N	\N
3	1	2018-03-01	95	\N	\N	\N
3	2	2018-01-01	101.9	101.4	\N	\N
3	2	2018-03-01	149.7	\N	\N	\N
4	1	2018-04-01	92.93	\N	\N	\N
4	2	2018-02-01	101.5	101	\N	\N
4	2	2018-04-01	96.6	\N	\N	\N
5	1	2018-04-01	\N	92.93	\N	\N
5	2	2018-02-01	101	101.5	\N	\N
5	2	2018-04-01	\N	96.6	\N	\N
8	4	2016-01-01	200	\N	\N	\N
8	4	2016-04-01	201	\N	\N	\N
8	4	2016-07-01	202	\N	\N	\N
8	4	2016-10-01	203	\N	\N	\N
8	4	2017-01-01	204	\N	\N	\N
8	4	2017-04-01	205	\N	\N	\N
8	4	2017-07-01	206	\N	p	\N
8	4	2017-10-01	207	\N	p	\N
9	4	2017-10-01	\N	207	\N	p
10	4	2017-10-01	207	\N	p	\N
10	4	2018-01-01	208	\N	p	\N
\.
COPY public.tw_release (id, dataset, released_at, ingested_at, source, sha256, mode, version, reason, retracts, is_void, receipt, reading, series_ids, key_ids) FROM stdin;
1	d	2020-01-01 08:45:00	2026-12-24 18:01:27.157833	file.csv	77f4d0c3e5493f820f46aef4c834a6884596e196d79e8da75e0cf6c7753de20e	merge	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	1-3	\N
2	d	2020-01-02 08:45:00	2026-12-24 18:01:32.570226	file.csv	7e4b1c4d6e2e63c15397883f553750f74f6d6f521b97d4c92f2f0b95c3b04041	merge	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	1-3	\N
3	d	2020-01-03 08:45:00	2026-12-24 18:01:32.608295	file.csv	4a02e3d91d910271ec13411ada7e89888033a574bad0480866218a8975c279b3	merge	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	1-3	\N
4	d	2020-01-04 08:45:00	2026-12-24 18:01:32.633077	file.csv	0edd8f794a879b3b9366d57471f74a65b9a516d1a733fe267420a3c342452627	merge	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	1-3	\N
5	d	2026-12-24 18:01:32.650279	2026-12-24 18:01:32.650279	retraction	\N	\N	0.1.0	a wrong file	4	f	\N	\N	\N	\N
6	d	2026-12-24 18:01:32.671534	2026-12-24 18:01:32.671534	retirement	\N	\N	0.1.0	discontinued	\N	f	\N	\N	\N	\N
7	d	2026-12-24 18:01:32.683195	2026-12-24 18:01:32.683195	settings	\N	\N	0.1.0	\N	\N	f	\N	\N	\N	\N
8	q	2020-01-01 00:00:00	2026-12-24 18:01:32.7238	file.csv	9a3ad8ef62e6c684697d8fedd2971c99b373aa139dfbffaee5c8d7b4bef7eb7b	snapshot	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	4-4	\N
9	q	2020-02-01 00:00:00	2026-12-24 18:01:32.771582	file.csv	d750851d4ba782f2f776e278ed0c93c772c99fc1b68d83a33dc15860c50ce616	snapshot	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	4-4	\N
10	q	2999-01-01 00:00:00	2026-12-24 18:01:32.806147	file.csv	7e45f4d3ffe03687a8555dbee5cfb60012afd6ec43122b2fa1bcb00d643b9cf5	snapshot	0.1.0	\N	\N	f	\N	44136fa355b3678a1146ad16f7e8649e94fb4fc21fe77e8310c060f61caaff8a	4-4	\N
\.
COPY public.tw_revision_pattern (dataset, periods_per_year, series_ids, patterns) FROM stdin;
d	12	\\x010000000000000002000000000000000300000000000000	\\x030000009a5e00000300000075a7fd3e0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000040000009a5e00000300000075a7fd3eed9def3ded9d6f3e0000000015e4573d15e4573d05a1483d00000000000000000000000000000000000000000000000000000000000000000000000015e4d73d15e4d73d05a1c83d000000000000000000000000000000000000000000000000000000000000000001000000765e000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
q	4	\\x0400000000000000	\\x03000000881f0000010000000000803e0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000
\.
COPY public.tw_series (id, dataset, name, periods_per_year) FROM stdin;
1	d	a	12
2	d	walk	12
3	d	short	12
4	q	gdp	4
\.
COPY public.tw_settings (id, method, length, settings) FROM stdin;
-606275442240875549	lc-local	5	{"method": "lc-local", "periods_per_year": 4, "length": 5, "kernel": "henderson", "degree": 3, "ic": 0.001, "max_ic": 12.0, "local_degree": 2, "nearest_neighbours": false, "timeliness": 0.0, "passband": 1.5707963267948966, "transform": "none", "turn_before": 2, "turn_after": 2, "start": null, "outliers": [], "level_shifts": [], "suspensions": []}
10593692860200018	lc-local	13	{"method": "lc-local", "periods_per_year": 12, "length": 13, "kernel": "henderson", "degree": 3, "ic": 3.5, "max_ic": 12.0, "local_degree": 2, "nearest_neighbours": false, "timeliness": 0.0, "passband": 0.5235987755982988, "transform": "none", "turn_before": 2, "turn_after": 2, "start": null, "outliers": ["2017-02"], "level_shifts": [], "suspensions": []}
1682477664741655171	lc-local	13	{"method": "lc-local", "periods_per_year": 12, "length": 13, "kernel": "henderson", "degree": 3, "ic": 3.5, "max_ic": 12.0, "local_degree": 2, "nearest_neighbours": false, "timeliness": 0.0, "passband": 0.5235987755982988, "transform": "none", "turn_before": 2, "turn_after": 2, "start": null, "outliers": [], "level_shifts": [], "suspensions": []}
\.
COPY public.tw_source (key, cursor, succeeded_at, failing_since, error, not_before, served_at) FROM stdin;
k	{}	2020-02-01 00:00:00	\N	\N	\N	\N
\.
COPY public.tw_told (channel, series_id, turn_id, release_id, word, kind, period) FROM stdin;
desk	2	2000004	2	flagged	peak	24214
desk	2	2000004	3	withdrawn	peak	24214
desk	2	2000005	3	flagged	peak	24211
desk	2	2000005	4	withdrawn	peak	24211
desk	2	2000006	3	flagged	trough	24213
desk	2	2000006	4	withdrawn	trough	24213
desk	2	2000008	5	withdrawn	peak	24211
desk	2	2000009	5	withdrawn	trough	24213
\.
COPY public.tw_trend (release_id, series_id, period, value, old_value) FROM stdin;
1	1	2015-01-01	101.60508177434077	\N
1	1	2015-02-01	103.16987084599121	\N
1	1	2015-03-01	104.88930413453859	\N
1	1	2015-04-01	106.63067555712684	\N
1	1	2015-05-01	108.22156742474064	\N
1	1	2015-06-01	109.39774760907653	\N
1	1	2015-07-01	109.87549178375801	\N
1	1	2015-08-01	109.53904917837575	\N
1	1	2015-09-01	108.55254108120978	\N
1	1	2015-10-01	106.98309776137171	\N
1	1	2015-11-01	104.93774589187899	\N
1	1	2015-12-01	102.55595141700402	\N
1	1	2016-01-01	99.99999999999999	\N
1	1	2016-02-01	97.44404858299595	\N
1	1	2016-03-01	95.06225410812094	\N
1	1	2016-04-01	93.01690223862822	\N
1	1	2016-05-01	91.44745891879016	\N
1	1	2016-06-01	90.46095082162417	\N
1	1	2016-07-01	90.12450821624194	\N
1	1	2016-08-01	90.46095082162417	\N
1	1	2016-09-01	91.44745891879016	\N
1	1	2016-10-01	93.01690223862822	\N
1	1	2016-11-01	95.06225410812094	\N
1	1	2016-12-01	97.44404858299595	\N
1	1	2017-01-01	99.99999999999999	\N
1	1	2017-02-01	102.55595141700402	\N
1	1	2017-03-01	104.93774589187899	\N
1	1	2017-04-01	106.98309776137171	\N
1	1	2017-05-01	108.55254108120978	\N
1	1	2017-06-01	109.53904917837575	\N
1	1	2017-07-01	109.73435460457797	\N
1	1	2017-08-01	109.16290155664765	\N
1	1	2017-09-01	108.13106765670635	\N
1	1	2017-10-01	106.859043194087	\N
1	1	2017-11-01	105.4272897415629	\N
1	1	2017-12-01	103.77493906573018	\N
1	2	2015-01-01	100.95633433989526	\N
1	2	2015-02-01	100.37955513457895	\N
1	2	2015-03-01	99.76989584201523	\N
1	2	2015-04-01	99.15663899426647	\N
1	2	2015-05-01	98.54017384415901	\N
1	2	2015-06-01	98.04451991201638	\N
1	2	2015-07-01	97.76718861633721	\N
1	2	2015-08-01	97.71745653727076	\N
1	2	2015-09-01	97.85912121933791	\N
1	2	2015-10-01	98.16208025720407	\N
1	2	2015-11-01	98.43425220290544	\N
1	2	2015-12-01	98.55016075256009	\N
1	2	2016-01-01	98.29346868301973	\N
1	2	2016-02-01	97.68359133126931	\N
1	2	2016-03-01	96.99631459871395	\N
1	2	2016-04-01	96.45325672779231	\N
1	2	2016-05-01	96.20578113836623	\N
1	2	2016-06-01	96.2109252202905	\N
1	2	2016-07-01	96.55329245058343	\N
1	2	2016-08-01	97.11088949749936	\N
1	2	2016-09-01	97.58575851393186	\N
1	2	2016-10-01	97.88397237437482	\N
1	2	2016-11-01	98.18158490116691	\N
1	2	2016-12-01	98.54551678971181	\N
1	2	2017-01-01	98.98576446773039	\N
1	2	2017-02-01	99.54153369849962	\N
1	2	2017-03-01	100.00666825434624	\N
1	2	2017-04-01	100.38864610621573	\N
1	2	2017-05-01	100.69077161228861	\N
1	2	2017-06-01	100.87731007382706	\N
1	2	2017-07-01	101.0189888466067	\N
1	2	2017-08-01	101.21774035116384	\N
1	2	2017-09-01	101.54867681219805	\N
1	2	2017-10-01	101.8401878719752	\N
1	2	2017-11-01	101.94155952547986	\N
1	2	2017-12-01	101.99519404385326	\N
2	1	2017-07-01	109.87549178375801	109.73435460457797
2	1	2017-08-01	109.53904917837575	109.16290155664765
2	1	2017-09-01	108.43959021656165	108.13106765670635
2	1	2017-10-01	106.74579981655242	106.859043194087
2	1	2017-11-01	104.73390443652907	105.4272897415629
2	1	2017-12-01	102.59295278599002	103.77493906573018
2	1	2018-01-01	100.36106911457112	\N
2	1	2018-02-01	97.98407463515136	\N
2	2	2017-06-01	100.86763515122645	100.87731007382706
2	2	2017-07-01	101.02376160990708	101.0189888466067
2	2	2017-08-01	101.25751964753509	101.21774035116384
2	2	2017-09-01	101.60990474484942	101.54867681219805
2	2	2017-10-01	101.9044359505064	101.8401878719752
2	2	2017-11-01	101.97110265947705	101.94155952547986
2	2	2017-12-01	101.86990039993769	101.99519404385326
2	2	2018-01-01	101.74192807489013	\N
2	2	2018-02-01	101.59860160881804	\N
3	1	2017-09-01	108.55254108120978	108.43959021656165
3	1	2017-10-01	106.90407483811664	106.74579981655242
3	1	2017-11-01	104.79685823558	104.73390443652907
3	1	2017-12-01	102.48573849240333	102.59295278599002
3	1	2018-01-01	100.11646839065725	100.36106911457112
3	1	2018-02-01	97.70138452600837	97.98407463515136
3	1	2018-03-01	95.19554770281896	\N
3	2	2017-07-01	101.01408668730647	101.02376160990708
3	2	2017-08-01	101.2435877589902	101.25751964753509
3	2	2017-09-01	100.67993569897591	101.60990474484942
3	2	2017-10-01	100.28301825373813	101.9044359505064
3	2	2017-11-01	101.1477373566198	101.97110265947705
3	2	2017-12-01	104.02700039536917	101.86990039993769
3	2	2018-01-01	108.95047379480602	101.74192807489013
3	2	2018-02-01	115.60471676497555	101.59860160881804
3	2	2018-03-01	123.70551434081281	\N
4	1	2017-10-01	106.98309776137171	106.90407483811664
4	1	2017-11-01	104.89799797632851	104.79685823558
4	1	2017-12-01	102.52099555657452	102.48573849240333
4	1	2018-01-01	100.06818924203554	100.11646839065725
4	1	2018-02-01	97.63218668465483	97.70138452600837
4	1	2018-03-01	95.19870947600609	95.19554770281896
4	1	2018-04-01	92.73488576244101	\N
4	2	2017-08-01	101.23391283638959	101.2435877589902
4	2	2017-09-01	100.66600381043102	100.67993569897591
4	2	2017-10-01	100.6974696356275	100.28301825373813
4	2	2017-11-01	101.97685092606928	101.1477373566198
4	2	2017-12-01	104.53872014505188	104.02700039536917
4	2	2018-01-01	107.90525488595605	108.95047379480602
4	2	2018-02-01	111.39547241054747	115.60471676497555
4	2	2018-03-01	114.47339097829374	123.70551434081281
4	2	2018-04-01	117.62068315631507	\N
5	1	2017-10-01	106.90407483811664	106.98309776137171
5	1	2017-11-01	104.79685823558	104.89799797632851
5	1	2017-12-01	102.48573849240333	102.52099555657452
5	1	2018-01-01	100.11646839065725	100.06818924203554
5	1	2018-02-01	97.70138452600837	97.63218668465483
5	1	2018-03-01	95.19554770281896	95.19870947600609
5	1	2018-04-01	\N	92.73488576244101
5	2	2017-08-01	101.2435877589902	101.23391283638959
5	2	2017-09-01	100.67993569897591	100.66600381043102
5	2	2017-10-01	100.28301825373813	100.6974696356275
5	2	2017-11-01	101.1477373566198	101.97685092606928
5	2	2017-12-01	104.02700039536917	104.53872014505188
5	2	2018-01-01	108.95047379480602	107.90525488595605
5	2	2018-02-01	115.60471676497555	111.39547241054747
5	2	2018-03-01	123.70551434081281	114.47339097829374
5	2	2018-04-01	\N	117.62068315631507
7	2	2016-08-01	97.1374444860645	97.11088949749936
7	2	2016-09-01	97.56897831620587	97.58575851393186
7	2	2016-11-01	98.2581173026934	98.18158490116691
7	2	2016-12-01	98.74757184081746	98.54551678971181
7	2	2017-01-01	99.31688804547825	98.98576446773039
7	2	2017-02-01	99.90213099341895	99.54153369849962
7	2	2017-03-01	100.31895535903517	100.00666825434624
7	2	2017-04-01	100.63377829469464	100.38864610621573
7	2	2017-05-01	100.81394054152862	100.69077161228861
7	2	2017-07-01	100.9477139208785	101.01408668730647
7	2	2017-08-01	101.13760042173234	101.2435877589902
7	2	2017-10-01	100.28300787284988	100.28301825373813
7	2	2017-11-01	101.14772772975965	101.1477373566198
7	2	2017-12-01	104.02699603756996	104.02700039536917
7	2	2018-01-01	108.95047364327786	108.95047379480602
7	2	2018-02-01	115.60471927210106	115.60471676497555
7	2	2018-03-01	123.70551811649982	123.70551434081281
8	4	2016-01-01	200.00000014417267	\N
8	4	2016-04-01	200.99999997116544	\N
8	4	2016-07-01	201.99999999999997	\N
8	4	2016-10-01	202.99999999999997	\N
8	4	2017-01-01	203.99999999999997	\N
8	4	2017-04-01	204.99999999999997	\N
8	4	2017-07-01	206	\N
8	4	2017-10-01	207	\N
9	4	2017-10-01	\N	207
10	4	2017-10-01	206.99999999999997	\N
10	4	2018-01-01	208	\N
\.
COPY public.tw_turn (release_id, series_id, turn_id, events, kind, period, state, probability, is_major, phase_length, phase_size, phase_percent) FROM stdin;
1	1	1000001	5	peak	2015-07-01	confirmed	0.99	t	\N	\N	\N
1	1	1000002	5	trough	2016-07-01	confirmed	0.99	t	12	-19.750983567516073	-17.97578627123442
1	1	1000003	1	peak	2017-07-01	provisional	0.99	t	12	19.609846388336038	21.75861680297304
1	2	2000001	5	trough	2015-08-01	confirmed	0.9	f	\N	\N	\N
1	2	2000002	5	peak	2015-12-01	confirmed	0.9	f	4	0.8327042152893256	0.8521550240838671
1	2	2000003	5	trough	2016-05-01	confirmed	0.95	t	5	-2.344379614193855	-2.3788693963474383
1	2	2000004	0	peak	2017-11-01	expected	0.57	t	18	5.735778387113626	5.9619893100439025
2	1	1000003	0	peak	2017-07-01	provisional	0.99	t	12	19.750983567516073	21.915219243278617
2	2	2000001	0	trough	2015-08-01	confirmed	0.95	f	\N	\N	\N
2	2	2000002	0	peak	2015-12-01	confirmed	0.95	f	4	0.8327042152893256	0.8521550240838671
2	2	2000004	1	peak	2017-11-01	provisional	0.79	t	18	5.76532152111082	5.992697583130635
3	1	1000003	4	peak	2017-07-01	confirmed	0.99	t	12	19.750983567516073	21.915219243278617
3	2	2000001	0	trough	2015-08-01	confirmed	0.9	f	\N	\N	\N
3	2	2000002	0	peak	2015-12-01	confirmed	0.9	f	4	0.8327042152893256	0.8521550240838671
3	2	2000004	16	peak	2017-11-01	withdrawn	\N	f	\N	\N	\N
3	2	2000005	1	peak	2017-08-01	provisional	0.66	t	15	5.037806620623968	5.236490532079796
3	2	2000006	1	trough	2017-10-01	provisional	0.94	f	2	-0.9605695052520673	-0.9487707088558506
4	2	2000001	0	trough	2015-08-01	confirmed	0.95	f	\N	\N	\N
4	2	2000002	0	peak	2015-12-01	confirmed	0.95	f	4	0.8327042152893256	0.8521550240838671
4	2	2000005	16	peak	2017-08-01	withdrawn	\N	f	\N	\N	\N
4	2	2000006	16	trough	2017-10-01	withdrawn	\N	f	\N	\N	\N
4	2	2000007	0	peak	2018-03-01	expected	0.87	t	22	18.267609839927502	18.988058330563785
5	2	2000001	0	trough	2015-08-01	confirmed	0.9	f	\N	\N	\N
5	2	2000002	0	peak	2015-12-01	confirmed	0.9	f	4	0.8327042152893256	0.8521550240838671
5	2	2000007	0	peak	2018-03-01	lapsed	\N	f	\N	\N	\N
5	2	2000008	1	peak	2017-08-01	provisional	0.68	t	15	5.037806620623968	5.236490532079796
5	2	2000009	1	trough	2017-10-01	provisional	0.94	f	2	-0.9605695052520673	-0.9487707088558506
7	2	2000008	0	peak	2017-08-01	provisional	0.54	t	15	4.93181928336611	5.126323205331085
7	2	2000009	0	trough	2017-10-01	provisional	0.93	f	2	-0.854592548882465	-0.8449800522445816
\.
COPY public.tw_vintage (release_id, series_id, settings_id, cause, last_period, final_period, problem, usual_revision, revision_score, had_trend, last_trend, previous_trend, turn_period, turn_kind, turn_probability, model, level_revision, slope_revision) FROM stdin;
1	1	1682477664741655171	data	2017-12-01	2017-06-01	\N	0	0	f	103.77493906573018	105.4272897415629	2017-07-01	1	0.99	2	0.6	0.4
1	2	1682477664741655171	data	2017-12-01	2017-06-01	\N	0	0	f	101.99519404385326	101.94155952547986	2016-05-01	-1	0.95	2	0.6	0.4
1	3	1682477664741655171	data	2015-03-01	\N	too short: 3 periods in a row, and the filter needs 13	0	0	f	\N	\N	\N	0	\N	2	0.6	0.4
2	1	1682477664741655171	data	2018-02-01	2017-08-01	\N	0	0	t	97.98407463515136	100.36106911457112	2017-07-01	1	0.99	2	0.5076923076923077	0.3384615384615385
2	2	1682477664741655171	data	2018-02-01	2017-08-01	\N	0.5	0.07677533095733573	t	101.59860160881804	101.74192807489013	2017-11-01	1	0.79	2	0.5286758317397191	0.3804285865563613
3	1	1682477664741655171	data	2018-03-01	2017-09-01	\N	0	0	t	95.19554770281896	97.70138452600837	2017-07-01	1	0.99	2	0.3986031305507795	0.2764962019299614
3	2	1682477664741655171	data	2018-03-01	2017-09-01	\N	0.5	0.07268130170400405	t	123.70551434081281	115.60471676497555	2017-10-01	-1	0.94	2	0.42560323169069175	0.3304964042097859
4	1	1682477664741655171	data	2018-04-01	2017-10-01	\N	0	0	t	92.73488576244101	95.19870947600609	2017-07-01	1	0.99	2	0.3288728160750583	0.23171012919153688
4	2	1682477664741655171	data	2018-04-01	2017-10-01	\N	0.5	0.06936891562912384	t	117.62068315631507	114.47339097829374	2016-05-01	-1	0.95	2	0.360859616598963	0.2956837302393462
5	1	1682477664741655171	data	2018-03-01	2017-09-01	\N	0	0	t	95.19554770281896	97.70138452600837	2017-07-01	1	0.99	2	0.3654142400833981	0.2574556991017076
5	2	1682477664741655171	data	2018-03-01	2017-09-01	\N	0.5	0.07268130170400405	t	123.70551434081281	115.60471676497555	2017-10-01	-1	0.94	2	0.39241434122331037	0.3114559013815321
7	2	10593692860200018	settings	2018-03-01	2017-09-01	\N	0.485	0	t	123.70551811649982	115.60471927210106	2017-10-01	-1	0.93	2	0.39241434122331037	0.3114559013815321
8	4	-606275442240875549	data	2017-10-01	2017-04-01	\N	0	0	f	207	206	\N	0	\N	2	0.6	0.4
9	4	-606275442240875549	data	2017-07-01	2017-01-01	\N	0	0	t	206	204.99999999999997	\N	0	\N	2	0.6	0.4
10	4	-606275442240875549	data	2018-01-01	2017-07-01	\N	0	0	t	208	206.99999999999997	\N	0	\N	2	0.48	0.32000000000000006
\.
SELECT pg_catalog.setval('public.tw_alert_id_seq', 5, true);
SELECT pg_catalog.setval('public.tw_incident_id_seq', 2, true);
SELECT pg_catalog.setval('public.tw_release_id_seq', 10, true);
SELECT pg_catalog.setval('public.tw_series_id_seq', 4, true);
ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY public.tw_alert
    ADD CONSTRAINT tw_alert_once UNIQUE (release_id, channel);
ALTER TABLE ONLY public.tw_alert
    ADD CONSTRAINT tw_alert_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tw_anomaly
    ADD CONSTRAINT tw_anomaly_pkey PRIMARY KEY (release_id, series_id, event, period);
ALTER TABLE ONLY public.tw_description
    ADD CONSTRAINT tw_description_pkey PRIMARY KEY (series_id, release_id);
ALTER TABLE ONLY public.tw_head_past
    ADD CONSTRAINT tw_head_past_pkey PRIMARY KEY (series_id);
ALTER TABLE ONLY public.tw_head
    ADD CONSTRAINT tw_head_pkey PRIMARY KEY (series_id);
ALTER TABLE ONLY public.tw_incident
    ADD CONSTRAINT tw_incident_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tw_interval
    ADD CONSTRAINT tw_interval_pkey PRIMARY KEY (release_id, series_id, period);
ALTER TABLE ONLY public.tw_observation
    ADD CONSTRAINT tw_observation_pkey PRIMARY KEY (release_id, series_id, period);
ALTER TABLE ONLY public.tw_release
    ADD CONSTRAINT tw_release_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tw_revision_pattern
    ADD CONSTRAINT tw_revision_pattern_pkey PRIMARY KEY (dataset, periods_per_year);
ALTER TABLE ONLY public.tw_series
    ADD CONSTRAINT tw_series_name UNIQUE (dataset, name);
ALTER TABLE ONLY public.tw_series
    ADD CONSTRAINT tw_series_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tw_settings
    ADD CONSTRAINT tw_settings_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tw_source
    ADD CONSTRAINT tw_source_pkey PRIMARY KEY (key);
ALTER TABLE ONLY public.tw_told
    ADD CONSTRAINT tw_told_pkey PRIMARY KEY (channel, series_id, turn_id, release_id);
ALTER TABLE ONLY public.tw_trend
    ADD CONSTRAINT tw_trend_pkey PRIMARY KEY (release_id, series_id, period);
ALTER TABLE ONLY public.tw_turn
    ADD CONSTRAINT tw_turn_pkey PRIMARY KEY (release_id, series_id, turn_id);
ALTER TABLE ONLY public.tw_vintage
    ADD CONSTRAINT tw_vintage_pkey PRIMARY KEY (release_id, series_id);
CREATE INDEX tw_alert_queue ON public.tw_alert USING btree (channel, state, id);
CREATE INDEX tw_incident_open ON public.tw_incident USING btree (dataset, cleared_at);
CREATE INDEX tw_release_dataset ON public.tw_release USING btree (dataset, id);
CREATE INDEX tw_release_retracts ON public.tw_release USING btree (retracts);
CREATE INDEX tw_release_sha256 ON public.tw_release USING btree (sha256);
CREATE TRIGGER tw_anomaly_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_anomaly FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_description_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_description FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_interval_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_interval FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_observation_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_observation FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_release_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_release FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_series_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_series FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_settings_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_settings FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_trend_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_trend FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_turn_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_turn FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
CREATE TRIGGER tw_vintage_kept BEFORE DELETE OR UPDATE OR TRUNCATE ON public.tw_vintage FOR EACH STATEMENT EXECUTE FUNCTION public.tw_refuse();
ALTER TABLE ONLY public.tw_alert
    ADD CONSTRAINT tw_alert_release_id_fkey FOREIGN KEY (release_id) REFERENCES public.tw_release(id);
ALTER TABLE ONLY public.tw_description
    ADD CONSTRAINT tw_description_release_id_fkey FOREIGN KEY (release_id) REFERENCES public.tw_release(id);
ALTER TABLE ONLY public.tw_description
    ADD CONSTRAINT tw_description_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.tw_series(id);
ALTER TABLE ONLY public.tw_head_past
    ADD CONSTRAINT tw_head_past_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.tw_series(id);
ALTER TABLE ONLY public.tw_head
    ADD CONSTRAINT tw_head_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.tw_series(id);
ALTER TABLE ONLY public.tw_head
    ADD CONSTRAINT tw_head_settings_id_fkey FOREIGN KEY (settings_id) REFERENCES public.tw_settings(id);
ALTER TABLE ONLY public.tw_vintage
    ADD CONSTRAINT tw_vintage_release_id_fkey FOREIGN KEY (release_id) REFERENCES public.tw_release(id);
ALTER TABLE ONLY public.tw_vintage
    ADD CONSTRAINT tw_vintage_series_id_fkey FOREIGN KEY (series_id) REFERENCES public.tw_series(id);
ALTER TABLE ONLY public.tw_vintage
    ADD CONSTRAINT tw_vintage_settings_id_fkey FOREIGN KEY (settings_id) REFERENCES public.tw_settings(id);
