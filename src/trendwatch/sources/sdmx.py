"""The ``sdmx`` source."""

from datetime import timedelta
from http import HTTPStatus

from trendwatch._times import now
from trendwatch.sources.base import PollContext, ReaderKeys
from trendwatch.sources.http import HttpSource

# The generic format comes first, because it alone says which components make a series' key.
_ACCEPTED_FORMATS = (
    "application/vnd.sdmx.genericdata+xml;version=2.1",
    "application/vnd.sdmx.data+csv;version=2.0.0;q=0.9",
    "application/vnd.sdmx.data+csv;version=1.0.0;q=0.8",
    "application/vnd.sdmx.data+json;version=2.0.0;q=0.7",
    "application/vnd.sdmx.data+json;version=1.0.0;q=0.6",
    "application/vnd.sdmx.structurespecificdata+xml;version=2.1;q=0.5",
)

# Each query reaches this far back before the last one. Data may be stamped well before they are served,
# and it does no harm to get a value twice.
_OVERLAP = timedelta(days=1)


class SdmxSource(ReaderKeys, HttpSource):
    """A data query to an SDMX REST service.

    The cursor holds the parameter ``updatedAfter``, with which the next query asks for changes only.
    """

    def poll(self, context: PollContext) -> None:
        # A snapshot of the changes alone would withdraw everything else.
        query = {} if self.mode == "snapshot" else dict(context.cursor)
        accepted_statuses = [HTTPStatus.OK, HTTPStatus.NO_CONTENT]
        if query:
            # The ECB says "no changes" with 404. To a query for everything, 404 means that the key is wrong.
            accepted_statuses += [HTTPStatus.NOT_MODIFIED, HTTPStatus.NOT_FOUND]
        headers = {"accept": ", ".join(_ACCEPTED_FORMATS)}

        requested_at = now()
        reply = self.get(context.stop, query=query, headers=headers, accepted_statuses=accepted_statuses)
        if reply.status != HTTPStatus.OK:
            return
        context.ingest(reply.body, self.address, None)

        # The service's clock may be behind ours.
        answered_at = reply.header_time("date") or requested_at
        updated_after = min(requested_at, answered_at) - _OVERLAP
        context.cursor["updatedAfter"] = updated_after.isoformat(timespec="seconds")
