import gzip

from tests.server import Answer
from tests.sources.polling import FILE, poll, source, state


def test_url_asks_conditionally_and_stores_only_changes(office, serve):
    file = {"etag": '"1"', "body": FILE}
    modified = "Wed, 05 Feb 2020 08:45:00 GMT"

    def answer(request):
        if request.headers["if-none-match"] == file["etag"]:
            return Answer(304, {}, "")
        headers = {"etag": file["etag"], "last-modified": modified, "content-encoding": "gzip"}
        return Answer(200, headers, gzip.compress(file["body"].encode()))

    server = serve(answer)
    text = source("url", f"{server.url}/a.csv", 'released_at = "last-modified"')
    office.configure(text)
    assert state(office)[0] == "new"
    assert poll(office)
    office.configure(text)
    assert poll(office)
    assert server.requests[-1].headers["if-modified-since"] == modified
    file.update(etag='"2"', body="Downloaded today\n" + FILE)
    assert poll(office)
    assert office.rows("SELECT source FROM releases") == [(f"{server.url}/a.csv",)]
    file.update(etag='"3"', body=FILE + "2020-03,3\n")
    assert poll(office)
    assert office.known("value", "2020-02-05 08:45").tolist() == [1, 2, 3]
    assert state(office)[0] == "ok"
