import pytest

from tests.channels.mail_server import MailServer


@pytest.fixture
def mail():
    with MailServer() as server:
        yield server
