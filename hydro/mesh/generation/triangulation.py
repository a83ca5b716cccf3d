"""Fills an outline with graded triangles, by Netgen."""

import numpy as np
import shapely

from spatfall.core.arrays import Floats, Ints
from spatfall.core.errors import InputError
from spatfall.hydro.settings.mesh_recipe import MeshRecipe

_MAX_TRIANGLES = 5_000_000


def triangulate(
    water: shapely.Polygon,
    open_lines: shapely.Geometry,
    reefs: list[shapely.Geometry],
    recipe: MeshRecipe,
) -> tuple[Floats, Ints]:
    """Return the nodes as (node, xy), and the anticlockwise faces."""
    try:
        from netgen import geom2d, meshing
    except ImportError:
        remedy = "Install it with `pip install 'spatfall[mesh]'`, or give a mesh file."
        raise InputError("making a mesh needs the mesh extra", remedy) from None

    reef_edge_m = recipe.reef_edge_m or recipe.shore_edge_m / 2
    reef_area = sum(reef.area for reef in reefs)
    estimate = 2.3 * (water.area / recipe.largest_edge_m**2 + reef_area / reef_edge_m**2)
    estimate += 3 * water.length / recipe.shore_edge_m
    if estimate > _MAX_TRIANGLES:
        cause = f"these edge lengths need over {estimate:,.0f} triangles; the limit is 5,000,000"
        raise InputError(cause, "Lengthen them (they are in metres), or mesh less water.")

    origin = np.array(water.centroid.coords[0])  # Netgen loses digits far from zero
    geometry = geom2d.SplineGeometry()
    for ring in shapely.get_rings(water):
        corners = shapely.get_coordinates(ring)[:-1]
        middles = shapely.points((corners + np.roll(corners, -1, axis=0)) / 2)
        is_open = shapely.dwithin(middles, open_lines, recipe.shore_edge_m / 4)
        points = [geometry.AppendPoint(*(corner - origin)) for corner in corners]
        for start, end, at_sea in zip(points, [*points[1:], points[0]], is_open, strict=True):
            edge_m = recipe.largest_edge_m if at_sea else recipe.shore_edge_m
            geometry.Append(["line", start, end], leftdomain=1, rightdomain=0, maxh=edge_m)

    sizes = meshing.MeshingParameters(maxh=recipe.largest_edge_m, grading=recipe.grading)
    for reef in reefs:
        for x, y in _points_over(reef, reef_edge_m) - origin:
            sizes.RestrictH(x, y, 0, 0.8 * reef_edge_m)  # Netgen overshoots by about a quarter
    meshing.SetMessageImportance(0)
    generated = geometry.GenerateMesh(mp=sizes)
    faces = generated.Elements2D().NumPy()["nodes"][:, :3].astype(np.int64) - 1
    return generated.Coordinates()[:, :2] + origin, faces


def _points_over(reef: shapely.Geometry, spacing_m: float) -> Floats:
    west, south, east, north = reef.bounds
    x, y = np.meshgrid(np.arange(west, east, spacing_m / 2), np.arange(south, north, spacing_m / 2))
    inside = shapely.contains_xy(reef, x, y)
    outline = shapely.get_coordinates(reef.segmentize(spacing_m / 2))
    return np.vstack([outline, np.c_[x[inside], y[inside]]])
