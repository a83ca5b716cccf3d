"""The schedule of releases."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from spatfall.core.errors import InputError
from spatfall.core.times import Period, format_time
from spatfall.hydro.run.output import record_times
from spatfall.hydro.settings import Output
from spatfall.particles.releases import schedule
from spatfall.particles.settings import ParticleSettings


def planned(warm_from, **settings):
    days = pd.date_range("2015-01-01", "2015-12-31")
    temperature = xr.DataArray(
        np.where(days >= warm_from, 23, 15)[:, None], {"time": days, "reef": ["A"]}
    )
    records = record_times(Output(), Period(datetime(2015, 1, 1), datetime(2016, 1, 1)))
    return schedule(ParticleSettings(**settings), records, temperature)


def test_five_releases_follow_the_first_warm_day():
    plan = planned("2015-06-09")
    assert [format_time(each)[5:] for each in plan.seconds] == [
        "06-10",
        "06-24",
        "07-08",
        "07-22",
        "08-05",
    ]
    assert not plan.notes
    assert "already above 22" in planned("2015-03-01").notes[0]


@pytest.mark.parametrize(
    ("warm_from", "settings", "message"),
    [
        ("2016-01-01", {}, "reach only 15.0 °C"),
        ("2015-09-01", {}, "live until 2015-11-18"),
        ("2015-06-01", {"releases": ["2015-04-30"]}, "stored only for 2015-05-01 to 2015-11-01"),
    ],
)
def test_releases_need_warmth_and_currents(warm_from, settings, message):
    with pytest.raises(InputError, match=message):
        planned(warm_from, **settings)
