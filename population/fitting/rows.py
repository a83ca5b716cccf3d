"""What a hindcast works out: every observation, and the same in the years that have none."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats, Ints
from spatfall.population.lengths.classes import CLASSES, LOW_MM, share_between
from spatfall.population.reef.calendar import OysterYear
from spatfall.population.surveys.monitoring.observations import Observations

_DEFINITION = ["kind", "cohort", "low_mm", "high_mm"]
_IN_COHORTS = {"any": (1, 1, 1), "spat": (1, 1, 0), "wild_spat": (1, 0, 0), "older": (0, 0, 1)}
_UNSURVEYED = "(not surveyed)"


class Units(NamedTuple):
    """The surveyed units, each of one or more reefs. All other reefs make one more."""

    names: list[str]
    of_reef: Ints
    """The index of each reef's unit."""
    membership: Floats
    """1 where a unit holds a reef, (unit, reef)."""


def units_of(observations: Observations, reef_names: list[str]) -> Units:
    """Number the units that have surveys."""
    surveyed = set(observations.table["unit"])
    unit_of = {
        reef: name
        for name, reefs in observations.units.items()
        if name in surveyed
        for reef in reefs
    }
    by_reef = [unit_of.get(reef, _UNSURVEYED) for reef in reef_names]
    names = list(dict.fromkeys(by_reef))
    of_reef = np.array([names.index(name) for name in by_reef])
    return Units(names, of_reef, np.eye(len(names))[of_reef].T)


def survey_years(observations: Observations, calendar: OysterYear) -> range:
    """Return the oysters' years from the first survey to the last."""
    years = _years(observations.table["date"], calendar)
    return range(years.min(), years.max() + 1)


def rows_of(
    observations: Observations,
    units: Units,
    years: range,
    calendar: OysterYear,
    market_length_mm: float,
) -> pd.DataFrame:
    """Return the observations, and a row without a value for each unit, year and quantity lacking.

    Those added are sampled as their unit usually is. All have the columns `place`, the unit's
    index; `year`; and `day`, the day of the oysters' year from 1.
    """
    seen = observations.table.assign(year=_years(observations.table["date"], calendar))
    dates = seen["date"].dt
    seen["day"] = calendar.day(dates.day_of_year - (dates.is_leap_year & (dates.day_of_year > 59)))

    quantities = _quantities(seen, market_length_mm)
    keys = ["unit", "year", "quantity"]
    every = pd.MultiIndex.from_product([seen["unit"].unique(), years, quantities.index], names=keys)
    unseen = every[~every.isin(pd.MultiIndex.from_frame(seen[keys]))].to_frame(index=False)
    unseen = unseen.join(quantities, on="quantity")
    usual_day = seen.drop_duplicates(["unit", "year"], keep="last")["day"].quantile(0.5, "lower")
    days = seen.groupby(["unit", "year"])["day"].max()
    unseen["day"] = unseen.join(days, on=["unit", "year"])["day"].fillna(usual_day).astype(int)
    unseen["date"] = _dates(unseen["year"], unseen["day"], calendar)
    own, anywhere = (
        unseen[by].join(_usual_sampling(seen, by), on=by).drop(columns=by)
        for by in (["unit", "quantity"], ["quantity"])
    )
    exact = {"gear": "estimate", "effort": 1.0, "log_se": 0.0}
    unseen[list(exact)] = own.fillna(anywhere).fillna(exact)[list(exact)]

    rows = pd.concat([seen, unseen], ignore_index=True) if len(unseen) else seen
    rows["place"] = rows["unit"].map({name: at for at, name in enumerate(units.names)})
    return rows.sort_values(["year", "day", "place"], kind="stable", ignore_index=True)


def with_roles(rows: pd.DataFrame, last_day: date | None) -> pd.DataFrame:
    """Mark the rows that are held out, those that a unit starts from, and those fitted."""
    held_out = rows["date"].dt.normalize() > pd.Timestamp(last_day or pd.Timestamp.max)
    is_known = rows["value"].notna() & ~held_out
    first = rows[is_known & (rows["kind"] == "live")].groupby("unit")["date"].min()
    start = first.reindex(rows["unit"]).to_numpy()
    return rows.assign(
        held_out=held_out,
        is_start=is_known & (rows["date"] == start),
        is_fitted=is_known & (rows["date"] > start),
    )


def measured_by_class(lengths: pd.DataFrame) -> Floats:
    """Return the measured oysters in each size class. The last class takes any longer ones."""
    classes = np.minimum(np.searchsorted(LOW_MM, lengths["low_mm"].to_numpy(float)), CLASSES - 1)
    return np.bincount(classes, lengths["count"].to_numpy(float), CLASSES).astype(float)


def selections(rows: pd.DataFrame) -> Floats:
    """Return the share of each cohort and size class that each row counts, (row, cohort, class)."""
    return np.array(
        [
            np.outer(_IN_COHORTS.get(cohort, _IN_COHORTS["any"]), share_between(low_mm, high_mm))
            for cohort, low_mm, high_mm in rows[["cohort", "low_mm", "high_mm"]].to_numpy()
        ]
    )


def _quantities(seen: pd.DataFrame, market_length_mm: float) -> pd.DataFrame:
    """Return the definition of each quantity that is surveyed, and of three that all fits give."""
    always = {
        "market": ("live", "any", market_length_mm, np.inf),
        "wild_spat": ("live", "wild_spat", 0.0, np.inf),
        "natural_mortality": ("mortality", "older", 0.0, np.inf),
    }
    surveyed = seen.groupby("quantity", sort=False)[_DEFINITION].first()
    standard = pd.DataFrame.from_dict(always, "index", columns=_DEFINITION)
    return pd.concat([surveyed, standard.drop(surveyed.index, errors="ignore")])


def _usual_sampling(seen: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Return the gear last used, with its median effort and its root-mean-square error."""
    latest = seen[seen["gear"] == seen.groupby(by)["gear"].transform("last")]
    usual = latest.assign(variance=latest["log_se"] ** 2).groupby(by)
    return usual.agg(gear=("gear", "last"), effort=("effort", "median")).assign(
        log_se=usual["variance"].mean() ** 0.5
    )


def _years(dates: pd.Series, calendar: OysterYear) -> Ints:
    return np.asarray(calendar.containing(dates.dt.year, dates.dt.month), int)


def _dates(years: pd.Series, days: pd.Series, calendar: OysterYear) -> pd.Series:
    in_common_year = (
        pd.Timestamp("2000-12-31") + pd.to_timedelta(calendar.calendar_day(days), "D")
    ).dt
    year = years + (in_common_year.month < calendar.start_month)
    parts = {"year": year, "month": in_common_year.month, "day": in_common_year.day}
    return pd.to_datetime(pd.DataFrame(parts))
