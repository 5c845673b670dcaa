"""Reads what a statistical service says when it sends no data: that there are none, or why it cannot.

The status of a reply does not tell. A 404 may mean "nothing has changed" or "this dataflow is gone", both
under SDMX's error code 100, and Eurostat sends errors with status 200.
"""

import codecs
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple
from xml.etree import ElementTree

from trendwatch._errors import InputError

# A longer body is taken for data.
_MAX_MESSAGE_BYTES = 2**16

# SDMX's error code for "No results found".
_NO_RESULTS_CODE = "100"

# From this code on, a message in an SDMX footer is an error whatever its severity, as in HTTP.
_FIRST_ERROR_CODE = "400"

_NO_RESULTS_WORDING = re.compile(
    r"""
    \bno [ _]? (matching\ )? (records?|results?|observations?|series)  # NoRecordsFound, NO_RESULTS, ...
    | \bno\ data\b (?!\ (flow|structure|provider|source|set))          # No data for data query against ...
    | \baucun\ résultat                                                # INSEE
    | \bkeine\ (passenden\ )? (ergebnisse|daten)\b
    """,
    re.IGNORECASE | re.VERBOSE,
)

# These words name another cause, even in a message that starts with "No results found".
_OTHER_CAUSE_WORDING = re.compile(
    r"(could not|cannot|unable to) (find|resolve)|not exist|no longer|not available for dissemination"
    r"|\b(unknown|invalid) (data ?flow|data ?set|dsd|structure)|(data ?flow|dsd|structure)( \S+)? not found",
    re.IGNORECASE,
)

_WEB_PAGE = re.compile(rb"<(!doctype|html|head|body|title|h1|p)[\s>]", re.IGNORECASE)

# The members of a JSON object that list its errors, and those that may come with them.
_JSON_ERROR_LISTS = ("errors", "error", "warning")
_JSON_HEADERS = ("meta", "header", "$schema")

# The members in which SDMX-JSON, Eurostat and RFC 9457 word an error.
_JSON_TEXTS = ("title", "detail", "label", "message")


class ServiceMessage(NamedTuple):
    """One error or notice of a service. Either field may be empty."""

    code: str
    text: str

    @property
    def is_no_results(self) -> bool:
        """Whether it says only that the query, which is valid, selects nothing."""
        if not self.text:
            return self.code == _NO_RESULTS_CODE
        return bool(_NO_RESULTS_WORDING.search(self.text)) and not _OTHER_CAUSE_WORDING.search(self.text)


def read_messages(body: bytes) -> list[ServiceMessage]:
    """Return the messages in a body that has no data. Data, and a web page, have none."""
    content = _short_content(body)
    if not content or _WEB_PAGE.search(content):
        return []
    if content.startswith(b"<"):
        root = parse_xml(content)
        return [] if root is None else _xml_messages(root)
    if content.startswith(b"{"):
        return _json_messages(content)
    # A table has a line for its header and another for its values.
    message = ServiceMessage("", content.decode(errors="replace"))
    return [message] if message.is_no_results and len(content.splitlines()) == 1 else []


def says_no_results(body: bytes) -> bool:
    messages = read_messages(body)
    return bool(messages) and all(message.is_no_results for message in messages)


def parse_xml(body: bytes) -> ElementTree.Element | None:
    """Return the root of a short XML document, or None for any other body."""
    content = _short_content(body)
    # A DOCTYPE could declare entities, and no service's message has one.
    if not content.startswith(b"<") or b"<!DOCTYPE" in content or b"\0" in content:
        return None
    try:
        return ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError):
        return None


def _short_content(body: bytes) -> bytes:
    """Return a short body unpacked and trimmed, or nothing for a long one."""
    from trendwatch.readers.archives import GZIP_SIGNATURE, gunzip

    # If Eurostat was asked for a compressed file, it may compress its messages too.
    if body.startswith(GZIP_SIGNATURE) and len(body) <= _MAX_MESSAGE_BYTES:
        with suppress(InputError):  # The reader will name the damage.
            body = gunzip(body)
    if len(body) > _MAX_MESSAGE_BYTES:
        return b""
    return body.removeprefix(codecs.BOM_UTF8).strip()


def _xml_messages(root: ElementTree.Element) -> list[ServiceMessage]:
    """Return the errors of an SDMX-ML message or of its footer, or a SOAP fault."""
    if any(len(dataset) for dataset in root.iterfind(".//{*}DataSet")):
        return []
    messages = []
    for element in root.iter():
        tag = element.tag.rpartition("}")[2]
        code = element.get("code", "")
        if tag == "Fault":
            code = element.findtext("{*}faultcode", "").strip()
            messages.append(ServiceMessage(code, element.findtext("{*}faultstring", "").strip()))
        elif tag == "ErrorMessage" or (tag == "Message" and _is_error_in_footer(code, element)):
            messages.append(ServiceMessage(code, " ".join(" ".join(element.itertext()).split())))
    return messages


def _is_error_in_footer(code: str, message: ElementTree.Element) -> bool:
    return code == _NO_RESULTS_CODE or code >= _FIRST_ERROR_CODE or message.get("severity") == "Error"


def _json_messages(content: bytes) -> list[ServiceMessage]:
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        return []
    if _has_json_data(document):
        return []
    errors = list(_json_errors(document))
    is_error_itself = "status" in document or "code" in document or "message" in document
    if not errors and is_error_itself:
        errors = [document]
    return [_json_message(error) for error in errors]


def _has_json_data(document: dict[str, Any]) -> bool:
    members = {
        name: value for name, value in document.items() if name not in (*_JSON_ERROR_LISTS, *_JSON_HEADERS)
    }
    if isinstance(members.get("data"), dict) and "dataSets" in members["data"]:
        return bool(members["data"]["dataSets"])
    return any(value and isinstance(value, dict | list) for value in members.values())


def _json_errors(document: dict[str, Any]) -> Iterator[Any]:
    for name in _JSON_ERROR_LISTS:
        errors = document.get(name) or []
        yield from errors if isinstance(errors, list) else [errors]


def _json_message(error: object) -> ServiceMessage:
    if not isinstance(error, dict):
        return ServiceMessage("", str(error))
    texts = [str(error[name]) for name in _JSON_TEXTS if error.get(name)]
    return ServiceMessage(str(error.get("code") or error.get("status") or ""), ": ".join(texts))
