"""The matrix, its measures, the map and the tracks."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
import shapely
import xarray as xr

from spatfall.core.tasks import serial_map
from spatfall.formats.output.netcdf import read_dataset
from spatfall.hydro import flow as flow_module
from spatfall.particles import fates, tracks
from spatfall.particles.connectivity import connectivity
from spatfall.pipeline.cluster.local import task_map
from validation.basins import rectangle
from validation.drifts import RELEASE_S, tracker_on, write_flow

DAY = 86_400
MESH = rectangle(6000, 1000, (12, 2), 4, "e")
REEFS = [shapely.box(100, 0, 300, 1000), shapely.box(4000, 0, 4200, 300)]
USUAL = {"larvae_per_reef": 1000, "replicates": 2, "competent_day": 0.2, "last_day": 1}
SWIMMERS = {"behaviour": "kjelland", "horizontal_diffusivity_m2_s": 1}


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    return write_flow(tmp_path_factory.mktemp("flow"), MESH, 2.5, 61, 2, u=0.1)


def results(flow, reefs=REEFS, seed=1, mapper=serial_map, days=(0.98,), **changes):
    tracker = tracker_on(flow, reefs, **USUAL | changes)
    return connectivity(tracker, flow, [RELEASE_S + day * DAY for day in days], seed, mapper)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def test_rows_are_sources_and_are_shares_of_those_released(flow):
    result = results(flow).by_year.sel(year=2015)
    np.testing.assert_allclose(result["probability"], [[0, 0.3], [0, 0]], atol=0.025)
    assert result["released"].values.tolist() == [2000, 2000]
    assert (result["fate"].sum("outcome") == result["released"]).all()
    assert result["fate"].sel(source="B", outcome="exported") == 2000
    assert result["supply"].values == pytest.approx([0, 0.3 * 20 / 26], abs=0.02)
    for name in ("mean_distance", "median_distance"):
        assert result[name].values == pytest.approx([3800, np.nan], abs=8, nan_ok=True)
    assert result["settling_age"][0] == pytest.approx(38_000 / DAY, abs=0.002)


def test_weights_of_1_to_9_give_a_supply_of_1_to_9(flow):
    lanes = [shapely.box(x, y, x + 99, y + 400) for x in (100, 4000) for y in (0, 600)]
    result = results(flow, lanes, spawning={"A": 1, "B": 9, "C": 0, "D": 0}).by_year
    assert result["supply"].values[0] == pytest.approx([0, 0, 0.1, 0.9])


def test_retention_is_of_those_that_leave_and_self_recruitment_of_those_that_arrive(flow):
    long = shapely.box(2000, 0, 5456, 1000)  # half of its larvae are past it once competent
    result = results(flow, [REEFS[0], long], spawning="equal").by_year.sel(year=2015, source="B")
    assert result["local_retention"] == result["transport_success"] == pytest.approx(0.5, abs=0.03)
    assert result["self_recruitment"].values == pytest.approx(
        [np.nan, 1 / 3], abs=0.02, nan_ok=True
    )


def test_the_sampling_error_is_the_scatter_between_seeds(flow):
    settings = {"larvae_per_reef": 20, "days": (0, 1), "time_step_s": 3600}
    runs = xr.concat([results(flow, seed=seed, **settings).by_year for seed in range(60)], "seed")
    link = runs.sel(year=2015, source="A", destination="B")
    for name in ("probability", "transport_success"):
        assert link[f"{name}_error"].mean() == pytest.approx(np.sqrt(0.3 * 0.7 / 80), rel=0.03)
        assert link[f"{name}_error"].mean() == pytest.approx(link[name].std(), rel=0.25)


def test_a_year_is_the_sum_of_its_releases(flow):
    by_year, by_release, passage = results(
        flow, days=(0, 0.7, 1.4), larvae_per_reef=100, **SWIMMERS
    )
    assert by_release["fate"].sum("release").equals(by_year["fate"].sum("year"))
    np.testing.assert_allclose(by_release["probability"].mean("release"), by_year["probability"][0])
    np.testing.assert_allclose(
        passage["release_passage"].mean("release"), passage["passage"][0], 1e-5
    )


def test_the_map_holds_the_time_that_competent_larvae_spend(flow):
    """At 0.1 m/s they take 2.78 hours over each kilometre of a channel 1 km wide."""
    hours = results(flow, REEFS[:1], time_step_s=60).passage["passage"].values[0]
    x = MESH.x[MESH.faces]
    assert hours[x.max(axis=1) < 1800] == pytest.approx(0)
    assert hours[x.min(axis=1) > 2100] == pytest.approx(10_000 / 3600, rel=0.08)
    assert hours @ MESH.areas / 1e6 == pytest.approx((6000 - 200 - 1728) / 360, rel=0.003)


def test_the_seed_alone_decides_the_result(flow, monkeypatch):
    first = results(flow, mortality=0.2, **SWIMMERS)
    assert not first.by_year.identical(results(flow, seed=2, mortality=0.2, **SWIMMERS).by_year)
    monkeypatch.setattr(fates, "_BATCH_SIZES", (333, 333))
    again = results(flow, mapper=task_map(2, lambda share: None), mortality=0.2, **SWIMMERS)
    assert all(map(xr.Dataset.identical, first, again))


def test_adding_a_reef_leaves_other_larvae_alone(flow):
    more = results(flow, [*REEFS, shapely.box(0, 0, 50, 50)], **SWIMMERS).by_year["fate"]
    assert more.sel(source=["A", "B"]).equals(results(flow, **SWIMMERS).by_year["fate"])


def test_the_matrix_of_three_touching_reefs_is_the_sum_of_the_tracks(flow, tmp_path, monkeypatch):
    monkeypatch.setattr(tracks, "_LARVAE_AT_ONCE", 250)
    monkeypatch.setattr(tracks, "_VALUES_AT_ONCE", 2000)
    touching = [shapely.box(x, 0, x + 1000, 500) for x in (0, 1000, 2000)]
    sample = {"larvae": 10**6, "releases": "all", "every_s": 1000}
    tracker = tracker_on(
        flow, touching, **USUAL | SWIMMERS | {"larvae_per_reef": 100}, tracks=sample
    )
    releases = [RELEASE_S, RELEASE_S + 1.01 * DAY]
    result = connectivity(tracker, flow, releases, 1).by_year.sel(year=2015)
    tracks.write_tracks(tmp_path / "tracks.nc", tracker, flow, releases, 1)
    paths = read_dataset(tmp_path / "tracks.nc")

    ends = paths[["source", "destination", "outcome"]].to_dataframe()
    settled = (result["probability"] * result["released"]).round().to_series()
    assert ends[ends["outcome"] == 0].groupby(["source", "destination"]).size().to_dict() == {
        pair: count for pair, count in settled.items() if count
    }
    assert (
        np.bincount(ends["outcome"], minlength=6).tolist()
        == result["fate"].sum("source").values.tolist()
    )

    assert paths.attrs["featureType"] == "trajectory"
    assert (paths["time"][:, 0] == paths["release"]).all()
    spacing_s = paths["time"].diff("obs") / np.timedelta64(1, "s")
    assert 0 < spacing_s.min() < spacing_s.max() < 1121
    last = paths.isel(obs=paths["x"].count("obs") - 1)
    for name, reef in zip("ABC", touching, strict=True):
        there = last.isel(trajectory=(last["destination"] == name).values)
        assert shapely.intersects_xy(reef.buffer(1e-6), there["x"].values, there["y"].values).all()


def test_memory_and_reading_do_not_grow_with_the_number_of_files(tmp_path, monkeypatch):
    mesh, reads, costs = rectangle(6000, 1000, (50, 12), 4), [], []
    for days in (10, 70):
        (tmp_path / str(days)).mkdir()
    flows = {n: write_flow(tmp_path / str(n), mesh, n, 2 * n + 1, n, u=0.01) for n in (10, 70)}
    read = flow_module._read_packed
    monkeypatch.setattr(flow_module, "_read_packed", lambda *what: reads.append(1) or read(*what))
    for days in (10, 10, 70):  # the first loads the compiled code
        flow = flows[days]
        tracker = tracker_on(flow, REEFS, last_day=0.5, larvae_per_reef=250, time_step_s=7200)
        releases, before = RELEASE_S + DAY * np.arange(days), len(reads)
        peak = peak_bytes(lambda: fates.count_fates(tracker, flow, releases, 1))  # noqa: B023
        costs.append((peak, (len(reads) - before) / len(releases)))
    # All that may be kept of a release is its counts: less than one field of one record.
    assert costs[2][0] < costs[1][0] + 60 * mesh.depth.nbytes
    assert costs[2][1] < 1.1 * costs[1][1]


def test_memory_does_not_follow_the_size_of_the_tracks(tmp_path, monkeypatch):
    monkeypatch.setattr(tracks, "_VALUES_AT_ONCE", 20_000)
    flow, peaks = write_flow(tmp_path, rectangle(6000, 1000, (6, 1), 4), 20, 21), []
    for days in (2, 2, 20):
        tracker = tracker_on(
            flow,
            REEFS,
            last_day=days,
            larvae_per_reef=500,
            tracks={"larvae": 1000},
            time_step_s=3600,
        )
        write = partial(tracks.write_tracks, tmp_path / "t.nc", tracker, flow, [RELEASE_S], 1)
        peaks.append(peak_bytes(write))
    assert read_dataset(tmp_path / "t.nc").sizes == {"trajectory": 1000, "obs": 481}
    assert peaks[2] < 1.2 * peaks[1]
