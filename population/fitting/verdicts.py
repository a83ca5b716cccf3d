"""What a reader is told of a fit: whether it converged, what it determined, what it rests on."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing, listing_years
from spatfall.population.fitting.posterior import Chain, best_chains
from spatfall.population.fitting.problem import Problem
from spatfall.population.lengths.presets import PRIOR_LOG_SD, YEAR_SDS
from spatfall.population.projection.history_warnings import landings_warning

_APART_SDS = 1.0
_DOUBT = "Do not rely on its settings, its intervals or the plans."


def convergence_warnings(problem: Problem, chains: Sequence[Chain]) -> list[str]:
    """Warn if a chain that is used did not settle, or if they settled in different places."""
    used, warnings = best_chains(chains), []
    remedy = (
        "Look in the hindcast for a survey that the model cannot follow, and check its units, its "
        "water and its history; or give fewer settings a range."
    )
    if steps := [int(each["steps"]) for each in used if not each["has_converged"][0]]:
        warnings.append(f"The fit did not converge in {max(steps)} steps. {_DOUBT} {remedy}")
    elif not all(each["has_converged"][1] for each in used):
        warnings.append(
            "The fit did not converge in bringing the reefs up to the surveys that were held out, "
            f"so the plans' starting stock is in doubt. {remedy}"
        )
    modes = np.array([each["mode"] for each in used])[:, : problem.layout.shared]
    apart = np.ptp(modes, axis=0) / used[0]["mode_sd"][: problem.layout.shared]
    if names := [
        prior.name for prior, sds in zip(problem.priors, apart, strict=True) if sds > _APART_SDS
    ]:
        warnings.append(
            "The fit did not converge on one answer: from two starting points it found values of "
            f"{listing(names)} that differ by up to {apart.max():.1f} standard deviations and fit "
            "about as well. The intervals hold both. Give one of those settings, if you know it."
        )
    return warnings


def range_warnings(problem: Problem, settings: pd.DataFrame) -> list[str]:
    """Warn of each setting that the surveys press against an end of the range that it was given."""
    medians, warnings = settings.set_index("setting")["median"], []
    for prior in problem.surveyed.ranges:
        low, high = prior.value(-1.88), prior.value(1.88)  # 3% from each end
        if not low < (median := medians[prior.name]) < high:
            end = "lower" if median <= low else "upper"
            warnings.append(
                f"The fit puts {prior.name} at {median:.3g}, against the {end} end of its range. "
                "Widen the range, or look for what else the model lacks."
            )
    return warnings


def landings_warnings(problem: Problem, mode: Floats) -> list[str]:
    """Warn if, in the fitted years, the best fit has too few oysters for the history's landings."""
    past = problem.inputs.past
    if not past or not past.landings_bushels.any():
        return []
    landed = np.array(problem.hindcast(mode).landed_bushels)
    wanted = past.landings_bushels[: len(landed)]
    return landings_warning("In the hindcast", landed, wanted, problem.inputs)


def determined_finding(settings: pd.DataFrame) -> str:
    """Say how many settings the surveys determined, and name those that they did not."""
    own = settings[~settings["setting"].str.endswith("_sd")]
    names = own.loc[~own["determined"], "setting"].str.removeprefix("population.lengths.")
    finding = f"The surveys determined {own['determined'].sum()} of {len(own)} settings"
    if names.empty:
        return f"{finding}."
    return f"{finding}. They hardly narrowed the priors of {listing(names, len(names))}."


def notes(problem: Problem, whole: Problem) -> list[str]:
    """Return the notes on what a fit held fixed, and on where it leaves the plans."""
    settings = problem.surveyed.settings
    first_year = whole.year_after_surveys
    written = [
        f"The fit's priors are centred on the {settings.preset} preset. Plans start in "
        f"{first_year}, after the last survey, each replicate from a draw of the posterior."
    ]
    if whole is not problem:
        written.append(
            "The surveys that were held out change no setting and nothing in the hindcast. They "
            "only bring the reefs up to date for the plans."
        )
    given = settings.model_settings.model_fields_set
    if held := [key for key in (*PRIOR_LOG_SD, *YEAR_SDS) if key in given]:
        written.append(f"Held as the study gives them, and not fitted: {listing(held, len(held))}.")
    return [*written, *start_notes(problem)]


def harvest_notes(history: xr.Dataset | None, surveyed: range) -> list[str]:
    """Say in which of the surveyed years no harvest is given, and so none is taken."""
    given: set[int] = set()
    for name in ("harvest_share", "landings_bushels"):
        if history and name in history:
            given |= set(history[name].dropna("year", how="all")["year"].values.tolist())
    if not (lacking := set(surveyed) - given):
        return []
    return [
        f"No harvest is given for {listing_years(lacking)}, so the reefs are taken to have been "
        "unfished then. If they were fished, give that under population.history: otherwise the fit "
        "takes the harvest for natural deaths, which go on under every plan."
    ]


def start_notes(problem: Problem) -> list[str]:
    """Return the notes on what reefs are assumed to hold where and when they have no survey."""
    settings, rows, written = problem.surveyed.settings, problem.rows, []
    started = problem.units.of_reef[:, None] == [start.place for start in problem.starts]
    lacking = np.array(problem.inputs.reef_names)[~started.any(axis=1)].tolist()
    if lacking:
        is_given = "low_relief_per_m2" in settings.stock.model_fields_set
        stock = "population.stock" if is_given else "the surveyed reefs' mean density, as assumed"
        when = " in the fitted years" if rows["held_out"].any() else ""
        written.append(f"Reef {listing(lacking)} has no survey{when}, so starts with {stock}.")
    unused = settings.stock.model_fields_set
    if lacking:  # these start as a reef of low relief does
        unused = unused & {"high_relief_per_m2"}
    if unused:
        keys = listing(f"population.stock.{key}" for key in sorted(unused))
        written.append(f"Not used, since the oysters start from the surveys: {keys}.")
    if rows.loc[rows["is_start"], "year"].max() > problem.years[0]:
        written.append(
            "Until its first survey, a reef is assumed to have begun the hindcast with what that "
            "survey found, unless its history gives it no habitat."
        )
    return written
