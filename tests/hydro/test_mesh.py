"""Reading and writing meshes, and placing reefs on them."""

import contextlib
from dataclasses import replace

import netCDF4
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from cases import needs_data, write_fort14
from spatfall.core.errors import InputError
from spatfall.core.sources import imported_sources
from spatfall.hydro.mesh.files import read_mesh, write_mesh
from spatfall.hydro.mesh.mesh import OPEN
from spatfall.hydro.mesh.reefs import place_reefs
from validation import DATA
from validation.basins import rectangle

# Gaps in the numbering, a clockwise triangle, a quadrilateral and a weir.
MIXED = """title
2 5 ! cells, nodes
10 0 0 1.0
30 100 0 2.0D0
20 100 100 3
40 0 100 4
50 200 50 -1
1 4 10 30 20 40
2 3 30 20 50
1 = open boundaries
2
2
10
40
1 = land boundaries
2
2 3
30 1.5 1.0
50 1.5 1.0
"""


def test_a_text_mesh_keeps_its_nodes_in_order(tmp_path):
    (tmp_path / "m").write_text(MIXED)
    mesh = read_mesh(tmp_path / "m", "local")
    assert mesh.depth.tolist() == [1, 2, 3, 4, -1]
    assert mesh.areas.tolist() == [5000] * 3
    assert mesh.sides[mesh.neighbours == OPEN].tolist() == [[3, 0]]
    assert "act as walls" in mesh.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 5 !", "2 5000000000 !", "promises 5000000000 nodes"),
        ("20 100 100 3", "20 100 100", "line 5: expected a node's number, x, y and depth"),
        ("30 20 50", "30 20 51", "node 51 is used but never listed"),
        ("50 200 50", "50 100 50", "no area at nodes"),
        ("50 200 50", "50 50 50", "cells overlap"),
        ("50 200 50 -1", "50 200 50 nan", "depth is missing"),
    ],
)
def test_a_broken_mesh_is_refused(tmp_path, old, new, message):
    (tmp_path / "m").write_text(MIXED.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_mesh(tmp_path / "m", "local")


@given(st.integers(0, len(MIXED)), st.integers(0, 12), st.text("0123456789 \n-.ex", max_size=4))
def test_a_damaged_mesh_gives_our_error_or_a_sound_mesh(tmp_path_factory, at, lost, added):
    path = tmp_path_factory.getbasetemp() / "damaged.14"
    path.write_text(MIXED[:at] + added + MIXED[at + lost :])
    with contextlib.suppress(InputError):
        assert (read_mesh(path, "local").areas > 0).all()


def test_our_netcdf_gives_the_mesh_back(tmp_path):
    plain = rectangle(0.1, 0.05, (4, 3), lambda x, y: 50 * x, "we")
    degrees = write_fort14(tmp_path / "m", replace(plain, x=plain.x - 76, y=plain.y + 37))
    mesh = replace(read_mesh(degrees, "EPSG:4326"), notes=("assumed",))
    write_mesh(mesh, tmp_path / "m.nc")
    back = read_mesh(tmp_path / "m.nc")
    for name in ("x", "y", "depth", "faces", "open_boundaries", "notes"):
        np.testing.assert_equal(getattr(back, name), getattr(mesh, name))
    np.testing.assert_allclose(back.projection.to_lon_lat(back.x, back.y)[0], plain.x - 76)
    with pytest.raises(InputError, match="If they are degrees"):
        read_mesh(degrees, "local")


def test_our_netcdf_in_a_newer_format_is_refused(tmp_path):
    write_mesh(rectangle(100, 100, (2, 2), 5), tmp_path / "m.nc")
    with netCDF4.Dataset(tmp_path / "m.nc", "a") as file:
        file.spatfall_format = 99
    with pytest.raises(InputError, match=r"m\.nc: a newer spatfall wrote it, in format 99"):
        read_mesh(tmp_path / "m.nc")


def test_reading_a_mesh_imports_only_the_meshers_depths():
    imported = imported_sources(["spatfall.hydro.mesh.files", "spatfall.hydro.mesh.spatial"])
    mesher = [name for name in imported if name.startswith("spatfall.hydro.mesh.generation.")]
    assert mesher == ["spatfall.hydro.mesh.generation.depths"]


@needs_data
@pytest.mark.parametrize(
    ("name", "crs", "nodes"),
    [("meshes/schism/hgrid.gr3", "local", 112), ("shinnecock/fort.14", "EPSG:4326", 3070)],
)
def test_other_models_meshes(name, crs, nodes):
    mesh = read_mesh(DATA / name, crs)
    assert len(mesh.x) == nodes
    assert mesh.open_boundaries


BASIN = rectangle(1000, 500, (8, 4), lambda x, y: 1 + x / 100)
RING = shapely.box(100, 100, 400, 400) - shapely.box(200, 200, 300, 300)
ASHORE = {"ring": RING, "lost": shapely.box(500, 700, 560, 760)}


def test_patches_tile_a_reef_and_average_exactly():
    reefs = place_reefs({"ring": RING}, BASIN)
    assert reefs.patch_areas.sum() == pytest.approx(80_000)
    assert reefs.averaging @ BASIN.depth == pytest.approx([3.5])


def test_a_reef_outside_is_refused_dropped_or_moved():
    with pytest.raises(InputError, match=r"reef lost \(200 m away\) lies outside.*outside_mesh"):
        place_reefs(ASHORE, BASIN)
    dropped, moved = place_reefs(ASHORE, BASIN, "drop"), place_reefs(ASHORE, BASIN, "move")
    assert dropped.names == ["ring"]
    assert dropped.notes == ("Reef lost lies outside the mesh and was dropped.",)
    assert moved.patch_areas[moved.patch_reef == 1].sum() == pytest.approx(3600)
    assert moved.notes == ("Reef lost lies outside the mesh and was moved 272 m.",)


def test_a_reef_across_the_shore_is_noted():
    assert (
        "25% of reef a is beyond"
        in place_reefs({"a": shapely.box(0, 350, 100, 550)}, BASIN).notes[0]
    )
