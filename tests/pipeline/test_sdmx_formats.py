"""One SDMX message has one meaning, whichever format it is written in."""

import math

import pytest

import trendwatch as tw
from tests.readers.sdmx_builders import FORMATS, data_set, group, message, obs, series, shared

pytestmark = [
    pytest.mark.slow,
    pytest.mark.parametrize("kind", FORMATS),
    pytest.mark.parametrize("new_url", ["sqlite"], indirect=True),
]

JAN, FEB, MAR = "2024-01", "2024-02", "2024-03"
MAY_5, JUNE_5, JULY_5 = (f"2024-0{month}-05T10:00:00+00:00" for month in (5, 6, 7))

FULL = data_set(
    "Replace",
    series("FR", TITLE="France"),
    obs("FR", JAN, 1, CONF_STATUS="C"),
    obs("FR", FEB, 2, OBS_STATUS="P"),
    obs("DE", JAN, 3),
)
BEFORE = "FR 01 1 CONF=C, FR 02 2 P, DE 01 3"


def merge(*rows, **times):
    return data_set("Merge", *rows, **times)


def replace(*rows, **times):
    return data_set("Replace", *rows, **times)


def delete(*rows, **times):
    return data_set("Delete", *rows, **times)


# Each case has the data sets of a message that follows FULL, and the values that then stand.
UPDATES = {
    "Merge keeps the status": ([merge(obs("FR", FEB, 5))], "FR 01 1 CONF=C, FR 02 5 P, DE 01 3"),
    "Append does too": ([data_set("Append", obs("FR", JAN, 5))], "FR 01 5 CONF=C, FR 02 2 P, DE 01 3"),
    "Replace drops it": ([replace(obs("FR", FEB, 5))], "FR 01 1 CONF=C, FR 02 5, DE 01 3"),
    "a value is made free": ([merge(obs("FR", JAN, 1, CONF_STATUS="F"))], "FR 01 1, FR 02 2 P, DE 01 3"),
    "Merge without a value": ([merge(obs("FR", FEB), obs("DE", FEB, 4))], f"{BEFORE}, DE 02 4"),
    "Merge of a status": ([merge(obs("FR", JAN, OBS_STATUS="E"))], "FR 01 1 E CONF=C, FR 02 2 P, DE 01 3"),
    "Merge of a series' mark": ([merge(series("DE", CONF_STATUS="N"))], f"{BEFORE} CONF=N"),
    "Replace without a value": ([replace(obs("FR", FEB))], "FR 01 1 CONF=C, DE 01 3"),
    "NaN": ([merge(obs("FR", FEB, math.nan))], "FR 01 1 CONF=C, DE 01 3"),
    "a dummy number": (
        [merge(obs("FR", FEB, -9999, OBS_STATUS="M"), obs("FR", MAR, 0, OBS_STATUS="L"))],
        "FR 01 1 CONF=C, DE 01 3",
    ),
    "an observation is deleted": ([delete(obs("FR", FEB))], "FR 01 1 CONF=C, DE 01 3"),
    "its value is deleted": ([delete(obs("FR", FEB, 2, OBS_STATUS="P"))], "FR 01 1 CONF=C, DE 01 3"),
    "a series is deleted": ([delete(series("FR"))], "DE 01 3"),
    "a period of every area is deleted": (
        [delete(obs(None, JAN)), merge(obs("DE", FEB, 4))],
        "FR 02 2 P, DE 02 4",
    ),
    "an area of every frequency is deleted": (
        [delete(series("FR", freq=None)), merge(obs("DE", FEB, 4))],
        "DE 01 3, DE 02 4",
    ),
    "a quarter or a year is no month": (
        [delete(obs("FR", "2024-Q1", freq=None), obs("DE", "2024", freq=None)), merge(obs("DE", FEB, 4))],
        f"{BEFORE}, DE 02 4",
    ),
    "a series' comment is deleted": ([delete(series("FR", COMMENT_TS="old"))], BEFORE),
    "its title is deleted": ([delete(series("FR", TITLE="-"))], BEFORE),
    "an unknown attribute is deleted": ([delete(obs("FR", FEB, XYZ="old"))], BEFORE),
    "a group's comment is deleted": ([delete(group("FR", COMMENT="old"))], BEFORE),
    "the data set's comment is deleted": ([delete(shared(COMMENT="old"))], BEFORE),
    "a status is deleted": ([delete(obs("FR", FEB, OBS_STATUS="P"))], "FR 01 1 CONF=C, FR 02 2, DE 01 3"),
    "a mark is deleted": ([delete(obs("FR", JAN, CONF_STATUS="C"))], "FR 01 1, FR 02 2 P, DE 01 3"),
    "no action is inherited": (
        [delete(obs("FR", JAN)), data_set(None, obs("DE", JAN, 4), obs("DE", FEB, 5))],
        "FR 02 2 P, DE 01 4, DE 02 5",
    ),
    "a series is sent anew": ([delete(series("FR")), merge(obs("FR", FEB, 7))], "FR 02 7, DE 01 3"),
    "a value is sent anew": (
        [delete(obs("FR", FEB)), merge(obs("FR", FEB, 7))],
        "FR 01 1 CONF=C, FR 02 7, DE 01 3",
    ),
    "a new value is deleted": ([merge(obs("FR", MAR, 7)), delete(obs("FR", MAR))], BEFORE),
    "a revised series is deleted": ([merge(obs("FR", MAR, 7)), delete(series("FR"))], "DE 01 3"),
    "a new status is deleted": (
        [merge(obs("DE", FEB, 4, OBS_STATUS="P")), delete(obs("DE", FEB, OBS_STATUS="P"))],
        f"{BEFORE}, DE 02 4",
    ),
    "the later data set holds": (
        [replace(obs("DE", FEB, 4)), merge(obs("DE", FEB, 5))],
        f"{BEFORE}, DE 02 5",
    ),
    "a series' mark holds for its values": (
        [replace(series("IT", CONF_STATUS="C"), obs("IT", JAN, 4), obs("IT", FEB, 5))],
        f"{BEFORE}, IT 01 4 CONF=C, IT 02 5 CONF=C",
    ),
    "multipliers are made one": (
        [replace(obs("IT", JAN, 4, UNIT_MULT="6"), obs("IT", FEB, 5100, UNIT_MULT="3"))],
        f"{BEFORE}, IT 01 4, IT 02 5.1",
    ),
    "one value has its own multiplier": (
        [replace(obs("IT", JAN, 4000, UNIT_MULT="3"), obs("IT", FEB, 5, UNIT_MULT="6"), obs("DE", FEB, 6))],
        f"{BEFORE}, IT 01 4, IT 02 5, DE 02 6",
    ),
    "a reporting year starts in July": (
        [
            replace(
                series("IT", REPORTING_YEAR_START_DAY="--07-01"), obs("IT", "2023-M07", 4), obs("IT", MAR, 5)
            )
        ],
        f"{BEFORE}, IT 01 4, IT 03 5",
    ),
    "a start and a duration": ([merge(obs("DE", "2024-02-01/P1M", 4))], f"{BEFORE}, DE 02 4"),
}


