"""A whole study that is fitted to surveys, and the surveys that it refuses."""

import json

import pandas as pd
import pytest
import xarray as xr

from spatfall.core.errors import InputError
from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile

STUDY = """\
format: 2
name: creek
surveys: {file: surveys.csv}
fit:
  until: 2017
  draws: 20
  settings: {population.shell.half_life_years: [1, 10]}
population:
  years: 3
  replicates: 4
  reef_areas_m2: {A: 10000, B: 20000}
  connectivity: matrix.csv
  lengths: {dermo_deaths_per_year: 1}
  water: {salinity: 14, temperature: [5, 4, 7, 12, 18, 24, 27, 27, 24, 19, 13, 8]}
  scenarios: {closed: {}}
uncertainty: {draws: 20}
"""


def load(folder, *overrides, years=range(2015, 2019)):
    """Write surveys of a stock that grows by half each year, and then stays as it was in 2017."""
    rows = [
        f"{reef},{year}-10-15,{quadrat},1,{20 * growth:.0f},{30 * growth:.0f},{12 * growth:.0f}\n"
        for reef in "AB"
        for year in years
        for quadrat in range(1, 5)
        for growth in [1.5 ** (min(year, 2017) - 2015) * (0.75 + quadrat / 10)]
    ]
    (folder / "surveys.csv").write_text(
        "reef,date,quadrat,gear_m2,spat,small,market\n" + "".join(rows)
    )
    (folder / "matrix.csv").write_text(
        "source,destination,probability\nA,A,0.2\nB,A,0.1\nB,B,0.2\n"
    )
    (folder / "study.yaml").write_text(STUDY)
    return StudyFile(folder / "study.yaml", overrides).study


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fitted")
    Runner(load(folder), folder / "run").run()
    return folder / "run"


def test_the_hindcast_has_its_public_columns_and_quantities(run):
    hindcast = pd.read_csv(run / "fit/hindcast.csv")
    public = ["reef", "year", "quantity", "median", "low", "high", "observed", "held_out"]
    assert list(hindcast)[:8] == public
    assert {"market", "wild_spat", "natural_mortality"} <= set(hindcast["quantity"])
    assert set(hindcast.loc[hindcast["held_out"], "year"]) == {2018}


def test_a_range_is_fitted_and_a_given_rate_is_held(run):
    settings = pd.read_csv(run / "fit/settings.csv", index_col="setting")
    half_life = settings.loc["population.shell.half_life_years"]
    assert 1 < half_life["low"] < half_life["high"] < 10
    assert "population.lengths.dermo_deaths_per_year" not in settings.index


def test_plans_start_after_the_last_survey_from_draws_of_what_it_found(run):
    start = xr.load_dataset(run / "population/population.nc").isel(time=0, scenario=0)
    market_per_m2 = start["market_bushels"].sum("reef") * 300 / 30_000
    assert str(start["time"].values)[:10] == "2019-01-01"
    assert float(market_per_m2.median()) == pytest.approx(27, rel=0.35)
    assert len(set(market_per_m2.values)) == 4


def test_doing_worse_than_no_change_is_at_the_top_of_the_report(run):
    (warning, *_) = json.loads((run / "manifest.json").read_text())["stages"]["fit"]["warnings"]
    assert 'worse than "no change"' in warning
    page = (run / "report.html").read_text()
    assert page.index("The last fitted survey was a better guide") < page.index("hindcast.csv")


@pytest.mark.parametrize(
    ("overrides", "years", "message"),
    [
        ([], [2015], "no reef has two surveys"),
        (["fit.until=2015"], range(2015, 2019), "up to 2015"),
        (
            ["population.water.first_year=2016", "population.water.last_year=2018"],
            range(2015, 2019),
            "the study has none for 2015",
        ),
    ],
)
def test_surveys_that_cannot_be_fitted_are_refused_first(tmp_path, overrides, years, message):
    with pytest.raises(InputError, match=message):
        Runner(load(tmp_path, *overrides, years=years), tmp_path / "run").run()
    assert not (tmp_path / "run/fit").exists()
