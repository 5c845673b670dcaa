"""Sends a mail to one recipient of an Apprise address.

Apprise composes the mail, but does not send it. It would send a copy to every cc and bcc with each mail, and
it does not tell whether a refusal is lasting.
"""

import math
import re
import smtplib
import ssl
import time
from contextlib import closing, suppress

from apprise import NotifyFormat
from apprise.plugins.email import NotifyEmail
from apprise.plugins.email.common import AppriseEmailException

from trendwatch.channels.apprise_service import convert_text
from trendwatch.channels.base import REFUSAL_SECONDS, SendError
from trendwatch.channels.fitting import FittedMessage

# The first digit of a reply's code, in RFC 5321, section 4.2.1.
_SUCCESS = 2
_LASTING_FAILURE = 5

# Many servers tell of a missing login only when they are given a recipient, and with any code.
_NEEDS_LOGIN = re.compile(r"^530 |\brelay(ing)?\b(?! recipient)|\bauthenticat", re.IGNORECASE)

_Reply = tuple[int, bytes | str]


def list_addresses(service: NotifyEmail) -> list[str]:
    """Return each address of to, cc and bcc once."""
    addresses = [*(address for _name, address in service.targets), *service.invalid_targets]
    addresses += sorted(service.cc) + sorted(service.bcc)
    return list({address.lower(): address for address in addresses}.values())


def send_mail(service: NotifyEmail, address: str, message: FittedMessage, time_limit: float) -> None:
    """Send the mail to one address, or raise SendError."""
    deadline = time.monotonic() + time_limit
    if address in service.invalid_targets:
        raise SendError("it is not a mail address", give_up_after=0)
    mail = _compose(service, address, message)
    try:
        server = _connect(service)
    except OSError as error:  # smtplib's errors are of this class too.
        raise SendError(_describe_error(error), is_outage=True) from None

    with closing(server):
        try:
            _log_in(server, service)
        except OSError as error:
            raise SendError(_describe_error(error), is_outage=True) from None
        try:
            _transfer(server, address, mail, deadline)
        except OSError as error:
            raise SendError(_describe_error(error)) from None
        finally:
            _say_goodbye(server)


def _compose(service: NotifyEmail, address: str, message: FittedMessage) -> str:
    """Return the mail with its headers. A cc or bcc gets that of the first address in ``to``."""
    to = next((target for target in service.targets if target[1] == address), service.targets[0])
    body_format = service.resolve_format(NotifyFormat.TEXT)
    mails = NotifyEmail.prepare_emails(
        subject=message.title,
        body=convert_text(message.body, body_format),
        notify_format=body_format,
        from_addr=service.from_addr,
        to=[to],
        cc=service.cc,
        bcc=service.bcc,
        reply_to=service.reply_to,
        smtp_host=service.smtp_host,
        headers={"X-Application": service.app_id, **service.headers},
        names=service.names,
        pgp=service.pgp,
        pgp_mode=service.pgp_mode,
        tzinfo=service.tzinfo,
    )
    try:
        text: str = next(mails).body
    except AppriseEmailException as error:
        raise SendError(str(error)) from None
    return text


def _connect(service: NotifyEmail) -> smtplib.SMTP:
    timeout = service.socket_connect_timeout
    port = service.port or 0  # With 0, smtplib takes the protocol's port.
    if service.secure_mode == "ssl":
        return smtplib.SMTP_SSL(service.smtp_host, port, timeout=timeout, context=_tls(service))
    return smtplib.SMTP(service.smtp_host, port, timeout=timeout)


def _tls(service: NotifyEmail) -> ssl.SSLContext:
    context = ssl.create_default_context()
    if not service.verify_certificate:
        context.check_hostname = False
        context.verify_mode = ssl.CERT_NONE
    return context


def _log_in(server: smtplib.SMTP, service: NotifyEmail) -> None:
    """Take the steps that are the same for every recipient, up to naming the sender."""
    if server.sock:
        server.sock.settimeout(service.socket_read_timeout)
    if service.secure_mode == "starttls":
        server.starttls(context=_tls(service))
    if service.user and service.password:
        server.login(service.user, service.password)
    server.ehlo_or_helo_if_needed()
    _name, sender = service.from_addr
    reply = server.mail(str(sender))
    if not _is_success(reply):
        raise smtplib.SMTPResponseException(*reply)


def _transfer(server: smtplib.SMTP, address: str, mail: str, deadline: float) -> None:
    reply: _Reply = server.rcpt(address)
    if not _is_success(reply):
        raise _refusal(reply, give_up_after=0)
    # The attempt has been recorded as failed by now, and the mail would arrive twice.
    if time.monotonic() > deadline:
        raise TimeoutError("timed out")
    try:
        reply = server.data(mail)
    except smtplib.SMTPDataError as error:
        reply = (error.smtp_code, error.smtp_error)
    if not _is_success(reply):
        raise _refusal(reply, give_up_after=REFUSAL_SECONDS)


def _say_goodbye(server: smtplib.SMTP) -> None:
    """End the session without waiting for the answer, which cannot change the outcome."""
    with suppress(OSError):
        server.putcmd("quit")


def _is_success(reply: _Reply) -> bool:
    code, _text = reply
    return code // 100 == _SUCCESS


def _refusal(reply: _Reply, give_up_after: float) -> SendError:
    """Return the error for a reply. ``give_up_after`` applies only if the refusal is lasting."""
    code, text = reply
    words = _describe_reply(code, text)
    is_lasting = code // 100 == _LASTING_FAILURE and not _NEEDS_LOGIN.search(words)
    return SendError(f"SMTP {words}", give_up_after=give_up_after if is_lasting else math.inf)


def _describe_error(error: OSError) -> str:
    if isinstance(error, smtplib.SMTPResponseException):
        return f"SMTP {_describe_reply(error.smtp_code, error.smtp_error)}"
    return f"{type(error).__name__}: {error}"


def _describe_reply(code: int, text: bytes | str) -> str:
    words = text.decode(errors="replace") if isinstance(text, bytes) else text
    return " ".join([str(code), *words.split()])
