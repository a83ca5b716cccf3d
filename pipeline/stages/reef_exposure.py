"""The share of each day that each reef is out of the water, from the stored water levels."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing
from spatfall.core.variables import VARIABLES
from spatfall.formats.output.netcdf import open_result
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.stages.dry_reefs import sea_levels, to_patches, to_reefs
from spatfall.pipeline.stages.inputs import Inputs

_VALUES_PER_READ = 2_000_000
_FEWEST_RECORDS_A_DAY = 12  # to follow a tide


class _DryShares(NamedTuple):
    """The share of each reef's area and time that is out of the water."""

    mean: Floats
    """Over all that is known, (reef,)."""
    daily: pd.DataFrame
    """By day and reef, for the days whose records follow the tide."""


def with_exposure(
    inputs: Inputs, water: xr.Dataset, reef_names: list[str], has_own_years: bool
) -> tuple[xr.Dataset, list[str]]:
    """Return `water` with the `exposure` of these reefs, if any ever dries, and a note on it.

    A day without stored currents takes its reef's mean, as does every day if the water
    `has_own_years`, which are not the hydrodynamics'.
    """
    reefs, has_currents = inputs.reefs, bool(len(inputs.record_times))
    if has_currents or not inputs.hydro.seas:
        paths = inputs.hydro_files("currents" if has_currents else "daily")
        shares, source = _from_records(reefs, tuple(sorted(paths))), "the stored water levels"
    else:  # daily means hide the tide
        shares, source = _from_sea(inputs), "the sea's levels, which are assumed to hold inland"
    is_dry = np.isin(reefs.names, reef_names) & (shares.mean > 0)
    if not is_dry.any():
        return water, []
    known = shares.daily.iloc[:0] if has_own_years else shares.daily
    daily = known.reindex(water["time"].values).to_numpy(float)
    is_mean = np.isnan(daily)
    given = water["exposure"].values if "exposure" in water else 0.0
    values = np.where(is_dry, np.where(is_mean, shares.mean, daily), given)
    means = listing(
        f"{name} ({share:.0%})" if share >= 0.01 else f"{name} (under 1%)"
        for name, share in zip(np.array(reefs.names)[is_dry], shares.mean[is_dry], strict=True)
    )
    days = "Every day" if is_mean.all() else "A day without stored currents"
    note = (
        f"Time out of the water, at reef {means}: from the mesh's bed and {source}."
        f"{f' {days} takes the mean of its reef.' if is_mean.any() else ''} "
        "A reef that stands above the mesh's bed needs population.water.exposure."
    )
    return water.assign(exposure=(("time", "reef"), values, VARIABLES["exposure"].attributes)), [
        note
    ]


@lru_cache(maxsize=1)  # every draw that varies the water asks again
def _from_records(reefs: Reefs, paths: tuple[Path, ...]) -> _DryShares:
    records = pd.concat(_dry_records(reefs, paths))
    by_day = records.groupby(records.index.floor("D"))
    counts = by_day.size()
    is_whole = counts >= max(_FEWEST_RECORDS_A_DAY, 0.9 * counts.max())
    return _DryShares(records.mean().to_numpy(), by_day.mean()[is_whole])


def _dry_records(reefs: Reefs, paths: tuple[Path, ...]) -> Iterator[pd.DataFrame]:
    """Yield the dry share of each reef's area by time and reef, a block of records at a time."""
    at_patches, by_reef = to_patches(reefs), to_reefs(reefs)
    nodes = np.unique(at_patches.indices)
    at_patches, bed = at_patches[:, nodes], reefs.mesh.depth[nodes]
    size = max(1, _VALUES_PER_READ // max(len(reefs.mesh.x), len(reefs.patch_face)))
    for path in paths:
        with open_result(path) as file:
            blocks = []
            for first in range(0, file.sizes["time"], size):
                levels = file["water_level"][first : first + size].values[:, nodes]
                depths = at_patches @ np.nan_to_num(np.maximum(levels + bed, 0)).T
                blocks.append(by_reef @ (depths <= float(file.attrs["dry_depth_m"])))
            shares = pd.DataFrame(np.hstack(blocks).T, file["time"].values)
        yield shares.clip(upper=1)


def _from_sea(inputs: Inputs) -> _DryShares:
    reefs, levels = inputs.reefs, np.sort(sea_levels(inputs).mean(axis=1))
    floods_at = inputs.hydro.dry_depth_m - to_patches(reefs) @ reefs.mesh.depth
    by_patch = np.searchsorted(levels, floods_at, side="right") / len(levels)
    no_days = pd.DataFrame(np.zeros((0, len(reefs.names))), pd.DatetimeIndex([]))
    return _DryShares(np.minimum(to_reefs(reefs) @ by_patch, 1), no_days)
