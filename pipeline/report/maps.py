"""What every map shares. They are pictures: a page of 25,000 drawn triangles would crawl."""

import base64
import io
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
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import Outlines
from spatfall.hydro.mesh.mesh import LAND, OPEN, Mesh
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.report.words import shortened

LAND_COLOUR, REEF_COLOUR, _SEA_COLOUR = "#f1ede4", "#e69f00", "#cc79a7"
WATER_COLOUR = "#e3f0f8"
MOST_LABELS = 40
_LEAST_SPAN = 0.01
_AROUND = [(0, 8), (0, -8), (1, 0), (-1, 0), (0, 17), (0, -17)]  # half widths across, points up
HALO: list[Any] = [patheffects.withStroke(linewidth=2.5, foreground="white")]

View = Floats
"""(corner, xy), in kilometres: the lower left and the upper right."""


def triangles(mesh: Mesh) -> Triangulation:
    return Triangulation(mesh.x / 1000, mesh.y / 1000, mesh.faces)


def view_of(points_m: Floats, margin: float) -> View:
    view = np.array([points_m.min(axis=0), points_m.max(axis=0)]) / 1000
    return view + margin * np.ptp(view, axis=0).max() * np.array([[-1], [1]])


def widened(view: View) -> View:
    """To a shape that suits a page."""
    size = np.ptp(view, axis=0)
    return view.mean(axis=0) + np.maximum(size, size[::-1] * [0.8, 0.3]) * [[-0.5], [0.5]]


def corners(outlines: Outlines) -> Floats:
    return shapely.total_bounds(list(outlines.values())).reshape(2, 2)


def colour_scale(low: float, high: float) -> colors.Normalize:
    """Round-off in a field that is the same everywhere must not look like a pattern."""
    margin = max(0, _LEAST_SPAN - (high - low)) / 2
    return colors.Normalize(low - margin, high + margin)


def draw_water(axes: Axes, mesh: Mesh | None, view: View) -> None:
    if mesh:
        plain = colors.ListedColormap([WATER_COLOUR])
        axes.tripcolor(triangles(mesh), facecolors=np.zeros(len(mesh.faces)), cmap=plain)
    frame(axes, mesh, view)


def frame(axes: Axes, mesh: Mesh | None, view: View) -> None:
    """The shore, the open boundaries and the axes."""
    if mesh:
        points = np.c_[mesh.x, mesh.y] / 1000
        for kind, colour, width in ((LAND, "#555555", 0.5), (OPEN, _SEA_COLOUR, 2.5)):
            rim = points[mesh.sides[mesh.neighbours == kind]]
            axes.add_collection(LineCollection(list(rim), colors=colour, linewidths=width))
        axes.set(facecolor=LAND_COLOUR)
    axes.set(xlim=view[:, 0], ylim=view[:, 1], aspect="equal")
    axes.set(xlabel="East (km)", ylabel="North (km)")
    axes.ticklabel_format(useOffset=False)


def draw_reefs(axes: Axes, reefs: Reefs, **style: Any) -> None:
    style = {
        "facecolor": REEF_COLOUR,
        "edgecolor": "#7a5200",
        "linewidth": 0.6,
        "zorder": 3,
        **style,
    }
    parts = shapely.get_parts(shapely.orient_polygons(list(reefs.outlines.values())))
    rings = (shapely.get_coordinates(ring) / 1000 for ring in shapely.get_rings(parts))
    outline = Path.make_compound_path(*(Path(ring, closed=True) for ring in rings))
    axes.add_patch(PathPatch(outline, **style))
    # A reef that is a speck in its estuary gets a dot.
    specks = places(reefs.outlines)[
        np.sqrt(reefs.areas_m2) < np.ptp(corners(reefs.outlines), axis=0).max() / 150
    ]
    axes.scatter(specks[:, 0], specks[:, 1], s=16, **style)


def places(outlines: Outlines) -> Floats:
    return shapely.get_coordinates(shapely.point_on_surface(list(outlines.values()))) / 1000


def label_reefs(axes: Axes, outlines: Outlines, size: float = 10, beside: bool = False) -> None:
    """A long name goes beside its reef, where it hides less."""
    if len(outlines) > MOST_LABELS:
        return
    for name, place in zip(outlines, places(outlines), strict=True):
        is_short = len(name) <= 3
        axes.annotate(
            shortened(name, 24),
            tuple(place),
            (0, 0 if is_short and not beside else 8),
            textcoords="offset points",
            ha="center",
            va="center",
            size=size if is_short else 0.75 * size,
            path_effects=HALO,
            parse_math=False,
            zorder=6,
            gid=None if is_short else "movable",
        )


def with_positions(table: pd.DataFrame, projection: Projection, points_m: Floats) -> pd.DataFrame:
    """The map's own coordinates, and the Earth's if it has any."""
    x, y = points_m.T
    columns = {"x_m": np.char.mod("%.1f", x), "y_m": np.char.mod("%.1f", y)}
    if projection.crs is not None:
        lon, lat = projection.to_lon_lat(x, y)
        columns |= {"lon": np.char.mod("%.6f", lon), "lat": np.char.mod("%.6f", lat)}
    return table.assign(**columns)


def as_url(figure: Figure, dpi: int = 150) -> str:
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the tables have the name that the font lacks
        _part_labels(figure)
        figure.savefig(picture, format="png", dpi=dpi, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _part_labels(figure: Figure) -> None:
    """Move each long name to the first side of its reef where it covers the fewest others."""
    labels = figure.findobj(lambda each: each.get_gid() == "movable")
    if labels:
        figure.draw_without_rendering()
    taken: list[Bbox] = []
    for label in cast(list[Annotation], labels):
        half_width = label.get_window_extent().width / 2 * 72 / figure.dpi + 6
        boxes = {}
        for across, up in _AROUND:
            label.xyann = across * half_width, up
            boxes[label.xyann] = label.get_window_extent()
        label.xyann = min(boxes, key=lambda place: boxes[place].count_overlaps(taken))
        label.set_in_layout(False)
        taken.append(boxes[label.xyann])
