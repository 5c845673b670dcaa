"""The base class of the sources that fetch one file, which the service may first have to extract.

Eurostat answers a large query, or any query of a heavy user, with the id of a job. Its status is then at
``1.0/async/status/ID``, and its data are at ``1.0/async/data/ID``. Older services answer with an SDMX message
whose footer has code 413 and the URL at which the file will be.
"""

import re
import time
from collections.abc import Mapping
from datetime import datetime, timedelta
from http import HTTPStatus
from typing import NamedTuple
from urllib.parse import quote, urlsplit

from trendwatch._errors import InputError
from trendwatch._times import now
from trendwatch.sources.base import PollContext, ReaderKeys, SourceError
from trendwatch.sources.http import HttpSource, Reply
from trendwatch.sources.service_messages import parse_xml, read_messages, says_no_results

# The cursor holds an unfinished job under this key, so that the next attempt resumes it.
_CURSOR_KEY = "job"

# The pause before each question about a job is as long as the job is old, within these limits.
_SHORTEST_PAUSE_SECONDS = 1.0
_LONGEST_PAUSE_SECONDS = 60.0

# `run --once` has to end soon. It waits this long in each attempt, and leaves a longer job to its next run.
_ONCE_MAX_WAIT_SECONDS = 20

# A job that is not ready after this time is taken for lost. A footer's URL has no other way to say so.
_MAX_JOB_AGE = timedelta(hours=6)

_PENDING_STATES = ("SUBMITTED", "PROCESSING", "DATA_NOT_YET_AVAILABLE")
_LOST_STATES = ("EXPIRED", "UNKNOWN_REQUEST")

# What the URL in a footer answers until its file is there.
_PENDING_STATUSES = (HTTPStatus.ACCEPTED, HTTPStatus.NO_CONTENT, HTTPStatus.NOT_FOUND)

# The path of Eurostat's API ends in /dissemination. That of a mirror ends where the query's own path starts.
_API_PATH = re.compile(r".*?/dissemination(?=/)|.*?(?=/(sdmx|statistics|data)/)")

_URL_IN_TEXT = re.compile(r"https?://\S+")


class Fetched(NamedTuple):
    """The final reply to a request. If a job was resumed, the request is that of an earlier poll."""

    reply: Reply
    query: Mapping[str, str]  # the parameters that were added to the URL
    requested_at: datetime
    is_from_job: bool


class _Job(NamedTuple):
    """An extraction that the service has accepted. It has either an id or a URL."""

    id: str | None
    url: str | None
    query: dict[str, str]
    requested_at: str

    @property
    def age(self) -> timedelta:
        return now() - datetime.fromisoformat(self.requested_at)


