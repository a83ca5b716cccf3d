"""The benchmark's estuary: the example's outline, half as large again, under a 0.2 m tide."""

from dataclasses import replace
from typing import Any

import numpy as np

from spatfall.data.draw_example import OPEN_BOUNDARY
from spatfall.formats.gis.projection import Projection
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.mesh.generation.build import build_mesh
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings.mesh_recipe import MeshRecipe
from validation import ROOT
from validation.basins import river, tide

TIDE_M, TIDE_PERIOD_S, MANNING_N = 0.2, 44_714, 0.02
_ENLARGED = 1.55


def estuary(fineness: float = 1) -> Mesh:
    """Mesh the estuary: about 25,000 triangles, or with edges `fineness` times shorter."""
    folder = ROOT / "data/example"
    recipe = MeshRecipe(
        water=folder / "water.geojson",
        open_boundary=[point.split(",") for point in OPEN_BOUNDARY.split()],
        depth_rule={"shore_m": 1.5, "deepest_m": 7.5, "reach_m": 250},
        largest_edge_m=150 / fineness,
        shore_edge_m=28.5 / fineness,
        reef_edge_m=28.5 / fineness,
        grading=0.15 / fineness,
        narrowest_m=0,
    )
    mesh = build_mesh(recipe, ReefSettings(file=folder / "reefs.geojson"))
    return replace(mesh, x=_ENLARGED * mesh.x, y=_ENLARGED * mesh.y, projection=Projection(None))


def flow_alone(step_s: int) -> dict[str, Any]:
    """Return the settings of a tide that carries nothing."""
    return {
        "time_step_s": step_s,
        "latitude_deg": 37.8,
        "friction": {"manning_n": MANNING_N},
        "open_boundary": tide(TIDE_M, "M2"),
    }


def four_constituents(mesh: Mesh, step_s: int) -> dict[str, Any]:
    """Return the settings of four constituents, with a river, wind, rain and a heat budget."""
    head, water = mesh.x.argmin(), {"salinity": 15, "temperature": 22, "tss": 8, "oxygen": 8}
    return flow_alone(step_s) | {
        "open_boundary": tide(TIDE_M, "M2", **water),
        "initial": water,
        "rivers": [river(mesh.x[head], mesh.y[head], 2, temperature=20)],
        "wind": {"speed_m_s": 4, "from_deg": 220},
        "heat_exchange": {"air_temperature": 24, "dew_point": 17},
        "rain_mm_day": 3,
    }


def subdivided(mesh: Mesh) -> Mesh:
    """Cut every triangle into nine."""
    lattice = [(i, j) for i in range(4) for j in range(4 - i)]
    cells = [[(i, j), (i + 1, j), (i, j + 1)] for i, j in lattice if i + j < 3]
    cells += [[(i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in lattice if i + j < 2]
    # A new node is the mean of three old ones, with repeats.
    thirds = np.array([[0] * (3 - i - j) + [1] * i + [2] * j for i, j in lattice])
    parents = np.sort(mesh.faces[:, thirds], axis=2).reshape(-1, 3)
    parents, nodes = np.unique(parents, axis=0, return_inverse=True)
    corners = np.array([[lattice.index(point) for point in cell] for cell in cells])
    faces = nodes.reshape(-1, len(lattice))[:, corners].reshape(-1, 3)
    x, y, depth = (values[parents].mean(axis=1) for values in (mesh.x, mesh.y, mesh.depth))
    finer = Mesh(x, y, depth, faces)
    boundary = np.unique(finer.sides[finer.neighbours < 0])
    return replace(finer, open_boundaries=(boundary[mesh.is_open[parents[boundary]].all(axis=1)],))
