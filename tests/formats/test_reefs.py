"""Reef files as people have them."""

import json
import zipfile

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

from cases import needs_data, write_shapes
from spatfall.core.errors import InputError
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import read_reefs
from spatfall.formats.gis.shapes import read_layer
from spatfall.formats.settings import ReefSettings
from spatfall.formats.tables.table import read_table
from validation import DATA

ACRE_M2 = 4046.8564224
LOCAL = Projection(None)
PLANE = Projection.suited_to("EPSG:4326", np.array([-76.3]), np.array([37.85]))
SQUARE = shapely.box(0, 0, 100, 100)
HOLED = SQUARE - shapely.box(40, 40, 60, 60)
TWO_PARTS = shapely.box(200, 0, 250, 100) | shapely.box(300, 0, 310, 100)
BOW_TIE = shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)])


def write_layer(path, shapes, crs="EPSG:4326", layer=None, stated=True, **fields):
    """`shapes` are in the plane's metres, and are written in `crs` with heights."""
    to_crs = Transformer.from_crs(PLANE.crs, crs, always_xy=True).transform
    shapes = shapely.force_3d(shapely.transform(shapes, to_crs, interleaved=False), -2)
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), [np.array(column) for column in fields.values()], [*fields],
        layer=layer, crs=crs, geometry_type="Unknown",
    )  # fmt: skip
    if not stated:
        path.with_suffix(".prj").unlink()
    return path


def areas(path, projection=PLANE, **settings):
    outlines = read_reefs(ReefSettings(file=path, **settings), projection)
    return {name: pytest.approx(shape.area, rel=1e-5) for name, shape in outlines.items()}


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2284", "EPSG:3857"])
@pytest.mark.parametrize("suffix", ["shp", "gpkg", "geojson"])
def test_holes_parts_and_heights_in_degrees_feet_and_web_mercator(tmp_path, suffix, crs):
    path = write_layer(tmp_path / f"r.{suffix}", [HOLED, TWO_PARTS], crs, NAME=["A", "Île"])
    outlines = read_reefs(ReefSettings(file=path), PLANE)
    assert list(outlines) == ["A", "Île"]
    for found, drawn in zip(outlines.values(), [HOLED, TWO_PARTS], strict=True):
        assert (found ^ drawn).area < 0.1
        assert not found.has_z


def test_longitudes_from_0_to_360(tmp_path):
    west, east = (
        write_shapes(tmp_path / f"{lon}.json", {"A": shapely.box(lon, 37.8, lon + 0.01, 37.81)})
        for lon in (-76.3, 283.7)
    )
    one, other = (read_reefs(ReefSettings(file=path), PLANE)["A"] for path in (west, east))
    assert one.equals_exact(other, 1e-3)


def test_a_shapefile_without_its_prj_needs_a_crs(tmp_path):
    path = write_layer(tmp_path / "r.shp", [HOLED], "EPSG:2284", stated=False, name=["A"])
    with pytest.raises(InputError, match=r"r\.shp: the file states no coordinate system"):
        areas(path)
    with pytest.raises(InputError, match=r"r\.shp: .* not longitude and latitude"):
        areas(path, crs="EPSG:4326")
    assert areas(path, crs="EPSG:2284") == {"A": 9600}


def test_a_shapefile_zipped_in_a_folder_on_a_mac(tmp_path):
    write_layer(tmp_path / "r.shp", [HOLED], "EPSG:32618", name=["A"])
    with zipfile.ZipFile(tmp_path / "my reefs.zip", "w") as archive:
        for part in tmp_path.glob("r.*"):
            archive.write(part, f"export/{part.name}")
        archive.writestr("__MACOSX/export/._r.shp", "resource fork")
    assert areas(tmp_path / "my reefs.zip") == {"A": 9600}


def test_one_of_several_layers_must_be_chosen(tmp_path):
    path = write_layer(tmp_path / "r.gpkg", [SQUARE], layer="leases", name=["L"])
    write_layer(path, [HOLED], layer="reefs", name=["A"])
    with pytest.raises(InputError, match=r"\(leases, reefs\)\. Set layer"):
        areas(path)
    with pytest.raises(InputError, match="Did you mean 'reefs'"):
        areas(path, layer="reef")
    assert areas(path, layer="reefs") == {"A": 9600}


def test_points_take_their_areas_from_a_field_and_polygons_do_not(tmp_path):
    shapes = [shapely.Point(500, 0), shapely.MultiPoint([(900, 0)]), SQUARE]
    path = write_layer(tmp_path / "r.gpkg", shapes, name=[*"ABC"], size=[2, 0.5, np.nan])
    with pytest.raises(InputError, match=r"reef 'A' is a Point.* set area_field"):
        areas(path)
    found = areas(path, area_field="size", area_unit="acres")
    assert found == {"A": 2 * ACRE_M2, "B": ACRE_M2 / 2, "C": 10_000}


def test_a_point_without_its_area_is_named(tmp_path):
    path = write_layer(tmp_path / "r.shp", [shapely.Point(0, 0)], name=["A"], Acres=[np.nan])
    with pytest.raises(InputError, match="the Acres of reef 'A' is blank"):
        areas(path)


