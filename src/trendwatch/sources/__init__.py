"""Where releases come from. A source is one module and one line of this table."""

from trendwatch.sources.base import Poll, Source, SourceError
from trendwatch.sources.fred import Fred
from trendwatch.sources.inbox import Inbox
from trendwatch.sources.sdmx import Sdmx
from trendwatch.sources.sql import Sql
from trendwatch.sources.url import Url

__all__ = ["SOURCES", "Poll", "Source", "SourceError"]

SOURCES: dict[str, type[Source]] = {"inbox": Inbox, "url": Url, "sdmx": Sdmx, "fred": Fred, "sql": Sql}
