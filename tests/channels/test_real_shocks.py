"""A message lists its largest shocks, however many turns it has."""

import pytest

from trendwatch.channels.text import render_text


@pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)
def test_the_message_on_march_2020_lists_the_largest_shocks(office, real_data):
    for name in ("2020-03.csv", "2020-04.csv"):
        office.ingest((real_data / "fred-md" / name).read_bytes())
    shocks = [event for event in office.messages()[-1]["data"]["events"] if event["event"] == "shock"]
    assert len(shocks) > 30
    largest = sorted(shocks, key=lambda shock: shock["score"], reverse=True)[:5]
    paragraphs = render_text(office.store.alerts()["payload"].iloc[-1]).paragraphs
    for shock in largest:
        assert any(
            text.startswith(f"d/{shock['series']}:") and "a shock in" in text for text in paragraphs[:10]
        )