def test_collections_keep_their_polygons_and_overlaps_count_once(tmp_path):
    overlapping = shapely.MultiPolygon([SQUARE, shapely.box(50, 0, 150, 100)])
    clipped = shapely.GeometryCollection([TWO_PARTS, HOLED, shapely.LineString([(0, 0), (9, -9)])])
    path = write_shapes(tmp_path / "r.txt", {"A": overlapping, "B": clipped})
    assert areas(path, LOCAL) == {"A": 15_000, "B": 15_600}


def test_shapes_with_one_name_are_joined_only_when_asked(tmp_path):
    path = write_layer(tmp_path / "r.shp", [HOLED, SQUARE, TWO_PARTS], name=[*"ABA"])
    with pytest.raises(InputError, match=r"more than one reef is called A\. .* same_name: join"):
        areas(path)
    assert areas(path, same_name="join") == {"A": 15_600, "B": 10_000}


def test_reefs_without_names_are_numbered(tmp_path):
    path = write_layer(tmp_path / "r.gpkg", [HOLED, SQUARE], bar=["x", "y"])
    with pytest.raises(InputError, match=r"name_field: .* no field 'name'\. Use one of: bar"):
        areas(path)
    assert areas(path, name_field=None) == {"1": 9600, "2": 10_000}
    (tmp_path / "bare.json").write_text(json.dumps(HOLED.__geo_interface__))
    assert areas(tmp_path / "bare.json", LOCAL) == {"1": 9600}


def test_a_mistyped_feature_is_not_passed_over(tmp_path):
    path = write_shapes(tmp_path / "r.geojson", {"A": SQUARE, "B": TWO_PARTS})
    path.write_text(path.read_text().replace('"Feature"', '"feature"', 1))
    with pytest.raises(InputError, match="feature 1 lacks"):
        areas(path, LOCAL)


def test_reefs_from_corners_and_from_centres(tmp_path):
    corners, centres = tmp_path / "a.csv", tmp_path / "b.csv"
    corners.write_text("name,x,y\nA,0,0\nA,100,0\nA,0,100\nB,200,0\nB,300,0\nB,200,50\n")
    renamed = areas(corners, LOCAL, rename={"B": "first"})
    assert list(renamed.items()) == [("first", 2500), ("A", 5000)]
    corners.write_text("name,x,y,acres\nA,0,0,1.2\nA,100,0,1.2\nA,0,100,1.2\n")
    assert areas(corners, LOCAL) == {"A": 5000}
    centres.write_text("name,lon,lat,area_ha\n010,-76.3,37.85,2\n")
    assert areas(centres) == {"010": 20_000}


@pytest.mark.parametrize(
    ("shapes", "settings", "message"),
    [
        (
            {"A": BOW_TIE, "B": SQUARE, "C": shapely.MultiPolygon([BOW_TIE])},
            {},
            r"reef 'A' is broken \(self-intersection at x 5, y 5\), .* reef 'C' is broken",
        ),
        ({"A": shapely.LineString([(0, 0), (1, 1)])}, {}, "'A' is a Line"),
        ({"A": SQUARE, "": HOLED}, {}, "reef number 2 has no name"),
        ({"A": SQUARE}, {"area_field": "name", "area_unit": "ha"}, "area_field: .* no effect"),
    ],
)
def test_a_bad_reef_is_named(tmp_path, shapes, settings, message):
    with pytest.raises(InputError, match=message):
        areas(write_shapes(tmp_path / "r.geojson", shapes), LOCAL, **settings)


@needs_data
def test_marylands_bars_have_their_published_acres():
    path = DATA / "chesapeake/Fall_Survey_Fixed_Site_BarInfo.csv"
    outlines = read_reefs(ReefSettings(file=path, name_field="ID"), PLANE)
    acres = read_table(path).numbers("AREA_AC")
    np.testing.assert_allclose(shapely.area([*outlines.values()]) / ACRE_M2, acres, atol=0.01)
    assert (
        PLANE.format_position(*outlines["BRCDN0"].centroid.coords[0]) == "lon -76.2480, lat 38.7339"
    )


@needs_data
def test_pamlicos_sanctuaries_have_their_permits_acres():
    path = DATA / "pamlico/sanctuaries/permit_boundaries.shp"
    outlines = read_reefs(ReefSettings(file=path, name_field="OS_Name"), PLANE)
    acres = read_layer(path).fields.numbers("Acreage")
    np.testing.assert_allclose(shapely.area([*outlines.values()]) / ACRE_M2, acres, rtol=0.01)


@needs_data
def test_areas_in_web_mercator_are_those_on_the_ground():
    path, latitude = DATA / "reefs/oyster_reef_buf.gpkg", 29.9165
    plane = Projection.suited_to("EPSG:4326", np.array([-81.31]), np.array([latitude]))
    outlines = read_reefs(ReefSettings(file=path, name_field="OBJECTID"), plane)
    on_ground = shapely.area(read_layer(path).shapes) * np.cos(np.radians(latitude)) ** 2
    np.testing.assert_allclose(shapely.area([*outlines.values()]), on_ground, rtol=0.005)
