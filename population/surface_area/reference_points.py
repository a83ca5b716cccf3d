"""The fishing that gives the largest catch, the bed that goes with it, and how near collapse is."""

import numpy as np
import xarray as xr

from spatfall.core.arrays import Flags, Floats
from spatfall.population.surface_area.model import Model
from spatfall.population.surface_area.runs import Records
from spatfall.population.surface_area.variables import as_dataset, described

FISHING_LEVELS = np.arange(951) / 1000
_POINTS = (
    *("catch_per_month", "surface_ha", "market_oysters", "market_oysters_m2"),
    *("cultch_kg_m2", "live_share", "tipping_surface_ha"),
)
_COARSE = 25
_INTERVAL = (0.05, 0.95)


def reference_points(model: Model, disease: float) -> xr.Dataset:
    per_recruit = model.life.per_recruit(FISHING_LEVELS, disease)
    steady = model.steady(per_recruit, model.curve)
    # More fishing never saves a bed, so the fine levels stop at the first coarse one to collapse.
    coarse_survivors = int(np.sum(~model.ends(FISHING_LEVELS[::_COARSE], disease)["is_collapsed"]))
    ends = model.ends(FISHING_LEVELS[: coarse_survivors * _COARSE + 1], disease)
    ends["tipping_surface_ha"] = steady["tipping_surface_ha"]
    horizons = {
        "steady": _at_largest_catch(steady, np.isfinite(steady["surface_ha"])),
        "end_of_run": _at_largest_catch(ends, ~ends["is_collapsed"]),
    }
    values = {
        name: np.array([points[name] for points in horizons.values()])
        for name in horizons["steady"]
    }
    dataset = as_dataset(values, {"horizon": np.array(list(horizons))})
    if model.fit.resampled:
        dataset = dataset.assign(_intervals(model, per_recruit))
        dataset = dataset.assign_coords(quantile=list(_INTERVAL))
    return described(dataset.assign_coords(disease_per_year=float(disease)), "reference points")


def _at_largest_catch(state: Records, survives: Flags) -> dict[str, float]:
    """All NaN if the bed collapses even with no fishing."""
    names = ("fishing_per_year", "fishing_limit_per_year", *_POINTS)
    if not survives.any():
        return dict.fromkeys(names, np.nan)
    best = np.where(survives, state["catch_per_month"], -1).argmax()
    rates = FISHING_LEVELS[best], FISHING_LEVELS[np.flatnonzero(survives)[-1]]
    return dict(zip(names, (*rates, *(state[name][best] for name in _POINTS)), strict=True))


def _intervals(model: Model, per_recruit: Records) -> dict[str, tuple[str, Floats]]:
    """Of the steady points, over the resampled curves. A curve that cannot last counts as zero."""
    states = (model.steady(per_recruit, curve) for curve in model.fit.resampled)
    points = [_at_largest_catch(state, np.isfinite(state["surface_ha"])) for state in states]
    return {
        f"{name}_interval": (
            "quantile",
            np.quantile(np.nan_to_num([each[name] for each in points]), _INTERVAL),
        )
        for name in ("fishing_per_year", "fishing_limit_per_year", "catch_per_month", "surface_ha")
    }


def cautions(model: Model, points: xr.Dataset) -> list[str]:
    """What a manager should know before using these points."""
    steady, ended = points.sel(horizon="steady"), points.sel(horizon="end_of_run")
    best, limit = float(steady["fishing_per_year"]), float(steady["fishing_limit_per_year"])
    if np.isnan(best):
        return ["with this much disease the bed collapses even with no fishing"]
    notes, today = [], model.bed.today
    if best == FISHING_LEVELS[-1]:
        notes.append(f"the catch is still rising at a fishing of {best:g}, the most that is tried")
    elif limit < 1.25 * best:
        notes.append(f"the largest catch is at the brink: fishing above {limit:g} ends in collapse")
    if (too_high := float(ended["fishing_per_year"])) > limit:
        notes.append(
            f"the largest catch in month {model.schedule.months}, at a fishing of {too_high:g}, "
            "comes from a bed that is still dwindling and will collapse"
        )
    if "quantile" in points.dims:
        low, high = points["fishing_per_year_interval"].values
        if high > 2 * low:
            notes.append(
                f"the table does not settle the curve: the best fishing may be anything from "
                f"{low:.3g} to {high:.3g}, or outside that; do not set a quota by it"
            )
    given, surface = model.fit.figures, float(steady["surface_ha"])
    if given is not None and surface < 0.8 * (smallest := given["surface_ha"].min()):
        notes.append(
            f"the largest catch leaves {surface:,.1f} ha, and the curve has been fitted to nothing "
            f"below {smallest:,g} ha"
        )
    if today and today.surface_ha < float(steady["tipping_surface_ha"]):
        notes.append(
            f"today's {today.surface_ha:,g} ha is below the tipping point: "
            f"rebuild the bed before fishing it at {best:g}"
        )
    return notes
