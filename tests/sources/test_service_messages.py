"""What services say in place of data, in the wordings that their users have recorded."""

import gzip
import json

import pytest

from tests.cases import case
from tests.readers import messages
from trendwatch.sources.service_messages import read_messages, says_no_results


def sdmx_ml(text, code=100):
    error = f'<m:ErrorMessage code="{code}"><c:Text>{text}</c:Text></m:ErrorMessage>'
    return f'<?xml version="1.0"?>\n<m:Error xmlns:m="urn:m" xmlns:c="urn:c">{error}</m:Error>'


def footer(text, code=100):
    message = f'<Message code="{code}" severity="Information"><Text>{text}</Text></Message>'
    return f'<GenericData xmlns="urn:m"><DataSet/><Footer>{message}</Footer></GenericData>'


def fault(text, code=100):
    parts = f"<faultcode>{code}</faultcode><faultstring>{text}</faultstring>"
    return f'<S:Fault xmlns:S="http://schemas.xmlsoap.org/soap/envelope/">{parts}</S:Fault>'


FORMS = {
    "plain": str,
    "SDMX-ML": sdmx_ml,
    "footer": footer,
    "SOAP": fault,
    "SDMX-JSON": lambda text: json.dumps({"meta": {"id": "1"}, "errors": [{"code": 100, "title": text}]}),
    "empty SDMX-JSON": lambda text: json.dumps({"data": {"dataSets": []}, "errors": [{"title": text}]}),
    "Eurostat's JSON": lambda text: json.dumps({"error": [{"status": 200, "id": 100, "label": text}]}),
    "problem details": lambda text: json.dumps({"title": "Not Found", "status": 404, "detail": text}),
}
NO_RESULTS = [
    "NoRecordsFound",
    "NoResultsFound",
    "No results found.",
    "No Series was returned for the query",
    "No data for data query against the dataflow: urn:x",
    "NO_RESULTS: The query that has been sent did not return any results.",
    "Aucun résultat ne correspond à cette requête.",
]
OTHER_CAUSES = [
    case("sdmx-404-hidden/gone.txt").decode(),
    "ERR_NOT_FOUND_4: STS (DATA_FLOW:ALL,1.0) is not available for dissemination.",
    "Data provider does not exist.",
    "No Results Found: the dataflow STS does not exist",
    "No data structure found",
    "No Dataflow found",
    "UNKNOWN_REQUEST: Unknown request.",
    "Not Found",
]


@pytest.mark.parametrize("form", FORMS)
def test_only_the_wording_tells_no_results_from_another_cause(form):
    texts = NO_RESULTS + OTHER_CAUSES
    assert [text for text in texts if says_no_results(FORMS[form](text).encode())] == NO_RESULTS


def test_code_100_alone_means_no_results():
    assert says_no_results(gzip.compress(sdmx_ml("").encode()))
    assert not says_no_results(sdmx_ml("", code=500).encode())


@pytest.mark.parametrize(
    "body",
    [
        "",
        "period,no results\n2020-01,1\n",
        "<!DOCTYPE html><html><p>No results found</p></html>",
        '<!DOCTYPE e [<!ENTITY a "No results">]><Error><ErrorMessage>&a;</ErrorMessage></Error>',
        '{"status": "ok", "warning": "No data for May", "rows": [{"period": "2020-01", "a": 1}]}',
        '{"errors": [',
        footer("Served from the cache", code=200),
        messages.generic(),
        messages.CSV_2,
    ],
)
def test_data_and_web_pages_are_no_messages(body):
    assert read_messages(body.encode()) == []
