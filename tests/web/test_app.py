import mimetypes


def test_scripts_and_styles_have_their_types_whatever_the_system_says(office, visit):
    # This is what Python reads from the registry of some Windows machines.
    mimetypes.add_type("text/plain", ".js")
    mimetypes.add_type("text/plain", ".css")
    client = visit(office)
    assert client.get("/static/charts.js").headers["content-type"].startswith("text/javascript")
    assert client.get("/static/site.css").headers["content-type"].startswith("text/css")
