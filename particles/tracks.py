"""The paths of a sample of the larvae, as CF trajectories.

The sample is tracked again by itself. Its larvae take the very paths that they took in the census,
and their positions go to the file as they come, so no track is ever held whole.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.atomic import replacing
from spatfall.formats.output.netcdf import LIBRARY_LOCK, TIME_UNITS, stamp, write_dataset, writing
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.ugrid import coordinates
from spatfall.particles.census import OUTCOMES, outcomes
from spatfall.particles.tracker.larva import SWIMMING, Larvae
from spatfall.particles.tracking import Tracker

_LARVAE_AT_ONCE, _VALUES_AT_ONCE = 10_000, 100_000
_ALONG_A_TRACK = {
    "time": {"standard_name": "time", "units": TIME_UNITS, "calendar": "standard"},
    "competent": {"long_name": "1 while it is competent", "units": "1"},
    "height": {"long_name": "height above the bed, as a share of the depth", "units": "1"},
    "size_um": {"long_name": "length", "units": "um"},
    "salinity": {"long_name": "salinity at the start of its last step", "units": "1"},
}
_EXACT = ("time", "x", "y", "lon", "lat")


def write_tracks(
    path: Path, tracker: Tracker, flow: Flow, release_times: Sequence[float], seed: int
) -> None:
    settings, names = tracker.settings, np.array(tracker.habitat.reefs.names)
    times = release_times[: 1 if settings.tracks.releases == "first" else None]
    count = min(settings.tracks.larvae, settings.larvae_per_release * len(names))
    serials, sources = np.divmod(np.arange(count), len(names))
    with replacing(path) as partial:
        write_dataset(_heading(tracker, np.tile(names[sources], len(times)), times), partial)
        for number, release_s in enumerate(times):
            for first in range(0, count, _LARVAE_AT_ONCE):
                part = slice(first, first + _LARVAE_AT_ONCE)
                larvae = tracker.spawn(sources[part], serials[part], seed, release_s)
                rows = slice(number * count + first, number * count + first + len(larvae))
                _append(partial, rows, _sightings(tracker, flow, larvae, release_s), tracker)
                ends = outcomes(larvae["state"], len(names))
                with LIBRARY_LOCK, writing(path), netCDF4.Dataset(partial, "a") as file:
                    file["outcome"][rows] = ends
                    homes = np.append(names, "")[np.where(ends == 0, larvae["state"], -1)]
                    file["destination"][rows] = homes.astype(object)


def _heading(tracker: Tracker, sources: np.ndarray, times: Sequence[float]) -> xr.Dataset:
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
        {**stamp("tracks"), "featureType": "trajectory", "behaviour": tracker.behaviour.label},
    )


def _sightings(
    tracker: Tracker, flow: Flow, larvae: Larvae, release_s: float
) -> Iterator[dict[str, Floats]]:
    """At the release, at each pause and at the end. A larva that ended before the last has NaN."""
    fields = {"x": "x", "y": "y", "competent": "is_competent"}
    fields |= {name: name for name in _ALONG_A_TRACK if name in tracker.known}
    is_going = np.full(len(larvae), True)

    def sighting() -> dict[str, Floats]:
        seen = {name: larvae[field] for name, field in fields.items()}
        seen["time"] = release_s + larvae["lived_s"]
        for name in seen.keys() & {"salinity", "size_um"}:  # which it has only after a step
            seen[name] = np.where(larvae["lived_s"] > 0, seen[name], np.nan)
        return {name: np.where(is_going, values, np.nan) for name, values in seen.items()}

    yield sighting()
    for _ in tracker.follow(flow, larvae, release_s, pause_every_s=tracker.settings.tracks.every_s):
        yield sighting()
        is_going = larvae["state"] == SWIMMING
    yield sighting()


def _append(
    path: Path, rows: slice, sightings: Iterator[dict[str, Floats]], tracker: Tracker
) -> None:
    count, column = rows.stop - rows.start, 0
    at_once = min(_VALUES_AT_ONCE // count, 1000)
    while some := list(islice(sightings, at_once)):
        values = {name: np.column_stack([each[name] for each in some]) for name in some[0]}
        is_seen = ~np.isnan(values["x"])
        places = coordinates(
            tracker.habitat.mesh.projection, values["x"][is_seen], values["y"][is_seen]
        )
        for name, (seen, _) in places.items():
            values.setdefault(name, np.full(is_seen.shape, np.nan))[is_seen] = seen
        with LIBRARY_LOCK, writing(path), netCDF4.Dataset(path, "a") as file:
            if "obs" not in file.dimensions:
                about = _ALONG_A_TRACK | {name: said for name, (_, said) in places.items()}
                _add_variables(file, {name: about[name] for name in values}, (count, at_once))
            for name, block in values.items():
                file[name][rows, column : column + len(some)] = block
        column += len(some)


def _add_variables(
    file: netCDF4.Dataset, about: dict[str, dict[str, str]], chunk: tuple[int, int]
) -> None:
    file.createDimension("obs", None)
    where = {"coordinates": " ".join(name for name in _EXACT if name in about)}
    where |= {"grid_mapping": "crs"} if "crs" in file.variables else {}
    for name, attributes in about.items():
        variable = file.createVariable(
            name,
            "f8" if name in _EXACT else "f4",
            ("trajectory", "obs"),
            compression="zlib",
            complevel=1,
            chunksizes=chunk,
            fill_value=np.nan,
        )
        variable.setncatts(attributes | ({} if name in _EXACT else where))
