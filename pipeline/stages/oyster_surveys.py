"""A study's surveys: reading them, checking them against its years, and starting from them."""

import pandas as pd
import xarray as xr

from spatfall.core.errors import InputError, listing, listing_years
from spatfall.pipeline.study.study import Study
from spatfall.population.fitting.rows import survey_years
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.projection.starts import Starts
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.surveys.monitoring.observations import Observations

_UNFITTED_DRAWS = 50


def read_surveys(study: Study, reef_names: list[str]) -> Observations:
    """Read the surveys that a study uses: all for a fit, or else each unit's last of the living."""
    from spatfall.population.surveys.monitoring.reading import read_observations  # heavy

    assert study.surveys and study.population
    market_mm, last_day = (
        study.population.market_length_mm,
        study.fit.last_day if study.fit else None,
    )
    observations = read_observations(study.surveys, reef_names, market_mm, last_day)
    table = observations.table
    last = table[table["kind"] == "live"].groupby("unit")["date"].max()
    if last.empty:
        remedy = "Add their counts: the oysters start from them."
        raise InputError("they hold no living oysters", remedy, key="surveys")
    if study.fit:
        return observations
    return observations._replace(table=table[table["date"] == last.reindex(table["unit"]).values])


def check_surveyed_years(
    observations: Observations,
    water_years: list[int],
    history: xr.Dataset | None,
    calendar: OysterYear,
) -> None:
    """Refuse surveys in years that have no water, or of reefs that then had no habitat."""
    surveyed = survey_years(observations, calendar)
    if lacking := [year for year in surveyed if year not in water_years]:
        raise InputError(
            f"they need the water of {surveyed[0]} to {surveyed[-1]}, and the study has none for "
            f"{listing_years(lacking)}",
            "Give population.water as series that cover those years, with first_year and last_year "
            "around them; or leave those surveys out.",
            key="surveys",
        )
    if history is None or "habitat_m2" not in history:
        return
    habitat: pd.DataFrame = history["habitat_m2"].transpose("year", "reef").to_pandas()
    habitat = habitat.reindex(habitat.index.union(surveyed)).ffill()
    for unit, day in observations.table[["unit", "date"]].drop_duplicates().to_numpy():
        year = calendar.containing(day.year, day.month)
        if (habitat.loc[year, observations.units[unit]] == 0).all():
            cause = f"{unit} was surveyed on {day:%Y-%m-%d}, when its history gives it no habitat"
            raise InputError(cause, "Correct one of them.", key="surveys")


def relief_warnings(study: Study) -> list[str]:
    """Warn that high relief is added to what the surveys show of a reef, which may hold it."""
    if not (study.surveys and study.population):
        return []
    plans = study.population.scenarios
    keys = [f"population.scenarios.{name}" for name in plans if plans[name].high_relief]
    keys += ["design"] if study.design and study.design.high_relief else []
    if not keys:
        return []
    factor = study.population.model_settings.high_relief_spat_factor
    return [
        f"With surveys, high_relief raises a reef when the plans start: an assumed {factor:g} "
        "times as many of its spat survive as the surveys imply. A reef that was already high when "
        f"it was surveyed would gain twice: take any such out of high_relief in {listing(keys)}."
    ]


def from_surveys(
    settings: PopulationSettings, inputs: ProjectionInputs, observations: Observations, seed: int
) -> tuple[Starts, list[str]]:
    """Carry each unit's survey on to the next New Year, without a fit. Also return the notes."""
    from spatfall.population.fitting import posterior, problem, tables, verdicts  # heavy

    unfitted = problem.Problem(problem.Surveyed(settings, inputs, observations))
    draws = posterior.unfitted_chain(unfitted, _UNFITTED_DRAWS, seed)
    first_year = unfitted.year_after_surveys
    starts = tables.starts_dataset(unfitted, draws, first_year)
    # The model's other rates stay the study's own, which an analysis may vary.
    assumed = [key for key in starts["setting"].values.tolist() if key in unfitted.assumed]
    notes = [
        f"The plans start in {first_year} from each reef's last survey, with its error. Nothing is "
        "fitted: recruitment is assumed, so that the surveyed stock would hold its own, unfished, "
        "in an average year of good water. Add a fit section to learn it from earlier surveys.",
        *verdicts.start_notes(unfitted),
        *observations.notes,
    ]
    return Starts(starts.sel(setting=assumed)), notes
