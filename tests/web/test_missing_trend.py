"""The series page says why its trend ends early."""

from tests.office import wave
from tests.reports.test_interventions import REASON, SUSPENSION


def test_the_page_names_the_suspension_and_when_the_trend_resumes(office, visit):
    office.configure(f'[[series]]\nmatch = "d/a"\n{SUSPENSION}')
    office.ingest(wave(60))
    assert REASON in visit(office).get("/series/d/a").text
