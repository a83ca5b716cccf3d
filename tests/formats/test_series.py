"""Series through a period: their gaps, fills and refusals."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from spatfall.core.errors import InputError
from spatfall.core.times import Period, to_seconds
from spatfall.formats.series.loading import load_series
from spatfall.formats.settings import Series

YEAR = Period(datetime(2015, 1, 1), datetime(2016, 1, 1))


def at(record, *moment):
    return record.at(to_seconds(datetime(*moment)))


def month_numbers(tmp_path, first, last, without=(), **settings):
    days = pd.date_range(first, last)
    days = days[~days.month.isin(without)]
    pd.DataFrame({"date": days, "value": days.month}).to_csv(tmp_path / "s.csv", index=False)
    return Series(file=tmp_path / "s.csv", **settings)


def test_monthly_values_stand_at_mid_month_and_wrap_round_the_year():
    record = load_series(Series.model_validate(list(range(1, 13))), "salinity", YEAR)
    assert at(record, 2015, 4, 16) == pytest.approx(4)
    assert at(record, 2015, 1, 1) == pytest.approx(6.5)


def test_daily_values_cover_their_whole_days(tmp_path):
    record = load_series(
        month_numbers(tmp_path, "2015-01-01", "2015-12-31", scale=2, offset=1), "salinity", YEAR
    )
    assert (at(record, 2015, 1, 1), at(record, 2016, 1, 1), record.notes) == (3, 25, ())


def test_a_short_record_is_refused_with_what_is_missing(tmp_path):
    with pytest.raises(
        InputError, match=r"missing from 2015-12-01 to 2016-01-01.*fill: climatology"
    ):
        load_series(month_numbers(tmp_path, "2015-01-01", "2015-11-30"), "salinity", YEAR)


def test_a_gap_is_refused_unless_allowed_and_then_noted(tmp_path):
    with pytest.raises(InputError, match="missing from 2015-05-31 12:00 to 2015-07-01 12:00"):
        load_series(month_numbers(tmp_path, "2015-01-01", "2015-12-31", [6]), "salinity", YEAR)
    allowed = month_numbers(tmp_path, "2015-01-01", "2015-12-31", [6], max_gap_days=40)
    record = load_series(allowed, "salinity", YEAR)
    assert at(record, 2015, 6, 16) == pytest.approx(6)
    assert "straight lines bridge 2015-05-31" in record.notes[0]


@pytest.mark.parametrize("fill", ["repeat", "climatology"])
def test_a_fill_keeps_the_seasons_and_is_noted(tmp_path, fill):
    record = load_series(
        month_numbers(tmp_path, "2020-01-01", "2020-12-31", fill=fill), "salinity", YEAR
    )
    assert at(record, 2015, 9, 16) == pytest.approx(9)
    assert "stand in for 2015-01-01 to 2016-01-01" in record.notes[0]


@pytest.mark.parametrize("fill", ["repeat", "climatology"])
def test_no_fill_invents_a_season_that_the_file_lacks(tmp_path, fill):
    with pytest.raises(InputError, match="Add data"):
        load_series(
            month_numbers(tmp_path, "2020-01-01", "2020-12-31", [6], fill=fill), "salinity", YEAR
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "date,temperature\n2014-01-01,20\n2017-01-01,75\n",
            "line 3: 75 is not a plausible temperature",
        ),
        ("date,temperature\n2014-01-01,20\n2014-01-01,21\n", "also stands on line 2"),
        ("date,salinity\n2014-01-01,20\n2017-01-01,21\n", "no column is called 'temperature'"),
    ],
)
def test_values_that_would_mislead_are_refused(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_series(Series(file=tmp_path / "s.csv"), "temperature", YEAR)


def test_ndbc_missing_codes_are_gaps_not_gales(tmp_path):
    (tmp_path / "w.txt").write_text(
        "#YY  MM DD hh mm WDIR WSPD\n#yr  mo dy hr mn degT m/s\n"
        "2015 01 01 00 00  99  4.0\n2015 01 01 01 00 999 99.0\n2015 01 01 02 00  99  6.0\n"
    )
    hours = Period(datetime(2015, 1, 1), datetime(2015, 1, 1, 2))
    wind = Series(file=tmp_path / "w.txt")
    np.testing.assert_equal(load_series(wind, "wind_speed", hours).values, [4, 6])
    np.testing.assert_equal(load_series(wind, "wind_direction", hours).values, [99, 99])
