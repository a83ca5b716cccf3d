"""The reasons, from a finished projection, why nothing spawned, settled or was left."""

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing
from spatfall.population.projection.doubts import WaterYears
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan
from spatfall.population.projection.models import MODELS

_NOTHING = 0.5  # oysters or bushels, which are printed as 0
_BARE_KG_M2 = 0.01
_SHELL_REMEDY = "Spat need shell: plant some, or check population.shell.cultch_kg_m2."


def explain(
    result: xr.Dataset,
    spawned: Floats,
    inputs: ProjectionInputs,
    plans: dict[str, Plan],
    water: WaterYears,
) -> list[str]:
    """Return a warning for each way in which the plans came to nothing.

    `spawned` holds the replicates' mean spat before the matrix, (scenario, year, reef).
    """
    names = ["stock", "market_bushels", "recruits", "outside_recruits", "seeded", "deaths"]
    names += ["dermo_deaths", "harvested", "mean_length", "cultch", "live_shell"]
    means = result[names].mean("replicate", skipna=False)
    return [
        *_no_spawning(means, spawned, water),
        *(() if _is_explained(water) else _no_recruits(means, spawned, inputs)),
        *_no_harvest(means, plans),
        *_nothing_left(means, inputs, water),
    ]


def _is_explained(water: WaterYears) -> bool:
    """Tell whether the water rules out all spawning, though smooth rates leave a trace of it."""
    return not water.spawns_by_calendar and bool(water.barren.all())


def _no_spawning(means: xr.Dataset, spawned: Floats, water: WaterYears) -> list[str]:
    """Explain the reefs with oysters that spawn under no plan, though the water would let them."""
    is_of_year = np.equal.outer(water.years, water.order)
    has_spawned = is_of_year @ spawned.any(axis=0)
    has_oysters = is_of_year @ (means["stock"].values[:, :-1:12] >= _NOTHING).any(axis=0)
    missed = has_oysters & ~has_spawned & ~water.barren
    if MODELS[water.settings.model].is_stochastic:  # the last few agents may miss a year by chance
        missed &= ~has_spawned.any(axis=0)
    if not missed.any():
        return []
    missed |= ~has_spawned.any(axis=0) & missed.any(axis=0) & ~water.barren
    reason = water.diagnosis.other_obstacle if water.diagnosis else "Check the model's settings."
    return [f"{water.no_spawning(missed)}. {reason}"]


def _no_recruits(means: xr.Dataset, spawned: Floats, inputs: ProjectionInputs) -> list[str]:
    """Explain the plans whose oysters spawn and leave no spat."""
    settings, plans_by_cause = inputs.settings, dict[str, list[str]]()
    own_recruits = (means["recruits"] - means["outside_recruits"]).sum(["time", "reef"])
    for by_year, (name, recruits) in zip(spawned, own_recruits.to_series().items(), strict=True):
        if recruits >= _NOTHING or not by_year.any() or not inputs.spat_weights.any():
            continue  # the last two have warnings of their own
        is_reached = np.einsum("ys,ysd->d", by_year, inputs.spat_weights) > 0
        if not is_reached.any():
            cause = "no larva from the reefs that spawn reaches a reef. Check the connectivity."
        elif MODELS[settings.model].follows_surveys:
            cause = _why_larvae_fail(means.sel(scenario=name, reef=is_reached), settings.model)
        elif settings.shell.limits_settlement:
            cause = (
                "the reefs that the larvae reach have too little shell for them. Plant some, or "
                "check population.shell."
            )
        else:
            cause = (
                "the spat that arrive are too few for the model to count. Check "
                f"population.recruitment, and population.{settings.model}."
            )
        plans_by_cause.setdefault(cause, []).append(str(name))
    return [
        f"Under {listing(names)} the oysters spawn, but no spat ever settle: {cause}"
        for cause, names in plans_by_cause.items()
    ]


def _why_larvae_fail(reached: xr.Dataset, model: str) -> str:
    """Give the cause under a model whose spat need shell and good water, from the reefs reached."""
    if ((reached["cultch"] + reached["live_shell"]) / reached["area"]).max() < _BARE_KG_M2:
        return f"the reefs that the larvae reach are bare mud. {_SHELL_REMEDY}"
    return (
        "the larvae are too few, or the reefs that they reach are too fresh or too long out of the "
        f"water. Check the water, the connectivity and population.{model}."
    )


def _no_harvest(means: xr.Dataset, plans: dict[str, Plan]) -> list[str]:
    """Name the plans that set a harvest and take no oyster."""
    taken = means["harvested"].sum(["time", "reef"]).to_series()
    idle = [
        name
        for name, plan in plans.items()
        if (plan.spat_share + plan.older_share).any() and taken[name] < _NOTHING
    ]
    if not idle:
        return []
    cause = "no oyster that it may take is there on population.harvest_day"
    if any(plans[name].is_shell_neutral.any() for name in idle):
        cause = f"the reefs have no shell to spare for a shell-neutral quota, or {cause}"
    return [
        f"The harvest under {listing(idle)} never takes an oyster: {cause}. Check its "
        "min_length_mm and its shares against the stock."
    ]


def _nothing_left(means: xr.Dataset, inputs: ProjectionInputs, water: WaterYears) -> list[str]:
    """Explain why every plan ends without market oysters, if they all do."""
    settings, end = inputs.settings, means.isel(time=-1)
    if (end["market_bushels"].sum("reef") >= _NOTHING).any():
        return []
    total = means.sum(["time", "reef"]).mean("scenario")
    at_start = float(means["stock"].isel(time=0).sum("reef").mean())
    added = float(total["recruits"] + total["seeded"])
    if at_start + added < _NOTHING:
        if MODELS[settings.model].follows_surveys and inputs.outside_spat_per_m2.any():
            return [
                "Every plan ends with no oysters, since there are none at the start and the spat "
                f"from outside do not set. {_SHELL_REMEDY} Check the salinity too."
            ]
        return [
            "Every plan ends with no oysters, since there are none at the start and none arrive. "
            f"Check {'the surveys' if inputs.starts else 'population.stock'} and the reefs' areas"
            + (
                ", or lower population.agents.oysters_per_agent."
                if settings.model == "agents"
                else "."
            )
        ]
    arrivals = f"{added:,.0f} settle or are planted" if added >= _NOTHING else "no spat ever settle"
    losses = f"{float(total['deaths']):,.0f} die"
    if total["dermo_deaths"] >= _NOTHING:
        losses += f" ({float(total['dermo_deaths']):,.0f} of Dermo)"
    if total["harvested"] >= _NOTHING:
        losses += f" and {float(total['harvested']):,.0f} are harvested"
    sentences = [
        f"Every plan ends with no market oysters. On average a plan starts with {at_start:,.0f} "
        f"oysters; {arrivals}, while {losses}."
    ]
    if (left := float(end["stock"].sum("reef").mean())) >= _NOTHING:
        length_mm = float(end["mean_length"].weighted(end["stock"]).mean())
        sentences.append(
            f"The {left:,.0f} that are left average {length_mm:.0f} mm, and "
            f"population.market_length_mm is {settings.market_length_mm:g}."
        )
    if water.diagnosis:
        sentences.append(water.diagnosis.deaths)
    return [" ".join([*sentences, "Check the spawning, the harvest and the water."])]