class FileSource(ReaderKeys, HttpSource):
    """A source whose request brings a file, at once or by way of a job."""

    def fetch(self, context: PollContext, query: Mapping[str, str], headers: Mapping[str, str]) -> Fetched:
        """Request the source's URL, or resume its job, and return the final reply whatever its status."""
        if _CURSOR_KEY in context.cursor:
            return self._follow(_Job(**context.cursor[_CURSOR_KEY]), context, is_new=False)

        requested_at = now()
        reply = self.get(context.stop, query=query, headers=headers)
        job = _find_job(reply, query, requested_at)
        if job is None:
            return Fetched(reply, query, requested_at, is_from_job=False)
        has_secret = job.url is not None and self.redact(job.url) != job.url
        if not has_secret:
            context.cursor[_CURSOR_KEY] = job._asdict()
            context.save_cursor()
        return self._follow(job, context, is_new=True)

    def check_is_file(self, reply: Reply) -> None:
        """Raise SourceError if a reply has an unwanted status, or a service's message in place of data."""
        messages = read_messages(reply.body)
        # Eurostat's API for JSON-stat gives no id. The same request brings the data once they are ready.
        if any("ASYNCHRONOUS_RESPONSE" in message.text for message in messages):
            raise self._still_preparing_error()
        if reply.status != HTTPStatus.OK:
            raise self.status_error(reply)
        if messages:
            text = "; ".join(" ".join(message) for message in messages)
            raise SourceError(f"{self.address} sends a message in place of data: {self.quotation(text)}")

    def _follow(self, job: _Job, context: PollContext, *, is_new: bool) -> Fetched:
        """Wait for a job's reply. The job stays in the cursor only if asking again may bring it."""
        try:
            reply = self._wait_for_reply(job, context, is_new=is_new)
        except SourceError as error:
            if isinstance(error, _JobLostError) or not error.is_transient:
                _forget_job(context)
            raise
        except InputError:
            _forget_job(context)
            raise
        _forget_job(context)
        return Fetched(reply, job.query, datetime.fromisoformat(job.requested_at), is_from_job=True)

    def _wait_for_reply(self, job: _Job, context: PollContext, *, is_new: bool) -> Reply:
        longest_wait = min(self.timeout, _ONCE_MAX_WAIT_SECONDS) if context.once else self.timeout
        deadline = time.monotonic() + longest_wait
        reply = None if is_new else self._ask_about(job, context)
        while reply is None:
            if job.age > _MAX_JOB_AGE:
                raise _JobLostError(f"{self.address}: the service never finished preparing the data")
            pause = min(max(job.age.total_seconds(), _SHORTEST_PAUSE_SECONDS), _LONGEST_PAUSE_SECONDS)
            if time.monotonic() + pause > deadline or context.stop.wait(pause):
                raise self._still_preparing_error()
            reply = self._ask_about(job, context)
        return reply

    def _ask_about(self, job: _Job, context: PollContext) -> Reply | None:
        """Return the reply with a job's result, or None if it is not ready."""
        if job.id is None:
            reply = self._get_unless_busy(str(job.url), context)
            return None if reply.status in _PENDING_STATUSES or _url_in_footer(reply) else reply

        reply = self._get_unless_busy(self._job_url("status", job.id), context)
        state = _job_state(reply)
        if state == "AVAILABLE":
            reply = self._get_unless_busy(self._job_url("data", job.id), context)
            state = _job_state(reply)
            if state not in (*_PENDING_STATES, *_LOST_STATES):
                return reply
        if state in _PENDING_STATES:
            return None
        if state in _LOST_STATES:
            raise _JobLostError(f"{self.address}: the service no longer has job {job.id} ({state})")
        if state == "ERROR":
            raise SourceError(f"{self.address}: job {job.id} ended in an ERROR at the service")
        raise SourceError(f"job {job.id} has no known status: {self.status_error(reply)}")

    def _get_unless_busy(self, url: str, context: PollContext) -> Reply:
        reply = self.get(context.stop, url=url)
        # SOAP sends its faults with status 500, and those say more than that the service is busy.
        if reply.is_transient_error and not says_no_results(reply.body) and not _is_about_job(reply):
            raise self.status_error(reply)
        return reply

    def _job_url(self, resource: str, job_id: str) -> str:
        url = urlsplit(self.url)
        match = _API_PATH.match(url.path)
        api_path = match[0] if match else ""
        return f"{url.scheme}://{url.netloc}{api_path}/1.0/async/{resource}/{quote(job_id, safe='')}"

    def _still_preparing_error(self) -> SourceError:
        return SourceError(f"{self.address}: the service is still preparing the data", is_transient=True)


class _JobLostError(SourceError):
    """The service will never deliver a job, so the next attempt has to submit the request again."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason, is_transient=True)


def _forget_job(context: PollContext) -> None:
    context.cursor.pop(_CURSOR_KEY, None)
    context.save_cursor()


def _find_job(reply: Reply, query: Mapping[str, str], requested_at: datetime) -> _Job | None:
    """Return the job that a reply announces, if it does."""
    root = parse_xml(reply.body)
    if root is None:
        return None
    job_id = root.findtext(".//{*}queued/{*}id", "").strip() or None
    url = None if job_id else _url_in_footer(reply)
    return _Job(job_id, url, dict(query), requested_at.isoformat()) if job_id or url else None


def _url_in_footer(reply: Reply) -> str | None:
    for message in read_messages(reply.body):
        urls: list[str] = _URL_IN_TEXT.findall(message.text)
        if urls and message.code == str(HTTPStatus.REQUEST_ENTITY_TOO_LARGE.value):
            return urls[-1].rstrip(".,;")
    return None


def _job_state(reply: Reply) -> str:
    """Return the status in a reply about a job, or the word with which its fault starts, or else nothing."""
    root = parse_xml(reply.body)
    if root is None:
        return ""
    texts = (element.text or "" for element in root.iterfind(".//{*}status"))
    status = "".join(texts).strip()
    return status or root.findtext(".//{*}faultstring", "").partition(":")[0].strip()


def _is_about_job(reply: Reply) -> bool:
    return _job_state(reply) in (*_PENDING_STATES, *_LOST_STATES)
