"""A mail server on loopback."""

import asyncio
import email
import email.policy
import socket

from aiosmtpd.controller import Controller


class MailServer:
    """Keeps the mails that it takes in ``box``, and those for each address in ``mails``.

    ``replies`` has its answer to a recipient, or to "MAIL" or "DATA", where that is not 250. ``delays`` has
    the seconds that it takes for "MAIL", "RCPT" or "DATA". ``asked`` lists each sender and recipient given.
    """

    def __init__(self, **options):
        self.box = []
        self.mails = {}
        self.replies = {}
        self.delays = {}
        self.asked = []
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self._controller = Controller(self, "127.0.0.1", self.port, **options)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    def url(self, recipients="to=desk@example.org"):
        return f"mailto://127.0.0.1:{self.port}?from=tw@example.org&{recipients}"

    def ids(self, address):
        """Return the ids of the messages that an address got, in order."""
        return [mail.get_content().split()[-1] for mail in self.mails.get(address, [])]

    async def handle_MAIL(self, _server, _session, envelope, address, _options):  # noqa: N802
        self.asked.append(address)
        await asyncio.sleep(self.delays.get("MAIL", 0))
        envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        self.asked.append(address)
        await asyncio.sleep(self.delays.get("RCPT", 0))
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        if "DATA" in self.replies:
            return self.replies["DATA"]
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.box.append(mail)
        for address in envelope.rcpt_tos:
            self.mails.setdefault(address, []).append(mail)
        await asyncio.sleep(self.delays.get("DATA", 0))
        return "250 OK"
