"""Sets up the Apprise plugin for an address, and asks it for its targets and limits.

Apprise is slow to import, so this module is imported only to send.
"""

from typing import Any, TypeGuard

from apprise import Apprise, AppriseAsset, NotifyBase, NotifyFormat, OverflowMode
from apprise.conversion import convert_between
from apprise.plugins import url_to_dict
from apprise.plugins.email import NotifyEmail
from apprise.utils.parse import parse_urls

from trendwatch.channels.fitting import FittedMessage, Limits, fit_message
from trendwatch.channels.text import Outline

# What Apprise puts around a title that it joins to the body, at most.
_TITLE_MARKUP = {
    NotifyFormat.TEXT: "\r\n",
    NotifyFormat.MARKDOWN: "# \n",
    NotifyFormat.HTML: "<b></b><br />\r\n",
}

# What Discord's plugin adds to each name in ``ping=``, at most.
_PING_MARKUP = "👉 <@&>"

# The targets of these plugins are people whom one post mentions. Sending to each would repeat the post.
_PLUGINS_THAT_MENTION = {"NotifyDingTalk", "NotifyMastodon"}


def create_service(url: str, timeout: float, **changes: object) -> NotifyBase:
    """Return the plugin for an address. ``timeout`` is the default of its ``cto`` and ``rto``."""
    arguments = {"cto": timeout, "rto": timeout, **parse_address(url), **changes}
    # With optional=yes, Apprise would report a failure as a success.
    arguments["optional"] = False
    # By default, Apprise stops waiting for any service after a minute.
    asset = AppriseAsset(app_id="trendwatch", app_desc="trendwatch", async_mode=False, service_timeout=0)
    service = Apprise.instantiate(arguments, asset=asset, suppress_exceptions=False)
    if service is None:
        raise ValueError("Apprise has disabled this service")
    # Messages are fitted here, and Apprise's own measure would cut off their ends.
    if service.overflow_mode == OverflowMode.TRUNCATE:
        service.overflow_mode = OverflowMode.UPSTREAM
    return service


def parse_address(url: str) -> dict[str, Any]:
    """Return the arguments that an address gives to its plugin."""
    candidates = parse_urls(url)  # type: ignore[no-untyped-call]
    return next(filter(None, map(url_to_dict, candidates)))


def is_mail(service: NotifyBase) -> TypeGuard[NotifyEmail]:
    """Return whether the plugin is that for mail, and has a valid address. Its subclasses send otherwise."""
    return type(service) is NotifyEmail and bool(service.targets)


def list_targets(url: str) -> list[str]:
    """Return the targets of an address, such as chats, or none if they cannot be sent to one by one."""
    service = create_service(url, timeout=1)
    if type(service).__name__ in _PLUGINS_THAT_MENTION:
        return []
    targets = parse_address(url).get("targets")
    if not isinstance(targets, list) or not all(isinstance(target, str) for target in targets):
        return []
    targets = list(dict.fromkeys(targets))
    # A plugin's length is the number of requests that it makes. The lengths do not add up if it sends in
    # batches, or drops a target as invalid. Given that target alone, it might send to a default instead.
    try:
        lengths = [len(create_service(url, timeout=1, targets=[target])) for target in targets]
    except Exception:  # Plugins raise errors of many classes for arguments that they refuse.
        return []
    if not all(lengths) or sum(lengths) != len(service):
        return []
    return targets


def fit_to_service(service: NotifyBase, outline: Outline, signature: str) -> FittedMessage:
    """Return a message that the service takes. It stays whole if the address asks Apprise to split it."""
    if service.overflow_mode == OverflowMode.SPLIT:
        text = outline.render()
        return FittedMessage(text.title, "\n\n".join([*text.paragraphs, signature]))
    return fit_message(outline, signature, _find_limits(service))


def convert_text(text: str, body_format: NotifyFormat) -> str:
    """Escape plain text for a service that takes HTML or Markdown."""
    converted: str = convert_between(NotifyFormat.TEXT, body_format, text)  # type: ignore[no-untyped-call]
    return converted


def _find_limits(service: NotifyBase) -> Limits:
    body_format = service.resolve_format(NotifyFormat.TEXT)

    def measure(text: str) -> int:
        escaped = service.dialect_convert(convert_text(text, body_format), body_format)
        # Some services count an emoji as two characters, as UTF-16 does.
        return len(escaped.encode("utf-16-le")) // 2

    is_title_in_body = service.title_maxlen <= 0 or service.overflow_amalgamate_title
    additions = [f"{_PING_MARKUP}{name}" for name in getattr(service, "ping", ())]
    if is_title_in_body:
        additions.append(_TITLE_MARKUP[body_format])
    return Limits(
        body=service.body_maxlen - len("".join(additions)),
        title=max(service.title_maxlen, 0),
        lines=service.body_max_line_count,
        is_title_in_body=is_title_in_body,
        measure=measure,
    )
