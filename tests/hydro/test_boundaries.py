"""Open boundaries, starting fields, values by node, and stations."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from cases import write_fort14
from spatfall.core.errors import InputError
from spatfall.core.times import to_seconds
from spatfall.hydro.forcing.boundary_segment import BoundarySegment
from spatfall.hydro.mesh.spatial import by_face, by_node
from spatfall.hydro.settings.mesh import Spatial
from validation.basins import START, rectangle, simulate, simulation, tide

STRAIT = rectangle(4000, 1000, (8, 4), 5, "we", jitter=0)
BAY = rectangle(4000, 1000, (8, 4), 5, "w", jitter=0)


def gauge(folder, level, days=(-3, 9)):
    hours = np.arange(24 * days[0], 24 * days[1] + 1)
    table = {"time": START + pd.to_timedelta(hours, "h"), "level": level(hours)}
    pd.DataFrame(table).to_csv(folder / "gauge.csv", index=False)
    return {"level_m": {"file": folder / "gauge.csv"}, "datum_m": -1}


def at_mouth(days, sea):
    run = simulate(BAY, days, open_boundary=sea, ramp_hours=0, output={"currents_every_s": 1200})
    return np.arange(1, 72 * days + 1) / 3, run.currents["water_level"].values[1:, 0]


def test_each_boundary_has_its_own_level_and_water():
    seas = [tide(0, salinity=30), tide(0, salinity=10)]
    seas[0]["tide"]["mean_level_m"] = 0.02
    run = simulate(
        STRAIT, 3, open_boundaries=seas, initial={"salinity": 10}, density_gradients=False
    )
    middle = run.daily.isel(time=-1, node=22)
    assert middle["u"].item() == pytest.approx(5 ** (2 / 3) * np.sqrt(5e-6) / 0.02, rel=0.02)
    assert middle["salinity"].item() == pytest.approx(30, abs=0.01)
    assert run.budgets["salinity"].error < 1e-12


def test_boundaries_may_share_a_corner():
    south = np.flatnonzero(BAY.y == 0)
    mesh = replace(BAY, open_boundaries=(*BAY.open_boundaries, south))
    run = simulate(mesh, 1, open_boundaries=[tide(0.1, salinity=7)] * 2, initial={"salinity": 7})
    assert (mesh.neighbours == -2).sum() == 12
    assert np.ptp(run.currents["water_level"].values, axis=1).max() < 1e-3
    assert max(budget.error for budget in run.budgets.values()) < 1e-12


def test_the_boundaries_must_match_the_meshs():
    with pytest.raises(InputError, match="1 are given, but the mesh has 2"):
        simulation(STRAIT, 1, open_boundaries=[tide(0)])


@pytest.mark.parametrize("key", ["tide", "salinity"])
def test_stations_are_not_interpolated_across_the_land_between_boundaries(key):
    at_each = {"tide": tide(0.1)["tide"], "salinity": {"value": 20}}[key]
    stations = [{"position": at, **at_each} for at in [(0, 500), (4000, 500)]]
    sea = tide(0.1, salinity=20) | {key: {"stations": stations}}
    with pytest.raises(
        InputError, match=rf"{key}.stations: .* 2 separate .* hydro.open_boundaries"
    ):
        simulation(STRAIT, 1, open_boundary=sea, initial={"salinity": 20})


def test_stations_are_interpolated_along_boundaries_that_join_end_to_end():
    (mouth,) = BAY.open_boundaries
    halves = replace(BAY, open_boundaries=(mouth[:3], mouth[2:]))
    weights = BoundarySegment(halves, slice(0, 6), 0).weights([(0, 0), (0, 1000)])
    np.testing.assert_allclose(weights[1], [0, 0.25, 0.5, 0.5, 0.75, 1])


def test_a_gauge_is_followed_between_its_samples(tmp_path):
    record = gauge(tmp_path, lambda hours: 1.2 + 0.5 * np.sin(hours / 2)) | {"delay_minutes": 60}
    hours, level = at_mouth(2, {"gauge": record})
    np.testing.assert_allclose(level, 0.2 + 0.5 * np.sin((hours - 1) / 2), atol=3e-4)


def test_beside_constants_a_gauge_gives_only_the_surge(tmp_path):
    sea = tide(0.3) | {"gauge": gauge(tmp_path, lambda h: 1 + h / 500 + 0.5 * np.sin(h / 1.977))}
    sea["tide"]["constituents"]["SA"] = {"amplitude_m": 0.2, "phase_deg": 0}
    hours, level = at_mouth(4, sea)
    np.testing.assert_allclose(level, hours / 500 + 0.3 * np.cos(np.pi * hours / 6), atol=2e-3)


def test_a_gauge_must_cover_the_run(tmp_path):
    with pytest.raises(InputError, match=r"gauge\.level_m.*missing from 2015-06-03"):
        simulation(BAY, 4, open_boundary={"gauge": gauge(tmp_path, np.sin, (0, 2))})


def test_tide_and_water_are_interpolated_along_the_boundary():
    places = {(-500, 250): (0.1, 10), (0, 750): (0.3, 20)}
    sea = {
        "tide": {
            "stations": [{"position": at, **tide(a)["tide"]} for at, (a, _) in places.items()]
        },
        "salinity": {"stations": [{"position": at, "value": s} for at, (_, s) in places.items()]},
    }
    run = simulate(BAY, 1, open_boundary=sea, initial={"salinity": 15})
    assert run.daily["salinity"].values[0, :5].tolist() == [10, 10, 15, 20, 20]
    np.testing.assert_allclose(
        run.currents["water_level"][-1, :5], [0.1, 0.1, 0.2, 0.3, 0.3], atol=1e-3
    )


def starting(mesh, **salinity):
    model = simulation(mesh, 1, initial={"salinity": salinity}).model
    values = model.initial[to_seconds(START)].values[:, 0]
    return lambda x, y: values[model.solver_mesh.nearest_node((x, y))[0]], model.notes


def test_a_starting_field_is_not_borrowed_across_land():
    whole = rectangle(10_000, 900, (20, 3), 3, jitter=0)
    spit = (abs(whole.centres[:, 1] - 450) < 150) & (whole.centres[:, 0] < 9000)
    stations = [{"position": (0, 300), "value": 5}, {"position": (3000, 900), "value": 25}]
    at, _ = starting(replace(whole, faces=whole.faces[~spit]), stations=stations)
    assert (at(0, 300), at(3000, 900)) == pytest.approx((5, 25))
    assert at(0, 600) > 24


def test_a_starting_field_from_dated_profiles(tmp_path):
    rows = [
        "A,0,0,2015-05-22T00:00,0,10",
        "A,0,0,2015-05-22T00:00,4,14",
        "A,0,0,2015-06-11T00:00,1,20",
    ]
    rows += ["B,4000,0,2015-06-02T00:00,1,2", "C,2000,0,2014-06-01T00:00,1,30"]
    (tmp_path / "s.csv").write_text("\n".join(["station,x,y,time,depth,salinity", *rows]))
    basin = replace(BAY, open_boundaries=())
    at, notes = starting(basin, samples={"file": tmp_path / "s.csv", "layer": "mean"})
    assert (at(0, 0), at(2000, 0), at(4000, 0)) == pytest.approx((16, 9, 2))
    assert any(note.endswith("20 km of the mesh: C.") for note in notes)


def test_values_by_node_from_each_kind_of_file(tmp_path):
    expected = np.full(len(BAY.x), 0.02)
    expected[[2, 40]] = 0.05
    write_fort14(tmp_path / "manning.gr3", replace(BAY, depth=expected))
    (tmp_path / "fort.13").write_text(
        "title\n45\n2\nmannings_n_at_sea_floor\nunitless\n1\n0.02\nother\nm\n1\n7\n"
        "other\n0\nmannings_n_at_sea_floor\n2\n3 0.05\n41 0.05\n"
    )
    rows = [f"{node + 1};{expected[node]}".replace(".", ",") for node in reversed(range(45))]
    (tmp_path / "n.csv").write_text("\n".join(["Node;n", *rows]))
    for name, column in (
        ("manning.gr3", None),
        ("fort.13", "mannings_n_at_sea_floor"),
        ("n.csv", None),
    ):
        found = by_node(Spatial(file=tmp_path / name, column=column), BAY, (0, 1))
        assert found.tolist() == expected.tolist()
    with pytest.raises(InputError, match="no value for node 46, 47"):
        by_node(Spatial(file=tmp_path / "n.csv"), rectangle(1, 1, (9, 4), 1), (0, 1))


def test_regions_by_material_and_depth_cover_earlier_ones():
    mesh = rectangle(400, 100, (4, 1), lambda x, y: x / 100, jitter=0)
    mesh = replace(mesh, materials=np.array([1, 2, 2, 2] * 2))
    regions = [{"material": 2, "value": 2}, {"material": 2, "deeper_than_m": 3, "value": 3}]
    assert by_face(Spatial(value=1, regions=regions), mesh, (0, 5)).tolist() == [1, 2, 2, 3] * 2
    for region, message in (
        ({"material": 7, "value": 2}, "no triangle"),
        ({"material": 2, "value": 9}, "0 to 5"),
    ):
        with pytest.raises(InputError, match=rf"regions\.0: .*{message}"):
            by_face(Spatial(value=1, regions=[region]), mesh, (0, 5))


def test_stations_record_the_fields_and_nothing_when_dry():
    mesh = rectangle(4000, 1000, (8, 4), lambda x, y: 3 - x / 1000, "w", jitter=0)
    positions = {"between": (250, 0), "pier": (500, -40), "flat": (3900, 500)}
    output = {"stations": {"positions": positions, "every_s": 1800}}
    run = simulate(mesh, 1, open_boundary=tide(0.2), output=output)
    level, hourly = run.currents["water_level"].values, run.stations["water_level"].values[::2]
    np.testing.assert_allclose(hourly[:, 0], level[:, [0, 5]].mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(hourly[:, 1], level[:, 5], atol=1e-4)
    assert np.isnan(hourly[:, 2]).all()
    with pytest.raises(InputError, match=r"outside the mesh: far \(6,000 m\)"):
        simulation(
            BAY, 1, open_boundary=tide(0), output={"stations": {"positions": {"far": (1e4, 0)}}}
        )
