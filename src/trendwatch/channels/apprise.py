"""The ``apprise`` channel: e-mail, Slack, Teams or any other service that the Apprise library reaches."""

import logging
import math
import re
from contextvars import ContextVar
from functools import cached_property
from typing import TYPE_CHECKING

from pydantic import SecretStr, field_validator

from trendwatch.channels.base import Alert, Channel, Recipient, SendError, give_up_after_status
from trendwatch.channels.redaction import may_be_from_environment, redact
from trendwatch.channels.text import outline_message

if TYPE_CHECKING:
    from apprise import NotifyBase

    from trendwatch.channels.fitting import FittedMessage

# How Apprise's plugins write the HTTP status of a reply in their warnings.
_LOGGED_STATUS = re.compile(r"\berror=(\d{3})\b")

# What Apprise has logged while this thread sends a message.
_logged_warnings: ContextVar[list[str] | None] = ContextVar("logged_warnings", default=None)


class _WarningCollector(logging.Handler):
    """Adds Apprise's log messages to the list of the thread that is sending."""

    def emit(self, record: logging.LogRecord) -> None:
        warnings = _logged_warnings.get()
        if warnings is not None:
            warnings.append(record.getMessage())


# Apprise gives the reason for a failure only in its log, where it may quote the address with its secrets.
# That log is therefore collected here, and goes no further.
_apprise_logger = logging.getLogger("apprise")
_apprise_logger.propagate = False
_apprise_logger.addHandler(_WarningCollector(logging.WARNING))


class AppriseChannel(Channel):
    """Sends each message in plain words to one Apprise address."""

    url: SecretStr

    @field_validator("url")
    @classmethod
    def _check_is_one_service(cls, url: SecretStr) -> SecretStr:
        from apprise import Apprise

        if len(Apprise(url.get_secret_value())) != 1:
            raise ValueError(
                "must be one Apprise address, such as mailtos://user:password@host?to=desk@example.org"
            )
        return url

    @cached_property
    def time_limit(self) -> float:
        """The ``timeout``. Its default gives way to a longer ``cto`` or ``rto`` in the address."""
        from trendwatch.channels.apprise_service import create_service

        if "timeout" in self.model_fields_set:
            return self.timeout
        service = create_service(self.url.get_secret_value(), self.timeout)
        return max(self.timeout, *service.request_timeout)

    @cached_property
    def recipients(self) -> tuple[Recipient, ...]:
        """Each mail address, or each target to which the service is sent a request of its own."""
        from trendwatch.channels.apprise_service import create_service, is_mail, list_targets
        from trendwatch.channels.mail import list_addresses

        url = self.url.get_secret_value()
        service = create_service(url, self.timeout)
        keys = list_addresses(service) if is_mail(service) else list_targets(url)
        recipients = []
        for number, key in enumerate(keys, start=1):
            # The target of another service may be a token.
            if is_mail(service) and not may_be_from_environment(key, url):
                label = key
            else:
                label = f"recipient {number} of {len(keys)}" if len(keys) > 1 else ""
            recipients.append(Recipient(key, label))
        return tuple(recipients) or (Recipient(),)

    def send(self, alert: Alert, recipient: Recipient) -> None:
        from trendwatch.channels.apprise_service import create_service, fit_to_service, is_mail
        from trendwatch.channels.mail import send_mail

        url = self.url.get_secret_value()
        service = create_service(url, self.time_limit)
        if not is_mail(service) and len(self.recipients) > 1:
            service = create_service(url, self.time_limit, targets=[recipient.key])
        outline = outline_message(alert.payload, alert.zone)
        message = fit_to_service(service, outline, signature=f"trendwatch {alert.id}")
        if is_mail(service):
            send_mail(service, recipient.key, message, self.time_limit)
        else:
            _notify(service, message)

    def redact(self, text: str) -> str:
        return redact(text, self.url.get_secret_value())


def _notify(service: "NotifyBase", message: "FittedMessage") -> None:
    """Let Apprise send the message, and raise SendError with the reason that it logs for a failure."""
    from apprise import Apprise

    warnings: list[str] = []
    _logged_warnings.set(warnings)
    # Apprise escapes the body for a service that takes HTML only if it is declared to be text.
    if Apprise(service).notify(message.body, message.title, body_format="text"):
        return
    reason = "; ".join(warnings) or "the service did not take the message"
    # If there were several requests, the most patient answer counts.
    patience = [give_up_after_status(int(status)) for status in _LOGGED_STATUS.findall(reason)]
    raise SendError(reason, give_up_after=max(patience, default=math.inf))
