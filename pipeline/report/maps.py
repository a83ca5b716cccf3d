"""The drawing that all maps share. Maps are PNGs: a page of 25,000 vector triangles would crawl.

They use matplotlib's `Figure` and never pyplot, so that any thread can draw them.
"""

import base64
import io
import re
import warnings
from typing import Any, cast

import numpy as np
import pandas as pd
import shapely
from matplotlib import colors, patheffects
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox
from matplotlib.tri import Triangulation

from spatfall.core.arrays import Floats
from spatfall.core.palette import ORANGE, PURPLE
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import Outlines
from spatfall.hydro.mesh.mesh import LAND, OPEN, Mesh
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report.formatting import shortened

# The colours that only maps use.
WATER_COLOUR = "#e3f0f8"
_LAND_COLOUR = "#f1ede4"
_SHORE_COLOUR = "#555555"
_REEF_STYLE: dict[str, Any] = {
    "facecolor": ORANGE,
    "edgecolor": "#7a5200",
    "linewidth": 0.6,
    "zorder": 3,
}
FAINT_REEF_STYLE = {"facecolor": "#cfc6b4", "edgecolor": "#8a7f68"}
HALO: list[Any] = [patheffects.withStroke(linewidth=2.5, foreground="white")]

MOST_LABELS = 40
_LEAST_COLOUR_SPAN = 0.01
_LABEL_OFFSETS = [(0, 8), (0, -8), (1, 0), (-1, 0), (0, 17), (0, -17)]  # half widths, and points
_MOVABLE = "movable"

Extent = Floats
"""A map's lower left and upper right corners, (corner, xy), in kilometres."""


def triangulation(mesh: Mesh) -> Triangulation:
    """Convert a mesh for matplotlib, in kilometres."""
    return Triangulation(mesh.x / 1000, mesh.y / 1000, mesh.faces)


def extent_of(points_m: Floats, margin: float) -> Extent:
    """Bound points, (point, xy), with a margin that is a share of the longer side."""
    extent = np.array([points_m.min(axis=0), points_m.max(axis=0)]) / 1000
    return extent + margin * np.ptp(extent, axis=0).max() * np.array([[-1], [1]])


def mesh_extent(mesh: Mesh) -> Extent:
    """Bound the nodes that belong to a triangle."""
    return extent_of(np.c_[mesh.x, mesh.y][mesh.node_areas > 0], 0.02)


def widened(extent: Extent) -> Extent:
    """Pad an extent that is too tall or too flat to suit a page."""
    width, height = np.ptp(extent, axis=0)
    size = np.array([max(width, 0.8 * height), max(height, 0.3 * width)])
    return extent.mean(axis=0) + size * [[-0.5], [0.5]]


def aspect_ratio(extent: Extent) -> float:
    """Divide an extent's width by its height."""
    width, height = np.ptp(extent, axis=0)
    return float(width / height)


def reef_bounds_m(outlines: Outlines) -> Floats:
    """Bound all the reefs, as (corner, xy) in metres."""
    return shapely.total_bounds(list(outlines.values())).reshape(2, 2)


def reef_points_km(outlines: Outlines) -> Floats:
    """Pick a point inside each reef, as (reef, xy) in kilometres."""
    return shapely.get_coordinates(shapely.point_on_surface(list(outlines.values()))) / 1000


def colour_scale(low: float, high: float) -> colors.Normalize:
    """Make a linear scale wide enough that a uniform field's round-off shows no pattern."""
    margin = max(0, _LEAST_COLOUR_SPAN - (high - low)) / 2
    return colors.Normalize(low - margin, high + margin)


def draw_water(axes: Axes, mesh: Mesh | None, extent: Extent) -> None:
    """Draw the water in one colour, within its frame."""
    if mesh:
        uniform = colors.ListedColormap([WATER_COLOUR])
        axes.tripcolor(triangulation(mesh), facecolors=np.zeros(len(mesh.faces)), cmap=uniform)
    draw_frame(axes, mesh, extent)


