"""The ways of connecting to a mail server, and the forms of a mail."""

import math
import shutil
import ssl
import subprocess

import pytest
from aiosmtpd.smtp import AuthResult

from tests.channels.mail_server import MailServer
from tests.channels.payloads import payload, turn
from trendwatch.channels import Alert, SendError
from trendwatch.channels.apprise import AppriseChannel


def send(url):
    channel = AppriseChannel(name="desk", type="apprise", url=url)
    for recipient in channel.recipients:
        channel.send_with_timeout(Alert("msg_1", payload(turn(1))), recipient)


@pytest.fixture(scope="module")
def tls(tmp_path_factory):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    file = tmp_path_factory.mktemp("tls") / "server.pem"
    key = file.with_suffix(".key")
    command = ["openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=127.0.0.1"]
    subprocess.run([*command, "-keyout", key, "-out", file], check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file, key)
    return context


def check_password(_server, _session, _envelope, _mechanism, login):
    return AuthResult(success=login.password == b"hunter2", handled=False)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")
@pytest.mark.parametrize(("mode", "option"), [("starttls", "tls_context"), ("ssl", "ssl_context")])
def test_encrypted_session_checks_the_certificate_and_logs_in(tls, mode, option):
    options = {option: tls, "auth_required": True, "auth_require_tls": mode == "starttls"}
    with MailServer(authenticator=check_password, **options) as mail:
        url = mail.url().replace("mailto://", "mailtos://tw:hunter2@") + f"&mode={mode}"
        with pytest.raises(SendError, match="certificate verify failed"):
            send(url)
        with pytest.raises(SendError, match="SMTP 535") as failure:
            send(url.replace("hunter2", "wrong") + "&verify=no")
        assert failure.value.give_up_after == math.inf
        send(url + "&verify=no")
        assert len(mail.box) == 1


def test_options_of_the_address_shape_the_mail(mail):
    send(mail.url() + "&format=html&reply=help@example.org&+X-Desk=prices")
    (message,) = mail.box
    assert (message["reply-to"], message["x-desk"]) == ("help@example.org", "prices")
    assert "&lt;basic&gt;" in message.get_body(["html"]).get_content()


def test_address_that_is_none_is_reported(mail):
    with pytest.raises(SendError, match="typo: it is not a mail address"):
        send(mail.url().replace("?", "/typo?"))
    assert len(mail.box) == 1
