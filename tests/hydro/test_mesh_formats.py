"""Other programs' meshes. Each small one is the same 200 m by 100 m of water."""

import gzip
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr
from mesh_files import NODES, TEXTS, binary_gmsh

from cases import needs_data
from spatfall.core.errors import InputError
from spatfall.hydro.mesh.files import load_mesh
from spatfall.hydro.mesh.quality import quality_warnings
from spatfall.hydro.settings.mesh import MeshSource
from validation import DATA
from validation.basins import rectangle, simulate, simulation, tide

RULE = {"shore_m": 2, "deepest_m": 2, "reach_m": 1}


def load(path, has_sea=False, **settings):
    return load_mesh(MeshSource(file=path, **{"crs": "local", **settings}), has_sea)


def written(folder, text):
    (folder / "mesh").write_text(text)
    return folder / "mesh"


@pytest.mark.parametrize("kind", TEXTS)
def test_text_meshes(tmp_path, kind):
    mesh = load(written(tmp_path, TEXTS[kind]), open_boundaries=["sea"])
    assert load(tmp_path / "mesh", has_sea=True).is_open.tolist() == mesh.is_open.tolist()
    assert mesh.depth.tolist() == [1, 2, 3, 4, 5, 6]
    assert mesh.areas.tolist() == [5000] * 4
    assert mesh.node_numbers[mesh.open_boundaries[0]].tolist() == [7, 4]
    assert mesh.materials.tolist() == [2, 2, 1, 1]


@pytest.mark.parametrize(("first", "transposed"), [(0, False), (1, True)])
def test_ugrid_with_padding_and_either_index_base(tmp_path, first, transposed):
    x, y, z = np.array(list(NODES.values()), float).T
    cells = np.array([[0, 1, 4, 3], [1, 5, 2, -9], [1, 5, 4, -9]]) + first
    topology = {"cf_role": "mesh_topology", "node_coordinates": "x y", "face_dimension": "cell"}
    data = xr.Dataset({
        "m": ((), 0, topology | {"face_node_connectivity": "cells"}), "x": ("n", x), "y": ("n", y),
        "cells": (("cell", "k"), cells, {"start_index": first, "_FillValue": first - 9}),
        "z": ("n", z / 0.3048, {"standard_name": "altitude", "units": "ft"}),
    })  # fmt: skip
    (data.transpose("k", ...) if transposed else data).to_netcdf(tmp_path / "m.nc")
    mesh = load(tmp_path / "m.nc", open_boundaries=[[[-5, 110], [-5, -10]]])
    assert mesh.depth == pytest.approx([1, 2, 3, 4, 5, 6])
    assert mesh.areas.tolist() == [5000] * 4
    assert mesh.open_boundaries[0].tolist() == [3, 0]


def test_a_marked_line_is_opened_only_when_there_is_no_doubt(tmp_path):
    path = written(tmp_path, TEXTS["sms"])
    assert not load(path).open_boundaries
    assert load(path, has_sea=True).open_boundaries[0].tolist() == [0, 3]
    with pytest.raises(InputError, match="marks sea, 2, but does not say which"):
        load(written(tmp_path, TEXTS["sms"] + "NS 9 -20\n"), has_sea=True)


def test_depths_can_be_turned_converted_floored_or_replaced(tmp_path):
    path = written(tmp_path, TEXTS["sms"])
    assert load(path, positive="down").depth[-1] == -6
    assert load(path, depth_unit="ft", least_depth_m=0.5).depth[[0, -1]] == pytest.approx(
        [0.5, 1.8288]
    )
    assert (load(path, depth_rule=RULE).depth == 2).all()
    with pytest.raises(InputError, match="sign looks reversed"):
        simulation(load(path, positive="down"), 1)


def test_doubts_name_slivers_detached_pieces_and_a_reversed_sign(tmp_path):
    island = "ND 31 900 0 -1\nND 32 1000 0 -1\nND 33 950 2 -1\nE3T 9 31 32 33 1\n"
    mesh = load(written(tmp_path, TEXTS["sms"] + island))
    sliver, detached = quality_warnings(mesh, 0)
    assert "1 sliver" in sliver
    assert "(2.3°) joins nodes 31, 32, 33" in sliver
    assert "0.01 ha at node 31 (x 900, y 0)" in detached
    assert "looks reversed" in quality_warnings(replace(mesh, depth=2 - mesh.depth), 0)[-1]
    assert quality_warnings(rectangle(500, 500, (5, 5), 1), 0) == []


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version", [2, 4])
def test_a_binary_or_compressed_mesh_is_the_same_as_its_text(tmp_path, version, order):
    (tmp_path / "binary").write_bytes(binary_gmsh(version, order))
    (tmp_path / "packed").write_bytes(gzip.compress(TEXTS[f"gmsh {version}"].encode()))
    plain = load(written(tmp_path, TEXTS[f"gmsh {version}"]), open_boundaries=["sea"])
    for name in ("binary", "packed"):
        mesh = load(tmp_path / name, open_boundaries=["sea"])
        for part in ("x", "y", "depth", "faces", "is_open", "materials"):
            np.testing.assert_array_equal(getattr(mesh, part), getattr(plain, part))


@needs_data
@pytest.mark.parametrize(
    ("name", "crs", "nodes", "triangles"),
    [
        ("sms/SanDiego.3dm", "EPSG:32611", 9140, 16_869),
        ("sms/estuary.2dm", "EPSG:4326", 845, 1570),
        ("sms/testmesh.2dm", "local", 112, 168),
        ("sms/mesh_with_numbering_gaps.2dm", "local", 5, 3),
        ("sms/multi_material.2dm", "local", 11, 12),
        ("sms/quad_and_line.2dm", "local", 5, 2),
        ("sms/quad_and_triangle_scientific.2dm", "local", 5, 3),
        ("sms/triangleE6T.2dm", "local", 22, 6),
        ("schism/hgrid.gr3", "local", 112, 168),
        ("gmsh/meander.msh", "local", 2542, 4354),
        ("gmsh/mesh_cre-plume_03_coarse.msh", "local", 4741, 9151),
        ("dflowfm/windcase_net.nc", None, 20, 24),
        ("dflowfm/FlowFM_1D2D_refined_net.nc", "local", 2352, 4484),
    ],
)
def test_real_meshes_hold_a_lake_at_rest(name, crs, nodes, triangles):
    mesh = load(DATA / "meshes" / name, crs=crs, depth_rule=RULE, open_boundaries=[])
    assert (len(mesh.x), len(mesh.faces)) == (nodes, triangles)
    assert not simulate(mesh, 0.125).currents["u"].any()


@needs_data
def test_a_tide_runs_into_san_diego_bay():
    sea = [[-117.257, 32.73], [-117.35, 32.69], [-117.33, 32.54], [-117.124, 32.525]]
    path = DATA / "meshes/sms/SanDiego.3dm"
    mesh = load(path, crs="EPSG:32611", open_boundaries=[sea])
    with pytest.raises(InputError, match="no part of the mesh's boundary follows"):
        load(path, crs="EPSG:32611", open_boundaries=[[[-117.26, 32.7], [-117.13, 32.6]]])
    level = simulate(mesh, 1.5, open_boundary=tide(0.6)).currents["water_level"][-12:]
    ranges = np.ptp(level.values[:, mesh.depth > 2], axis=0)
    assert 1.19 < np.percentile(ranges, 5) < 1.3 < ranges.max() < 1.55  # it grows towards the head
