"""Shortens a message in words until a service takes it."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import NamedTuple

from trendwatch.channels.text import Outline, Paragraph

# Where room is short, a longer title of a series is cut, and a longer link is dropped.
_MAX_SERIES_TITLE_LENGTH = 100
_MAX_LINK_LENGTH = 300

# A title that counts towards the body's limit may take this share of it, which leaves room for an event.
_MAX_TITLE_SHARE = 0.25


class Limits(NamedTuple):
    """What a service takes in one message."""

    body: int
    title: int  # 0 if the service has no titles
    lines: int  # 0 if there is no limit
    is_title_in_body: bool  # whether the title counts towards the limit of the body
    measure: Callable[[str], int]  # the length of a text once it is escaped for the service


class FittedMessage(NamedTuple):
    """A message within a service's limits."""

    title: str
    body: str


def fit_message(outline: Outline, signature: str, limits: Limits) -> FittedMessage:
    """Return the fullest form of a message that is within the limits. Its body ends with ``signature``."""
    title = _cut(outline.title, lambda text: _is_short_title(text, limits))
    room = limits.body - (limits.measure(title) if limits.is_title_in_body else 0)
    # A service without titles gets the title as the first line.
    max_lines = limits.lines - (0 if limits.title else 1)

    def compose(paragraphs: list[str]) -> str:
        ending = [*outline.describe_rest(len(paragraphs)), signature]
        if limits.lines:
            return "\n".join([*paragraphs, " ".join(ending)])
        return "\n\n".join([*paragraphs, *ending])

    def fits(body: str) -> bool:
        if limits.lines and body.count("\n") >= max_lines:
            return False
        # Escaping is slow, and makes no text shorter.
        return len(body) <= room and limits.measure(body) <= room

    for paragraphs in _ever_shorter_forms(outline.paragraphs):
        body = compose([str(paragraph) for paragraph in paragraphs])
        if fits(body):
            return FittedMessage(title, body)

    first = str(paragraphs[0])
    body = compose([_cut(first, lambda text: fits(compose([text])))])
    # The smallest messages have no room for the signature.
    return FittedMessage(title, body if fits(body) else _cut(first, fits))


def _is_short_title(title: str, limits: Limits) -> bool:
    if limits.title and len(title) > limits.title:
        return False
    return not limits.is_title_in_body or limits.measure(title) <= limits.body * _MAX_TITLE_SHARE


def _ever_shorter_forms(paragraphs: list[Paragraph]) -> Iterator[list[Paragraph]]:
    """Yield the paragraphs whole, then shortened and ever fewer, and last the first one's statement."""
    yield paragraphs
    shortened = [_shorten(paragraph) for paragraph in paragraphs]
    for count in range(len(shortened), 0, -1):
        yield shortened[:count]
    yield [paragraphs[0]._replace(series_title="", link="")]


def _shorten(paragraph: Paragraph) -> Paragraph:
    series_title = _cut(paragraph.series_title, lambda text: len(text) <= _MAX_SERIES_TITLE_LENGTH)
    link = paragraph.link if len(paragraph.link) <= _MAX_LINK_LENGTH else ""
    return paragraph._replace(series_title=series_title, link=link)


def _cut(text: str, fits: Callable[[str], bool]) -> str:
    """Return the text if it fits, and otherwise its longest start that fits with an ellipsis."""
    if fits(text):
        return text
    # Three full stops are used because the character … would change the encoding of a text message.
    length = bisect_right(range(1, len(text)), False, key=lambda length: not fits(f"{text[:length]}..."))
    return f"{text[:length]}..."
