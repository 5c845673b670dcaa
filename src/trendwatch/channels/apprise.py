"""The ``apprise`` channel: e-mail, Slack, Teams or any other service that the Apprise library reaches."""

import logging
import re
from contextvars import ContextVar
from functools import cached_property
from urllib.parse import unquote

from pydantic import SecretStr, field_validator

from trendwatch.channels.base import Alert, Channel, SendError
from trendwatch.channels.text import outline_message

# A shorter part of an address is no secret, and masking it would garble ordinary words.
_MIN_SECRET_LENGTH = 4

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

    def send(self, alert: Alert) -> None:
        from apprise import Apprise

        from trendwatch.channels.apprise_service import create_service, fit_to_service

        service = create_service(self.url.get_secret_value(), self.time_limit)
        message = fit_to_service(
            service, outline_message(alert.payload, alert.zone), f"trendwatch {alert.id}"
        )
        warnings: list[str] = []
        _logged_warnings.set(warnings)
        # Apprise escapes the body for a service that takes HTML only if it is declared to be text.
        is_sent = Apprise(service).notify(message.body, message.title, body_format="text")
        if not is_sent:
            reason = "; ".join(warnings) or "the service did not take the message"
            raise SendError(self._redact(reason))

    def _redact(self, text: str) -> str:
        """Mask every part of the address except its scheme, since any of them may be a token."""
        _scheme, *parts = re.split(r"[:/@?&=]", self.url.get_secret_value())
        # The longest goes first, because it may contain a shorter one.
        for part in sorted(parts, key=len, reverse=True):
            if len(part) >= _MIN_SECRET_LENGTH:
                text = text.replace(part, "***").replace(unquote(part), "***")
        return text
