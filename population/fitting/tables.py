"""The draws of a fit, summarised as tables and stored as the starts of the plans."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special, stats

from spatfall.core.arrays import Floats
from spatfall.population.fitting.posterior import Chain
from spatfall.population.fitting.priors import LASTING, PRIOR_WEIGHT
from spatfall.population.fitting.problem import Problem, visit_sd_name
from spatfall.population.fitting.rows import measured_by_class
from spatfall.population.fitting.sampling_error import SamplingError
from spatfall.population.lengths.classes import LOW_MM
from spatfall.population.lengths.effects import REEF_RATES
from spatfall.population.lengths.presets import YEAR_SDS

LEVELS = {"median": 0.5, "low": 0.05, "high": 0.95}
DETERMINED = 0.5
"""The share of a prior's variance that the surveys must remove to have determined a setting."""
_SIMULATED_SURVEYS = 2000
_FORECAST = [*LEVELS, "observed", "held_out"]
_HINDCAST = ["reef", "year", "quantity", *_FORECAST, "date", "area_m2"]
_SURVEYS = ["reef", "date", "year", "quantity", "gear", *_FORECAST, "is_start", "area_m2", "least"]
_STATE_DIMS = {
    "oysters": ("draw", "reef", "low_mm"),
    "boxes": ("draw", "reef", "low_mm"),
    "dermo_burden": ("draw", "reef"),
    "effects": ("draw", "rate", "reef"),
    "deaths_effect": ("draw", "reef"),
    "cultch": ("draw", "reef"),
}
_MEANINGS = {
    "value": ("", "the draw's value of each setting, by its key under population"),
    "oysters": ("1", "live oysters in each size class"),
    "boxes": ("1", "dead oysters whose valves are still joined"),
    "dermo_burden": ("1", "the burden of Dermo, from 0 to 1"),
    "effects": ("1", "the log of the lasting factor on the reef's rate"),
    "deaths_effect": ("1", "the log of the factor on the deaths of the year that has just ended"),
    "cultch": ("kg", "dead shell"),
}


