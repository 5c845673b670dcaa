"""A data query to an SDMX REST service."""

from datetime import timedelta

from trendwatch._times import now
from trendwatch.sources.base import Poll, ReadKeys
from trendwatch.sources.http import HttpSource

# The generic format comes first, because it alone says which components make a series' key.
_ACCEPT = ", ".join(
    f"application/vnd.sdmx.{kind}"
    for kind in (
        "genericdata+xml;version=2.1",
        "data+csv;version=2.0.0;q=0.9",
        "data+csv;version=1.0.0;q=0.8",
        "data+json;version=2.0.0;q=0.7",
        "data+json;version=1.0.0;q=0.6",
        "structurespecificdata+xml;version=2.1;q=0.5",
    )
)

# Data may be stamped well before they are served, and to be sent a value twice does no harm.
_OVERLAP = timedelta(days=1)


class Sdmx(ReadKeys, HttpSource):
    def poll(self, poll: Poll) -> None:
        # A snapshot of the changes alone would withdraw everything else.
        query = {} if self.mode == "snapshot" else dict(poll.cursor)
        asked_at = now()
        # The ECB says "no changes" with 404. To the first, whole query it means that the key is wrong.
        nothing = (204, 304, 404) if query else (204,)
        reply = self.get(poll.stop, query=query, headers={"accept": _ACCEPT}, expected=(200, *nothing))
        if reply.status == 200:
            poll.ingest(reply.body, self.address, None)
            since = min(asked_at, reply.time("date") or asked_at) - _OVERLAP
            poll.cursor["updatedAfter"] = since.isoformat(timespec="seconds")