def standing(office, at=None):
    rows = office.store.as_of("d", at).dropna(subset="value").fillna({"status": ""}).itertuples()
    return {f"{row.series[2:]} {row.period.month:02} {row.value:g} {row.status}".strip() for row in rows}


def described(text):
    return set(filter(None, text.split(", ")))


@pytest.mark.parametrize("name", UPDATES)
def test_update_has_the_same_effect(office, kind, name):
    data_sets, expected = UPDATES[name]
    office.ingest(message(kind, FULL))
    assert standing(office) == described(BEFORE)
    office.ingest(message(kind, *data_sets))
    assert standing(office) == described(expected)
    if all(data.action == "Delete" for data in data_sets):
        assert office.rows("SELECT title FROM series WHERE series = 'M.FR'") == [("France",)]


@pytest.mark.parametrize("update", [delete(series("FR", COMMENT="x")), merge(obs("FR", FEB, COMMENT="x"))])
def test_mode_snapshot_takes_a_message_about_attributes_for_no_whole_series(office, kind, update):
    office.ingest(message(kind, FULL))
    office.ingest(message(kind, update), mode="snapshot")
    assert standing(office) == described(BEFORE)


# Each case has the later data sets of a history, and the values that stand after June's and July's release.
HISTORIES = {
    "revisions": (
        [replace(obs("DE", JAN, 5), valid_from=JULY_5), replace(obs("DE", JAN, 4), valid_from=JUNE_5)],
        ["FR 01 1 CONF=C, FR 02 2 P, DE 01 4", "FR 01 1 CONF=C, FR 02 2 P, DE 01 5"],
    ),
    "a value is deleted and restored": (
        [delete(obs("DE", JAN), valid_to=JUNE_5), replace(obs("DE", JAN, 3), valid_from=JULY_5)],
        ["FR 01 1 CONF=C, FR 02 2 P", BEFORE],
    ),
    "the old value's end is listed after the new value": (
        [
            replace(obs("DE", JAN, 4), valid_from=JUNE_5),
            delete(obs("DE", JAN, 3), valid_to=JUNE_5),
            delete(obs("DE", JAN), valid_to=JULY_5),
        ],
        ["FR 01 1 CONF=C, FR 02 2 P, DE 01 4", "FR 01 1 CONF=C, FR 02 2 P"],
    ),
    "a series is deleted and resumes": (
        [delete(series("FR"), valid_to=JUNE_5), replace(obs("FR", MAR, 6), valid_from=JULY_5)],
        ["DE 01 3", "DE 01 3, FR 03 6"],
    ),
    "a status is deleted for good": (
        [
            delete(obs("FR", FEB, OBS_STATUS="P"), valid_to=JUNE_5),
            merge(obs("FR", MAR, 6), valid_from=JULY_5),
        ],
        ["FR 01 1 CONF=C, FR 02 2, DE 01 3", "FR 01 1 CONF=C, FR 02 2, FR 03 6, DE 01 3"],
    ),
}


