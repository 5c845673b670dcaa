"""What all HTTP sources do with broken replies, proxies and certificates."""

import gzip
import ssl

import pytest
import trustme

from tests.sources.polling import FILE, poll, source, state
from trendwatch.readers import limits


@pytest.mark.parametrize(
    ("reply", "tries", "cause"),
    [
        ((404, {}, "<h1>No such file</h1>"), 1, "HTTP 404 Not Found: No such file"),
        ((503, {}, ""), 3, "HTTP 503"),
        ((206, {}, FILE), 1, "HTTP 206"),
        ((200, {"content-length": 999}, FILE), 3, "RemoteProtocolError"),
        ((200, {}, ""), 1, "the file is empty"),
        ((200, {}, "<html>Sign in</html>"), 1, "a web page"),
        ((200, {"content-length": 2**40}, FILE), 1, "larger than the limit"),
        ((200, {"content-encoding": "gzip"}, gzip.compress(bytes(10**6))), 1, "larger than the limit"),
        ((200, {}, [bytes(10**6)]), 1, "larger than the limit"),
        ((302, {"location": "/again"}, ""), 10, "redirects more than"),
        (None, 3, "no whole answer in 0.5 s"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_broken_reply_stores_nothing_and_shows_until_it_is_over(
    lite, serve, monkeypatch, reply, tries, cause
):
    monkeypatch.setattr(limits, "MAX_BYTES", 10**5)
    server = serve(lambda _: reply or (200, {}, server.trickle()))
    lite.configure(source("url", server.url, "" if reply else 'timeout = "0.5s"'))
    assert not poll(lite)
    assert reply is None or len(server.requests) == tries
    assert lite.store.releases().empty
    assert state(lite)[0] == "failing"
    assert cause in state(lite)[1]
    server.answer = lambda _: (200, {}, FILE)
    lite.configure(source("url", server.url))
    assert poll(lite)
    assert state(lite)[0] == "ok"


def test_proxy_and_certificates_of_the_environment(lite, serve, monkeypatch, tmp_path):
    authority = trustme.CA()
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    lite.configure(source("url", serve(lambda _: (200, {}, FILE), tls).url))
    assert not poll(lite)
    assert "CERTIFICATE_VERIFY_FAILED" in state(lite)[1]
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "ca.pem"))
    assert poll(lite)

    proxy = serve(lambda _: (200, {}, FILE))
    origin = serve(lambda _: (500, {}, ""))
    monkeypatch.setenv("http_proxy", proxy.url)
    monkeypatch.setenv("no_proxy", "")
    lite.configure(source("url", origin.url))
    assert poll(lite)
    assert f"http://{proxy.requests[0].host}" == origin.url
