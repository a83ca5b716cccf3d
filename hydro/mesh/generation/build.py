"""Carries out a mesh recipe: from a shoreline to an outline, to triangles, to depths."""

from dataclasses import replace

import numpy as np
import shapely

from spatfall.core.arrays import Ints
from spatfall.core.errors import InputError, under_key
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import read_reefs
from spatfall.formats.gis.shapes import read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.mesh.generation.depths import depths_by_rule, depths_from_soundings
from spatfall.hydro.mesh.generation.outline import coarsened, select_estuary, without_creeks
from spatfall.hydro.mesh.generation.triangulation import triangulate
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.settings.mesh_recipe import Line, MeshRecipe


def build_mesh(recipe: MeshRecipe, reefs: ReefSettings | None = None) -> Mesh:
    """Generate the mesh that a recipe describes, finer over any reefs."""
    if recipe.reef_edge_m and reefs is None:
        raise InputError(
            "there are no reefs to refine", "Add reefs, or remove it.", key="reef_edge_m"
        )
    with under_key("water"):
        layer = read_layer(recipe.water)
        crs = layer.source_crs(recipe.crs)
        projection = Projection.suited_to(crs, *shapely.get_coordinates(layer.shapes).T)
        water = shapely.union_all(shapely.make_valid(layer.in_plane(crs, projection)))
        if water.area == 0:
            raise InputError("the file holds no polygon", "Give the water's area.", recipe.water)
    with under_key("open_boundary"):
        lines = _open_lines(recipe.open_boundary, crs, projection)
    outlines = list(read_reefs(reefs, projection).values()) if reefs else []
    if recipe.inside:
        marker = shapely.points(*projection.from_crs(crs, *np.array([recipe.inside]).T))[0]
    else:
        marker = shapely.MultiPoint([outline.representative_point() for outline in outlines])

    narrowest_m = recipe.shore_edge_m / 2 if recipe.narrowest_m is None else recipe.narrowest_m
    water = select_estuary(without_creeks(water, narrowest_m), lines, marker)
    water = coarsened(water, recipe.shore_edge_m, lines)
    points, faces = triangulate(water, lines, outlines, recipe)
    x, y = points.T.copy()
    mesh = Mesh(x, y, np.zeros(len(x)), faces, projection=projection)
    if not np.isclose(mesh.areas.sum(), water.area, rtol=1e-6):
        remedy = "Change shore_edge_m or raise narrowest_m."
        raise InputError("the mesher could not fill this outline", remedy, recipe.water)
    with under_key("open_boundary"):
        reach_m = recipe.shore_edge_m / 4
        mesh = replace(mesh, open_boundaries=nodes_along(mesh, lines, reach_m))

    if recipe.soundings:
        with under_key("soundings"):
            depth, note = depths_from_soundings(mesh, recipe.soundings, crs)
    elif recipe.depth_rule:
        depth, note = depths_by_rule(mesh, recipe.depth_rule)
    return replace(mesh, depth=depth, notes=(note,))


def nodes_along(mesh: Mesh, lines: shapely.Geometry, reach_m: float) -> tuple[Ints, ...]:
    """Return, for each line, the boundary nodes within `reach_m` of it, in its direction."""
    sides = mesh.sides[mesh.neighbours < 0]
    ends = shapely.points(mesh.x[sides], mesh.y[sides])
    boundaries = []
    for line in shapely.get_parts(lines):
        nodes = np.unique(sides[shapely.dwithin(ends, line, reach_m).all(axis=1)])
        if not len(nodes):
            raise InputError(
                "the open boundary neither cuts off the water nor follows its edge",
                "Draw it from land to land, with longitude or x first.",
            )
        along = shapely.line_locate_point(line, shapely.points(mesh.x[nodes], mesh.y[nodes]))
        boundaries.append(nodes[np.argsort(along)])
    return tuple(boundaries)


def _open_lines(line: Line | None, crs: str, projection: Projection) -> shapely.MultiLineString:
    if line is None:
        return shapely.MultiLineString()
    if line.file is None:
        x, y = projection.from_crs(crs, *np.array(line.points).T)
        return shapely.MultiLineString([np.c_[x, y]])
    parts = shapely.get_parts(read_layer(line.file).in_plane(None, projection))
    if any(part.geom_type != "LineString" for part in parts):
        raise InputError("the file holds more than lines", "Keep only the boundary.", line.file)
    return shapely.MultiLineString(list(parts))