@pytest.mark.parametrize("in_one_message", [True, False], ids=["whole", "deltas"])
@pytest.mark.parametrize("name", HISTORIES)
def test_history_gives_one_release_for_each_date(office, kind, name, in_one_message):
    later, expected = HISTORIES[name]
    data_sets = [FULL._replace(valid_from=MAY_5), *later]
    times = [MAY_5, JUNE_5, JULY_5]
    deltas = [[data for data in data_sets if time in (data.valid_from, data.valid_to)] for time in times]
    for some in [data_sets] if in_one_message else deltas:
        office.ingest(message(kind, *some))
    assert [time.isoformat() for time in office.store.releases()["released_at"]] == times
    assert [standing(office, time) for time in times] == list(map(described, [BEFORE, *expected]))
    if in_one_message:
        assert office.ingest(message(kind, *data_sets)).is_repeat


@pytest.mark.parametrize(
    "level", [shared, lambda **more: group("FR", **more), lambda **more: series("FR", **more)]
)
@pytest.mark.parametrize(
    "changes", [{"BASE_PER": "2021"}, {"UNIT_MULT": "3"}, {"UNIT_MEASURE": "USD"}], ids=lambda text: min(text)
)
def test_another_base_or_unit_is_not_spliced(office, kind, level, changes):
    attributes = {"UNIT_MULT": "6", "UNIT_MEASURE": "EUR", "BASE_PER": "2015"}
    office.ingest(message(kind, replace(level(**attributes), obs("FR", JAN, 1))))
    assert office.rows("SELECT unit FROM series") == [("EUR × 10^6",)]
    with pytest.raises(tw.InputError, match="would splice"):
        office.ingest(message(kind, merge(level(**attributes | changes), obs("FR", FEB, 1))))
    office.ingest(message(kind, merge(level(**attributes), obs("FR", FEB, 2))))
    assert standing(office) == described("FR 01 1, FR 02 2")


def test_two_bases_in_one_message_are_refused_but_not_in_two_vintages(office, kind):
    old = replace(obs("FR", JAN, 1, BASE_PER="2015"), valid_from=MAY_5)
    new_rows = [obs("FR", JAN, 2, BASE_PER="2021"), obs("FR", FEB, 3, BASE_PER="2021")]
    with pytest.raises(tw.InputError, match="in 'base 2015' and others in 'base 2021'"):
        office.ingest(message(kind, replace(*old.rows, new_rows[1])))
    assert len(office.ingest(message(kind, old, replace(*new_rows, valid_from=JUNE_5))).releases) == 2


def test_quarters_of_a_reporting_year_must_be_those_of_the_calendar(office, kind):
    def quarters(start):
        rows = [series("FR", "Q", REPORTING_YEAR_START_DAY=start), obs("FR", "2015-Q4", 1, "Q")]
        return message(kind, replace(*rows))

    with pytest.raises(tw.InputError, match="no calendar quarters"):
        office.ingest(quarters("--02-01"))
    office.ingest(quarters("--04-06"))
    assert list(map(str, office.known("value", name="d/Q.FR").index)) == ["2016Q1"]


def test_an_update_need_not_repeat_the_reporting_year(office, kind):
    def quarters():
        return office.known("value", name="d/Q.FR").rename(str).to_dict()

    rows = [obs("FR", f"2015-Q{quarter}", quarter, "Q") for quarter in (1, 2, 3)]
    office.ingest(message(kind, replace(series("FR", "Q", REPORTING_YEAR_START_DAY="--07-01"), *rows)))
    office.ingest(message(kind, merge(obs("FR", "2015-Q4", 4, "Q"))))
    assert quarters() == {"2015Q3": 1, "2015Q4": 2, "2016Q1": 3, "2016Q2": 4}
    office.ingest(message(kind, delete(obs("FR", "2015-Q3", freq="Q"))))
    office.ingest(message(kind, delete(obs(None, "2015-Q1", freq="Q"))))
    assert quarters() == {"2015Q4": 2, "2016Q2": 4}


def test_periods_that_were_stored_without_their_reporting_year_are_not_kept_beside_the_right_ones(
    office, kind
):
    rows = [obs("FR", f"2015-Q{quarter}", quarter, "Q") for quarter in (1, 2, 3)]
    office.ingest(message(kind, replace(*rows)))
    stated = message(kind, replace(series("FR", "Q", REPORTING_YEAR_START_DAY="--07-01"), *rows))
    with pytest.raises(tw.InputError, match=r"years from month 07.* use mode snapshot"):
        office.ingest(stated)
    office.ingest(stated, mode="snapshot")
    assert list(map(str, office.known("value", name="d/Q.FR").index)) == ["2015Q3", "2015Q4", "2016Q1"]


def test_a_deletion_alone_may_leave_out_a_dimension(office, kind):
    office.ingest(message(kind, FULL))
    office.ingest(message(kind, delete(obs("FR", FEB, freq=None))))
    office.ingest(message(kind, delete(series("DE", freq=None))))
    assert standing(office) == described("FR 01 1 CONF=C")
