"""The paths of a sample of the larvae, as CF trajectories.

The sample is tracked again by itself. Its larvae take the very paths that they took in the full
count, and their positions go to the file as they come, so no track is ever held whole.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.atomic import atomic_write
from spatfall.formats.output.netcdf import (
    LIBRARY_LOCK,
    TIME_UNITS,
    global_attributes,
    reporting_write_errors,
    write_dataset,
)
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.ugrid import coordinates
from spatfall.particles.fates import OUTCOMES, outcome_indices
from spatfall.particles.tracker.larva import SWIMMING, Larvae
from spatfall.particles.tracking import Tracker

_LARVAE_AT_ONCE, _VALUES_AT_ONCE = 10_000, 100_000
_OBSERVED = {
    "time": {"standard_name": "time", "units": TIME_UNITS, "calendar": "standard"},
    "competent": {"long_name": "1 while it is competent", "units": "1"},
    "height": {"long_name": "height above the bed, as a share of the depth", "units": "1"},
    "size_um": {"long_name": "length", "units": "um"},
    "salinity": {"long_name": "salinity at the start of its last step", "units": "1"},
}
_COORDINATES = ("time", "x", "y", "lon", "lat")


def write_tracks(
    path: Path, tracker: Tracker, flow: Flow, release_times: Sequence[float], seed: int
) -> None:
    """Track the study's sample of larvae, and write their trajectories to `path`."""
    settings, names = tracker.settings, np.array(tracker.habitat.reefs.names)
    times = release_times[: 1 if settings.tracks.releases == "first" else None]
    count = min(settings.tracks.larvae, settings.larvae_per_release * len(names))
    serials, sources = np.divmod(np.arange(count), len(names))
    with atomic_write(path) as partial:
        table = _trajectory_table(tracker, np.tile(names[sources], len(times)), times)
        write_dataset(table, partial)
        for number, release_s in enumerate(times):
            for first in range(0, count, _LARVAE_AT_ONCE):
                part = slice(first, first + _LARVAE_AT_ONCE)
                larvae = tracker.spawn(sources[part], serials[part], seed, release_s)
                rows = slice(number * count + first, number * count + first + len(larvae))
                _append(partial, rows, _observations(tracker, flow, larvae, release_s), tracker)
                outcomes = outcome_indices(larvae["state"], len(names))
                with (
                    LIBRARY_LOCK,
                    reporting_write_errors(path),
                    netCDF4.Dataset(partial, "a") as file,
                ):
                    file["outcome"][rows] = outcomes
                    destinations = np.where(outcomes == 0, larvae["state"], -1)
                    file["destination"][rows] = np.append(names, "")[destinations].astype(object)


def _trajectory_table(tracker: Tracker, sources: np.ndarray, times: Sequence[float]) -> xr.Dataset:
    """Return the variables that have one value for each trajectory, with fates yet to be set."""
    count, crs = len(sources), tracker.habitat.mesh.projection.crs
    releases = np.repeat((np.array(times) * 1e6).astype("datetime64[us]"), count // len(times))
    flags = {
        "flag_values": np.arange(len(OUTCOMES), dtype="i1"),
        "flag_meanings": " ".join(OUTCOMES),
    }
    return xr.Dataset(
        {
            "source": ("trajectory", sources.astype(object), {"long_name": "reef of release"}),
            "release": ("trajectory", releases, {"long_name": "time of release"}),
            "outcome": ("trajectory", np.zeros(count, "i1"), {"long_name": "its fate", **flags}),
            "destination": (
                "trajectory",
                np.full(count, "", object),
                {"long_name": "reef settled on"},
            ),
            **({"crs": ((), np.int32(0), crs.to_cf())} if crs else {}),
        },
        {"trajectory": ("trajectory", np.arange(count, dtype="i4"), {"cf_role": "trajectory_id"})},
        {
            **global_attributes("tracks"),
            "featureType": "trajectory",
            "behaviour": tracker.behaviour.label,
        },
    )


def _observations(
    tracker: Tracker, flow: Flow, larvae: Larvae, release_s: float
) -> Iterator[dict[str, Floats]]:
    """Yield the larvae's fields at the release, at each interval and at the end.

    A larva that had ended by the one before has NaN.
    """
    fields = {"x": "x", "y": "y", "competent": "is_competent"}
    fields |= {name: name for name in _OBSERVED if name in tracker.filled_fields}
    is_active = np.full(len(larvae), True)

    def observe() -> dict[str, Floats]:
        observed = {name: larvae[field] for name, field in fields.items()}
        observed["time"] = release_s + larvae["age_s"]
        for name in observed.keys() & {"salinity", "size_um"}:  # set only by a step
            observed[name] = np.where(larvae["age_s"] > 0, observed[name], np.nan)
        return {name: np.where(is_active, values, np.nan) for name, values in observed.items()}

    yield observe()
    for _ in tracker.follow(flow, larvae, release_s, yield_every_s=tracker.settings.tracks.every_s):
        yield observe()
        is_active = larvae["state"] == SWIMMING
    yield observe()


def _append(
    path: Path, rows: slice, observations: Iterator[dict[str, Floats]], tracker: Tracker
) -> None:
    """Write the observations of the trajectories in `rows`, a chunk at a time."""
    count, column = rows.stop - rows.start, 0
    at_once = min(_VALUES_AT_ONCE // count, 1000)
    while chunk := list(islice(observations, at_once)):
        values = {name: np.column_stack([each[name] for each in chunk]) for name in chunk[0]}
        is_observed = ~np.isnan(values["x"])
        axes = coordinates(
            tracker.habitat.mesh.projection, values["x"][is_observed], values["y"][is_observed]
        )
        for name, (observed, _) in axes.items():
            values.setdefault(name, np.full(is_observed.shape, np.nan))[is_observed] = observed
        with LIBRARY_LOCK, reporting_write_errors(path), netCDF4.Dataset(path, "a") as file:
            if "obs" not in file.dimensions:
                attributes_by_name = _OBSERVED | {
                    name: attributes for name, (_, attributes) in axes.items()
                }
                _add_variables(
                    file, {name: attributes_by_name[name] for name in values}, (count, at_once)
                )
            for name, block in values.items():
                file[name][rows, column : column + len(chunk)] = block
        column += len(chunk)


def _add_variables(
    file: netCDF4.Dataset, attributes_by_name: dict[str, dict[str, str]], chunk: tuple[int, int]
) -> None:
    file.createDimension("obs", None)
    location_attributes = {
        "coordinates": " ".join(name for name in _COORDINATES if name in attributes_by_name)
    }
    location_attributes |= {"grid_mapping": "crs"} if "crs" in file.variables else {}
    for name, attributes in attributes_by_name.items():
        variable = file.createVariable(
            name,
            "f8" if name in _COORDINATES else "f4",
            ("trajectory", "obs"),
            compression="zlib",
            complevel=1,
            chunksizes=chunk,
            fill_value=np.nan,
        )
        variable.setncatts(attributes | ({} if name in _COORDINATES else location_attributes))
