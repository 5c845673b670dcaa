"""The ``sdmx`` source."""

from datetime import timedelta
from http import HTTPStatus

from trendwatch.readers.scope import CHANGES_ONLY
from trendwatch.sources.base import PollContext, SourceError
from trendwatch.sources.extraction import Fetched, FileSource
from trendwatch.sources.http import Reply
from trendwatch.sources.query_scope import has_parameter, requested_scope
from trendwatch.sources.service_messages import says_no_results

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

_UPDATED_AFTER = "updatedAfter"


class SdmxSource(FileSource):
    """A data query to an SDMX REST service.

    The cursor holds the parameter ``updatedAfter``, with which the next query asks for changes only.
    """

    def poll(self, context: PollContext) -> None:
        headers = {"accept": ", ".join(_ACCEPTED_FORMATS)}
        fetched = self.fetch(context, self._query_for_changes(context), headers)
        if fetched.query and _is_blank(fetched.reply):
            # This may mean "no changes" or "no such dataflow". Only a query for everything can tell.
            fetched = self.fetch(context, {}, headers)

        reply = fetched.reply
        asks_for_changes = bool(fetched.query) or has_parameter(self.url, _UPDATED_AFTER)
        if asks_for_changes and _is_no_news(reply):
            return
        if reply.status == HTTPStatus.NO_CONTENT:
            raise self._no_data_error()
        self.check_is_file(reply)

        scope = CHANGES_ONLY if asks_for_changes else requested_scope(self.url)
        has_series = context.ingest(reply.body, self.address, None, scope=scope)
        if not has_series and not asks_for_changes:
            raise self._no_data_error()
        context.cursor[_UPDATED_AFTER] = _next_updated_after(fetched)

    def _query_for_changes(self, context: PollContext) -> dict[str, str]:
        """Return the parameter that asks for changes only, or nothing if the URL is to stay as it is."""
        # A snapshot has to see everything, to know what is gone.
        keeps_url = self.mode == "snapshot" or has_parameter(self.url, _UPDATED_AFTER)
        if keeps_url or _UPDATED_AFTER not in context.cursor:
            return {}
        return {_UPDATED_AFTER: context.cursor[_UPDATED_AFTER]}

    def _no_data_error(self) -> SourceError:
        return SourceError(f"{self.address}: the query selects no data; is its key or its period wrong?")


def _is_blank(reply: Reply) -> bool:
    return reply.status in (HTTPStatus.OK, HTTPStatus.NOT_FOUND) and not reply.body.strip()


def _is_no_news(reply: Reply) -> bool:
    """Tell whether the reply to a query for changes says that there are none."""
    if reply.status in (HTTPStatus.NO_CONTENT, HTTPStatus.NOT_MODIFIED):
        return True
    return reply.status in (HTTPStatus.OK, HTTPStatus.NOT_FOUND) and says_no_results(reply.body)


def _next_updated_after(fetched: Fetched) -> str:
    # The service's clock may be behind ours.
    answered_at = fetched.reply.header_time("date") or fetched.requested_at
    updated_after = min(fetched.requested_at, answered_at) - _OVERLAP
    return updated_after.isoformat(timespec="seconds")
