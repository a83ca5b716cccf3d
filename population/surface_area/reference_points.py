"""A bed's MSY reference points: the fishing that gives the largest catch, and the bed there."""

import numpy as np
import xarray as xr

from spatfall.core.arrays import Bools, Floats
from spatfall.population.surface_area.fitted_bed import FittedBed
from spatfall.population.surface_area.runs import RunOutputs
from spatfall.population.surface_area.variables import as_dataset, with_attributes

FISHING_LEVELS = np.arange(951) / 1000
_POINTS = (
    "catch_per_month",
    "surface_ha",
    "market_oysters",
    "market_oysters_m2",
    "cultch_kg_m2",
    "live_share",
    "tipping_surface_ha",
)
_COARSE_STRIDE = 25
_INTERVAL = (0.05, 0.95)


def reference_points(fitted: FittedBed, disease: float) -> xr.Dataset:
    """Search `FISHING_LEVELS` for the largest catch, at equilibrium and at the end of a run."""
    per_recruit = fitted.life_table.per_recruit(FISHING_LEVELS, disease)
    steady = fitted.equilibrium(per_recruit, fitted.curve)
    # More fishing never saves a bed, so the fine levels stop at the first coarse one to collapse.
    coarse = fitted.end_of_run(FISHING_LEVELS[::_COARSE_STRIDE], disease)
    coarse_survivors = int(np.sum(~coarse["is_collapsed"]))
    end_of_run = fitted.end_of_run(FISHING_LEVELS[: coarse_survivors * _COARSE_STRIDE + 1], disease)
    end_of_run["tipping_surface_ha"] = steady["tipping_surface_ha"]
    horizons = {
        "steady": _at_largest_catch(steady, np.isfinite(steady["surface_ha"])),
        "end_of_run": _at_largest_catch(end_of_run, ~end_of_run["is_collapsed"]),
    }
    values = {
        name: np.array([points[name] for points in horizons.values()])
        for name in horizons["steady"]
    }
    dataset = as_dataset(values, {"horizon": np.array(list(horizons))})
    if fitted.fit.resampled:
        dataset = dataset.assign(_intervals(fitted, per_recruit))
        dataset = dataset.assign_coords(quantile=list(_INTERVAL))
    dataset = dataset.assign_coords(disease_per_year=float(disease))
    return with_attributes(dataset, "reference points")


def _at_largest_catch(outputs: RunOutputs, survives: Bools) -> dict[str, float]:
    """Pick the outputs at the largest catch: all NaN if the bed collapses with no fishing."""
    names = ("fishing_per_year", "fishing_limit_per_year", *_POINTS)
    if not survives.any():
        return dict.fromkeys(names, np.nan)
    best = np.where(survives, outputs["catch_per_month"], -1).argmax()
    rates = FISHING_LEVELS[best], FISHING_LEVELS[np.flatnonzero(survives)[-1]]
    return dict(zip(names, (*rates, *(outputs[name][best] for name in _POINTS)), strict=True))


def _intervals(fitted: FittedBed, per_recruit: RunOutputs) -> dict[str, tuple[str, Floats]]:
    """Compute bootstrap intervals of the steady points. A curve that cannot last counts as zero."""
    equilibria = (fitted.equilibrium(per_recruit, curve) for curve in fitted.fit.resampled)
    points = [_at_largest_catch(each, np.isfinite(each["surface_ha"])) for each in equilibria]
    return {
        f"{name}_interval": (
            "quantile",
            np.quantile(np.nan_to_num([each[name] for each in points]), _INTERVAL),
        )
        for name in ("fishing_per_year", "fishing_limit_per_year", "catch_per_month", "surface_ha")
    }


def reference_point_notes(fitted: FittedBed, points: xr.Dataset) -> list[str]:
    """List what a manager should know before using the reference points."""
    steady, ended = points.sel(horizon="steady"), points.sel(horizon="end_of_run")
    best, limit = float(steady["fishing_per_year"]), float(steady["fishing_limit_per_year"])
    if np.isnan(best):
        return ["with this much disease the bed collapses even with no fishing"]
    notes, today = [], fitted.bed.today
    if best == FISHING_LEVELS[-1]:
        notes.append(f"the catch is still rising at a fishing of {best:g}, the most that is tried")
    elif limit < 1.25 * best:
        notes.append(f"the largest catch is at the brink: fishing above {limit:g} ends in collapse")
    if (too_high := float(ended["fishing_per_year"])) > limit:
        notes.append(
            f"the largest catch in month {fitted.schedule.months}, at a fishing of {too_high:g}, "
            "comes from a bed that is still dwindling and will collapse"
        )
    if "quantile" in points.dims:
        low, high = points["fishing_per_year_interval"].values
        if high > 2 * low:
            notes.append(
                f"the table does not settle the curve: the best fishing may be anything from "
                f"{low:.3g} to {high:.3g}, or outside that; do not set a quota by it"
            )
    given, surface = fitted.fit.data, float(steady["surface_ha"])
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
