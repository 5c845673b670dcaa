import pandas as pd
from prometheus_client.parser import text_string_to_metric_families

from tests.web.offices import fill


def test_metrics_and_readiness_follow_the_store(office, visit):
    client = visit(fill(office))

    def metrics():
        families = text_string_to_metric_families(client.get("/metrics").text)
        return {
            (sample.name.removeprefix("trendwatch_"), *sample.labels.values()): sample.value
            for family in families
            for sample in family.samples
        }

    before = metrics()
    assert (before["releases", "d"], before["series", "d"], before["series_without_trend", "d"]) == (7, 4, 1)
    assert before["last_release_timestamp_seconds", "d"] == pd.Timestamp("2020-01-18 08:45Z").timestamp()
    assert before["alerts", "desk", "pending"] == len(office.messages())
    with office.database.writing("test") as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '0999'")
        connection.exec_driver_sql("DROP VIEW alerts")
    assert (client.get("/healthz").status_code, client.get("/readyz").status_code) == (200, 503)
    assert (before["database_up",], metrics()["database_up",]) == (1, 0)
    assert client.get("/").status_code == 503