def forecast_tables(problem: Problem, draws: Chain, seed: int) -> dict[str, pd.DataFrame]:
    """Return the tables `surveys`, `hindcast` and `totals`. Counts are numbers on whole units."""
    rows, error = problem.rows, SamplingError.of(problem.rows)
    sds = dict(zip(problem.expected_sds, draws["sds"].T, strict=True))
    none = np.zeros(len(draws["sds"]))
    visit_sd = np.column_stack([sds.get(visit_sd_name(name), none) for name in rows["quantity"]])
    expected, share = draws["amount"] * draws["sampled_share"], np.median(draws["sampled_share"], 0)
    random, repeats = np.random.default_rng([seed, 99]), max(_SIMULATED_SURVEYS // len(expected), 1)
    could_find = (
        np.vstack([error.simulate(expected, visit_sd, random) for _ in range(repeats)]) / share
    )

    table = rows.rename(columns={"unit": "reef"}).assign(
        **_summary(draws["amount"], could_find),
        observed=rows["value"] / share,
        area_m2=np.median(draws["area_m2"], axis=0),
        least=np.where(error.is_count, 0.5, np.where(error.least > 1e-9, error.least, 0)) / share,
        date=rows["date"].dt.date,
    )
    yearly = table.drop_duplicates(["reef", "year", "quantity"], keep="last")
    in_order = ["place", "quantity", "date"]
    return {
        "surveys": table.dropna(subset="observed").sort_values(in_order)[_SURVEYS],
        "hindcast": yearly.sort_values(in_order)[_HINDCAST],
        "totals": _totals(yearly, draws["amount"], could_find),
    }


def settings_table(problem: Problem, draws: Chain) -> pd.DataFrame:
    """Return each estimated setting's prior and posterior, and how much the surveys told of it.

    That is reckoned at the mode: from the draws' own spread it would come and go by chance.
    """
    levels, rows = list(LEVELS.values()), []
    for at, prior in enumerate(problem.priors):
        points = [*stats.norm.ppf(levels), *_quantiles(draws["shared"][:, at])]
        rows.append([prior.name, *map(prior.value, points), 1 - draws["mode_sd"][at] ** 2])
    of_prior = np.sqrt(PRIOR_WEIGHT / stats.chi2.isf(levels, PRIOR_WEIGHT))
    for at, (name, expected) in enumerate(problem.expected_sds.items()):
        if name not in problem.held_sds:
            posterior = _quantiles(draws["sds"][:, at])
            information = 1 - _log_variance(draws["freedom"][at]) / _log_variance(PRIOR_WEIGHT)
            key = f"population.lengths.{name}" if name in YEAR_SDS else name
            rows.append([key, *expected * of_prior, *posterior, information])
    columns = ["setting", "prior", "prior_low", "prior_high", *LEVELS, "information"]
    table = pd.DataFrame(rows, columns=columns)
    information = table["information"].clip(lower=0)
    return table.assign(information=information, determined=information >= DETERMINED)


def effects_table(problem: Problem, draws: Chain) -> pd.DataFrame:
    """Return the lasting factor on each unit's spat, deaths and growth, and on the spat seen."""
    factors = np.exp(_quantiles(draws["lasting"]))
    index = pd.MultiIndex.from_product([problem.units.names, LASTING], names=["reef", "rate"])
    return pd.DataFrame(factors.T.reshape(-1, len(LEVELS)), index, list(LEVELS)).reset_index()


def lengths_table(problem: Problem, draws: Chain) -> pd.DataFrame:
    """Return the measured and the modelled size frequencies of each visit, as shares."""
    measured = problem.surveyed.observations.lengths.groupby(["unit", "date"])
    visits, tables = problem.rows.iloc[problem.measured_rows], []
    for visit, modelled in zip(visits.itertuples(), draws["by_length"].mean(axis=0), strict=True):
        counts = measured_by_class(measured.get_group((visit.unit, visit.date)))
        shares = {"observed": _shares(counts), "modelled": _shares(modelled)}
        labels = {"reef": visit.unit, "date": visit.date.date(), "low_mm": LOW_MM}
        tables.append(pd.DataFrame(labels | shares | {"held_out": visit.held_out}))
    return pd.concat(tables) if tables else pd.DataFrame()


def starts_dataset(problem: Problem, draws: Chain, first_year: int) -> xr.Dataset:
    """Return the draws as `projection.starts.Starts` takes them."""
    count = len(draws["cultch"])
    shared = draws.get("shared", np.zeros((count, len(problem.priors))))
    values = pd.DataFrame([_flat(problem.values(deviates)) for deviates in shared], range(count))
    if "sds" in draws:
        sds = dict(zip(problem.expected_sds, draws["sds"].T, strict=True))
        values = values.assign(**{f"lengths.{name}": sds[name] for name in YEAR_SDS})
    variables = {name: (dims, draws[name]) for name, dims in _STATE_DIMS.items()}
    dataset = xr.Dataset(
        variables | {"value": (("draw", "setting"), values.to_numpy(float))},
        {
            "reef": problem.inputs.reef_names,
            "low_mm": LOW_MM,
            "rate": list(REEF_RATES),
            "setting": np.array(values.columns, str),
        },
        {"first_year": first_year},
    )
    for name, (units, long_name) in _MEANINGS.items():
        dataset[name].attrs = {"long_name": long_name} | ({"units": units} if units else {})
    return dataset


def _quantiles(draws: Floats) -> Floats:
    """Return `LEVELS` by Weibull's rule, whose intervals hold 90% even from few draws."""
    return np.quantile(draws, list(LEVELS.values()), axis=0, method="weibull")


def _summary(amounts: Floats, could_find: Floats) -> dict[str, Floats]:
    median = np.median(amounts, axis=0)
    low, high = np.quantile(could_find, [LEVELS["low"], LEVELS["high"]], axis=0)
    return {"median": median, "low": np.minimum(low, median), "high": np.maximum(high, median)}


def _totals(yearly: pd.DataFrame, amounts: Floats, could_find: Floats) -> pd.DataFrame:
    """Sum the units that were surveyed in each year, or all of them in a year without a survey."""
    # A sum of skewed errors would lie above the sum of their medians, so each is given a mean of 1.
    could_find, rows = could_find * amounts.mean(axis=0) / (could_find.mean(axis=0) + 1e-30), []
    for (quantity, year), part in yearly.groupby(["quantity", "year"]):
        part = part.dropna(subset="observed") if part["observed"].notna().any() else part
        weight = 1 / len(part) if part["kind"].iloc[0] == "mortality" else 1
        summed = (weight * each[:, part.index].sum(axis=1) for each in (amounts, could_find))
        rows.append(
            {"year": year, "quantity": quantity}
            | {name: float(value) for name, value in _summary(*summed).items()}
            | {"observed": weight * part["observed"].sum(min_count=1)}
            | {"held_out": part["held_out"].any(), "reefs": len(part)}
        )
    return pd.DataFrame(rows)


def _log_variance(freedom: float) -> float:
    """Return the variance of the log of a chi-squared variable."""
    return float(special.polygamma(1, freedom / 2))


def _shares(counts: Floats) -> Floats:
    return counts / max(counts.sum(), 1e-30)


def _flat(values: Mapping[str, float | Mapping[str, float]]) -> dict[str, float]:
    """Give each reef's value of a setting a key of its own."""
    flat: dict[str, float] = {}
    for key, value in values.items():
        by_reef = value if isinstance(value, Mapping) else {"": value}
        flat |= {f"{key}.{reef}" if reef else key: each for reef, each in by_reef.items()}
    return flat
