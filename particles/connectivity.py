"""From the census of each release to the matrix, its measures and the map of competent larvae."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.core.arrays import Floats, Ints
from spatfall.core.tasks import TaskMap, one_by_one
from spatfall.core.times import from_seconds
from spatfall.formats.output.netcdf import stamp
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.particles.census import EVENTS, OUTCOMES, Census, pooled, take_census
from spatfall.particles.habitat import Habitat
from spatfall.particles.tracking import Tracker

_PAIR = ("source", "destination")
MEASURES = {
    "probability": (
        _PAIR,
        "1",
        "share of the larvae released at source that settle at destination",
    ),
    "probability_error": (_PAIR, "1", "standard error of probability, from sampling alone"),
    "released": (("source",), "1", "larvae released"),
    "fate": (("source", "outcome"), "1", "larvae by what became of them"),
    "events": (("source", "event"), "1", "larvae that became competent, or met an edge"),
    "transport_success": (("source",), "1", "share of the larvae released that settle on a reef"),
    "transport_success_error": (("source",), "1", "its standard error, from sampling alone"),
    "local_retention": (("source",), "1", "share of the larvae released that settle at home"),
    "supply": (("destination",), "1", "share of all the larvae spawned that settle there"),
    "self_recruitment": (("destination",), "1", "share of its settlers that it spawned itself"),
    "mean_distance": (("source",), "m", "mean straight distance from release to settling"),
    "median_distance": (("source",), "m", "median straight distance from release to settling"),
    "settling_age": (("source",), "day", "mean age at settling"),
    "hard_bottom_probability": (("source", "bottom"), "1", "as probability, for other ground"),
}
_PASSAGE = {
    "long_name": "mean time that a larva spends able to settle over each square kilometre",
    "units": "h km-2",
    "mesh": "mesh",
    "location": "face",
}


class Connectivity(NamedTuple):
    by_year: xr.Dataset
    by_release: xr.Dataset
    passage: xr.Dataset
    """Where competent larvae pass."""


def connectivity(
    tracker: Tracker,
    flow: Flow,
    release_times: Sequence[float],
    seed: int,
    map_tasks: TaskMap = one_by_one,
) -> Connectivity:
    censuses = take_census(tracker, flow, release_times, seed, map_tasks)
    return measure(tracker, release_times, censuses)


def measure(
    tracker: Tracker, release_times: Sequence[float], censuses: Sequence[Census]
) -> Connectivity:
    years = np.array([from_seconds(release_s).year for release_s in release_times])
    groups = {
        "year": [
            [censuses[at] for at in np.flatnonzero(years == year).tolist()]
            for year in np.unique(years)
        ],
        "release": [[census] for census in censuses],
    }
    axes = {"year": np.unique(years), "release": pd.to_datetime(list(release_times), unit="s")}
    about = {"behaviour": tracker.behaviour.label}

    by_year, by_release = (_measured(tracker.habitat, axis, each) for axis, each in groups.items())
    passage = mesh_dataset(tracker.habitat.mesh, "passage")
    for name, axis in (("passage", "year"), ("release_passage", "release")):
        maps = [_passage(tracker, pooled(group)) for group in groups[axis]]
        mapped = {"grid_mapping": "crs"} if "crs" in passage else {}
        passage[name] = ((axis, "face"), np.array(maps), _PASSAGE | mapped)
    return Connectivity(
        by_year.assign_coords(axes).assign_attrs(stamp("connectivity") | about),
        by_release.assign_coords(release=axes["release"]).assign_attrs(stamp("releases") | about),
        passage.assign_coords(axes).assign_attrs(about),
    )


def _measured(habitat: Habitat, axis: str, groups: list[list[Census]]) -> xr.Dataset:
    rows, names = [_measures(habitat, group) for group in groups], habitat.reefs.names
    variables = {
        name: (
            (axis, *dimensions),
            [row[name] for row in rows],
            {"long_name": said, "units": units},
        )
        for name, (dimensions, units, said) in MEASURES.items()
    }
    labels = {"source": names, "destination": names, "outcome": [*OUTCOMES], "event": [*EVENTS]}
    if habitat.hard_bottom:
        labels["bottom"] = habitat.hard_bottom.names
    else:
        del variables["hard_bottom_probability"]
    spawning = ("source", habitat.spawning, {"long_name": "share of all spawning", "units": "1"})
    return xr.Dataset(variables | {"spawning": spawning}, labels)


def _measures(habitat: Habitat, releases: list[Census]) -> dict[str, Floats]:
    census, count = pooled(releases), len(habitat.reefs.names)
    bottoms = count + len(habitat.hard_bottom.names if habitat.hard_bottom else ())
    released = census.fates.sum(axis=1)
    by_release = np.array([_matrix(each, count, bottoms) for each in releases])
    shares = by_release.sum(axis=0) / released[:, None]
    probability = shares[:, :count]
    supply = habitat.spawning @ probability
    homebred = habitat.spawning * probability.diagonal()
    on_reefs = pd.DataFrame(census.settlers[census.settlers["bottom"] < count]).astype(float)
    means, medians = (
        on_reefs.groupby("source").agg(how).reindex(range(count)) for how in ("mean", "median")
    )
    each_release = released[0] / len(releases)
    return {
        "probability": probability,
        "probability_error": _sampling_error(by_release[..., :count], each_release),
        "released": released,
        "fate": census.fates,
        "events": census.events,
        "transport_success": probability.sum(axis=1),
        "transport_success_error": _sampling_error(by_release[..., :count].sum(2), each_release),
        "local_retention": probability.diagonal(),
        "supply": supply,
        "self_recruitment": homebred / np.where(supply > 0, supply, np.nan),
        "mean_distance": means["distance_m"].to_numpy(),
        "median_distance": medians["distance_m"].to_numpy(),
        "settling_age": means["age_days"].to_numpy(),
        "hard_bottom_probability": shares[:, count:],
    }


def _matrix(census: Census, sources: int, bottoms: int) -> Ints:
    pairs = census.settlers["source"].astype(np.int64) * bottoms + census.settlers["bottom"]
    return np.bincount(pairs, minlength=sources * bottoms).reshape(sources, bottoms)


def _sampling_error(counts: Ints, released: float) -> Floats:
    """Of a share over several releases (the first axis), each of them binomial."""
    return np.sqrt((counts * (1 - counts / released)).sum(axis=0)) / (len(counts) * released)


def _passage(tracker: Tracker, census: Census) -> Floats:
    areas_km2 = tracker.habitat.mesh.areas / 1e6
    hours = np.zeros(len(areas_km2))
    hours[census.passed_faces] = census.passage / tracker.counts_per_second / 3600
    return (hours / census.fates[0].sum() / areas_km2).astype(np.float32)