def draw_frame(axes: Axes, mesh: Mesh | None, extent: Extent) -> None:
    """Draw the land, the shore and the open boundaries, and set up the axes."""
    if mesh:
        points = np.c_[mesh.x, mesh.y] / 1000
        for kind, colour, width in ((LAND, _SHORE_COLOUR, 0.5), (OPEN, PURPLE, 2.5)):
            edges = points[mesh.sides[mesh.neighbours == kind]]
            axes.add_collection(LineCollection(list(edges), colors=colour, linewidths=width))
        axes.set(facecolor=_LAND_COLOUR)
    axes.set(xlim=extent[:, 0], ylim=extent[:, 1], aspect="equal")
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.ticklabel_format(useOffset=False)


def draw_reefs(axes: Axes, reefs: Reefs, **style: Any) -> None:
    """Draw the reefs' outlines, with a dot on each that is too small to see."""
    style = _REEF_STYLE | style
    parts = shapely.get_parts(shapely.orient_polygons(list(reefs.outlines.values())))
    rings = (shapely.get_coordinates(ring) / 1000 for ring in shapely.get_rings(parts))
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    axes.add_patch(PathPatch(outline, **style))
    span_m = np.ptp(reef_bounds_m(reefs.outlines), axis=0).max()
    x, y = reef_points_km(reefs.outlines)[np.sqrt(reefs.areas_m2) < span_m / 150].T
    axes.scatter(x, y, s=16, **style)


def label_reefs(axes: Axes, outlines: Outlines, size: float = 10, beside: bool = False) -> None:
    """Name the reefs, unless they are many. A long name goes beside its reef, to hide less."""
    if len(outlines) > MOST_LABELS:
        return
    for name, point in zip(outlines, reef_points_km(outlines), strict=True):
        is_short = len(name) <= 3
        axes.annotate(
            shortened(name, 24),
            tuple(point),
            (0, 0 if is_short and not beside else 8),
            textcoords="offset points",
            ha="center",
            va="center",
            size=size if is_short else 0.75 * size,
            path_effects=HALO,
            parse_math=False,
            zorder=6,
            gid=None if is_short else _MOVABLE,
        )


def with_positions(table: pd.DataFrame, projection: Projection, points_m: Floats) -> pd.DataFrame:
    """Add columns of x and y, and of longitude and latitude if the map is georeferenced."""
    x, y = points_m.T
    columns = {"x_m": np.char.mod("%.1f", x), "y_m": np.char.mod("%.1f", y)}
    if projection.crs is not None:
        lon, lat = projection.to_lon_lat(x, y)
        columns |= {"lon": np.char.mod("%.6f", lon), "lat": np.char.mod("%.6f", lat)}
    return table.assign(**columns)


def as_data_url(figure: Figure, dpi: int = 150) -> str:
    """Render a figure as a PNG in a data URL."""
    # The tables show a name that the font lacks. The filter stays, for this module alone, since
    # `catch_warnings` is not thread-safe.
    warnings.filterwarnings("ignore", "Glyph", module=re.escape(__name__))
    _separate_labels(figure)
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=dpi, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _separate_labels(figure: Figure) -> None:
    """Move each long name to the first side of its reef where it covers the fewest others."""
    labels = figure.findobj(lambda each: each.get_gid() == _MOVABLE)
    if labels:
        figure.draw_without_rendering()
    taken: list[Bbox] = []
    for label in cast(list[Annotation], labels):
        half_width = label.get_window_extent().width / 2 * 72 / figure.dpi + 6
        boxes = {}
        for across, up in _LABEL_OFFSETS:
            label.xyann = across * half_width, up
            boxes[label.xyann] = label.get_window_extent()
        label.xyann = min(boxes, key=lambda offset: boxes[offset].count_overlaps(taken))
        label.set_in_layout(False)
        taken.append(boxes[label.xyann])
