"""Where releases come from. To add a type of source, write one module and add one line to ``SOURCES``."""

from trendwatch.sources.base import PartialFailureError, PollContext, Source, SourceError
from trendwatch.sources.fred import FredSource
from trendwatch.sources.inbox import InboxSource
from trendwatch.sources.sdmx import SdmxSource
from trendwatch.sources.sql import SqlSource
from trendwatch.sources.url import UrlSource

__all__ = ["SOURCES", "PartialFailureError", "PollContext", "Source", "SourceError"]

# The keys are the values of ``type`` in a [[sources]] table.
SOURCES: dict[str, type[Source]] = {
    "inbox": InboxSource,
    "url": UrlSource,
    "sdmx": SdmxSource,
    "fred": FredSource,
    "sql": SqlSource,
}
