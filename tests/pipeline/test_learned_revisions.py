"""Intervals and probabilities allow for the revisions that a series has had."""

import numpy as np
import pandas as pd
import pytest

import trendwatch as tw
from tests.office import as_csv, monthly
from trendwatch.pipeline.corrections import retract
from trendwatch.pipeline.verify import verify

RANDOM = np.random.default_rng(0)
TRUTH = 100 + 8 * np.sin(np.arange(90) / 5) + RANDOM.normal(0, 0.4, 90)
ERRORS = RANDOM.normal(0, 1, 90)


def vintage(periods, size=1.0, name="a"):
    """The last half-year is wrong by the given size, until it is six months old."""
    values = TRUTH[:periods].copy()
    values[-6:] += size * ERRORS[periods - 6 : periods]
    return monthly(values, name=name)


def triangle(stop, size=1.0):
    return pd.DataFrame(
        {pd.Timestamp("2020") + pd.DateOffset(months=n): vintage(n, size) for n in range(60, stop)}
    )


def width(result):
    return (result.revision_upper - result.revision_lower).dropna().mean()


def stored_widths(office, name="d/a"):
    return (office.known("revision_upper", name=name) - office.known("revision_lower", name=name)).tolist()


def test_revisions_widen_the_intervals_and_leave_the_trend():
    y = vintage(80)
    plain = tw.estimate(y)
    small, large = (tw.estimate(y, vintages=triangle(80, size)) for size in (1, 4))
    assert width(plain) < width(small) < width(large)
    assert large.trend.equals(plain.trend)
    confirmed = large.turning_points.query("state == 'confirmed'")["probability"]
    assert confirmed.between(0.6, 0.99).all()
    assert confirmed.iloc[-1] < confirmed.iloc[0]


@pytest.mark.parametrize("new_base", [1, 0.8])
def test_a_series_that_is_never_revised_keeps_its_narrow_intervals(new_base):
    y = new_base * vintage(80, 0)
    result = tw.estimate(y, vintages=triangle(80, 0))
    plain = tw.estimate(y)
    pd.testing.assert_series_equal(result.revision_lower, plain.revision_lower)
    pd.testing.assert_frame_equal(result.turning_points, plain.turning_points)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_intervals_lean_to_the_side_to_which_a_series_is_always_revised(sign):
    def understated(periods):
        return monthly(TRUTH[:periods] - sign * 2 * (np.arange(periods) >= periods - 9))

    earlier = {pd.Timestamp("2020") + pd.DateOffset(months=n): understated(n) for n in range(50, 80)}
    result = tw.estimate(understated(80), vintages=pd.DataFrame(earlier))
    plain = tw.estimate(understated(80))
    moves = result.revision_lower + result.revision_upper - plain.revision_lower - plain.revision_upper
    assert (sign * moves.dropna() / 2).between(0.7, 2).all()


def test_without_any_vintage_typical_revisions_fill_in():
    assert width(tw.estimate(vintage(80), vintages=pd.DataFrame())) > 1.5 * width(tw.estimate(vintage(80)))


def test_vintages_count_in_order_of_release_and_later_ones_not_at_all():
    expected = width(tw.estimate(vintage(75), vintages=triangle(75)))
    shuffled = triangle(80).iloc[:, ::-1].rename(columns=lambda time: f"{time:%d %b %Y}")
    with pytest.warns(tw.TrendwatchWarning, match="4 of the vintages have later periods"):
        assert width(tw.estimate(vintage(75), vintages=shuffled)) == expected


@pytest.mark.parametrize(
    ("y", "vintages", "cause"),
    [
        (vintage(70).to_frame(), triangle(62), "one series"),
        (vintage(70), [1, 2], "must be a DataFrame"),
        (vintage(70), triangle(62).set_axis(["first", "second"], axis=1), "release times"),
        (vintage(70).to_numpy(), triangle(62), "both have dates"),
        (vintage(70), triangle(62) * np.inf, "infinite"),
        (vintage(70), 200 - triangle(62), "another series"),
        (vintage(50), triangle(62), "periods down"),
    ],
)
def test_bad_vintages_are_refused(y, vintages, cause):
    with pytest.raises(tw.InputError, match=cause):
        tw.estimate(y, vintages=vintages)


def test_the_store_agrees_with_estimate_and_verifies(office):
    for periods in range(60, 77):
        office.ingest(vintage(periods))
    result = tw.estimate(vintage(76), vintages=triangle(76))
    assert office.known("revision_lower").tolist() == pytest.approx(result.revision_lower.dropna().tolist())
    stored = office.store.turning_points().query("state != 'withdrawn'")
    assert stored["probability"].tolist() == result.turning_points["probability"].tolist()
    assert verify(office.store, None, lambda *_: None).differences == []


@pytest.mark.parametrize("mishap", ["lost", "retracted", "void"])
def test_what_is_learned_survives_its_loss_and_ignores_a_wrong_release(office, mishap):
    for periods in range(60, 66):
        office.ingest(vintage(periods))
    if mishap == "lost":
        office.execute("DELETE FROM tw_revision_pattern")
    else:
        office.ingest(vintage(66, 9), "2999-01-01" if mishap == "void" else None)
        retract(office.pipeline, "d", None, "wrong")
    office.ingest(vintage(66))
    result = tw.estimate(vintage(66), vintages=triangle(66))
    assert np.mean(stored_widths(office)) == pytest.approx(width(result))


@pytest.mark.parametrize("new_url", ["sqlite"], indirect=True)
def test_a_young_series_borrows_from_its_dataset(office):
    for dataset, size in (("calm", 0), ("rough", 3)):
        for periods in range(60, 75):
            office.ingest(vintage(periods, size), dataset=dataset)
        office.ingest(as_csv(vintage(75, size), vintage(75, 0, "young")), dataset=dataset)
    plain = width(tw.estimate(vintage(75, 0)))
    assert np.mean(stored_widths(office, "calm/young")) == pytest.approx(plain)
    assert np.mean(stored_widths(office, "rough/young")) > 1.5 * plain
