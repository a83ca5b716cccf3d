"""The files that no address serves as they are.

A derivation takes the folder raw/ and yields what the file may be. The listed hash picks one.
"""

import json
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
import shapely
import yaml
from pyproj import Transformer

from public_data.download import Unavailable

_RIVER = shapely.box(-76.45, 37.76, -76.20, 37.90)
# The reefs' shapefile comes without its system. These are the usual ones for Virginia.
_LIKELY_SYSTEMS = (3857, 4326, 26918, 32618, 2284, 32147)


def recorded_responses(name: str, raw: Path) -> Iterator[bytes]:
    """Yield every text in a YAML recording of an agency's HTTP responses, the longest first."""
    waiting = [
        yaml.compose((raw / name).read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    ]
    texts = []
    while waiting:
        node = waiting.pop()
        if isinstance(node, yaml.ScalarNode):
            texts.append(node.value.encode())
        elif isinstance(node, yaml.MappingNode):
            waiting += [value for _, value in node.value]
        elif node:
            waiting += node.value
    return iter(sorted(texts, key=len, reverse=True))


def surface_samples(raw: Path) -> Iterator[bytes]:
    """Yield station CB5.4's surface samples. Chlorophyll below detection takes that limit."""
    samples = pd.read_csv(raw / "baytrends.csv").rename(columns={"chla_hi": "chla"})
    kept = samples[(samples["station"] == "CB5.4") & (samples["layer"] == "S")]
    columns = ["date", "wtemp", "salinity", "do", "tss", "chla"]
    yield kept[columns].to_csv(index=False, lineterminator="\n").encode()


def reef_corners(raw: Path) -> Iterator[bytes]:
    """Yield the reefs' corners in degrees, for each likely system that puts them in the river."""
    outlines = shapely.from_wkb(pyogrio.raw.read(raw / "reefs.shp", force_2d=True)[2])
    points, reefs = shapely.get_coordinates(outlines, return_index=True)
    for system in _LIKELY_SYSTEMS:
        lon, lat = Transformer.from_crs(system, 4326, always_xy=True).transform(*points.T)
        if shapely.contains_xy(_RIVER, lon, lat).all():
            corners = pd.DataFrame({"reef": reefs + 1, "lon": lon, "lat": lat})
            yield corners.to_csv(index=False, float_format="%.5f", lineterminator="\n").encode()


def river_outline(raw: Path) -> Iterator[bytes]:
    """Yield the Bay Program's segments, merged and clipped to the river and the nearby Bay."""
    if not (exported := raw / "segments.gpkg").is_file():
        raise Unavailable(
            f"its source is R data. In R, in {raw}, run the following, and then this again: "
            'sf::st_write(sf::st_as_sf(get(load("segments.rda"))), "segments.gpkg")'
        )
    meta, _, shapes, _ = pyogrio.raw.read(exported, force_2d=True)
    to_degrees = Transformer.from_crs(meta["crs"] or 4326, 4326, always_xy=True).transform
    segments = shapely.transform(shapely.from_wkb(shapes), to_degrees, interleaved=False)
    pieces = shapely.get_parts(shapely.union_all(shapely.make_valid(segments)) & _RIVER)
    if shapely.area(pieces).sum():
        water = shapely.transform(
            pieces[shapely.area(pieces).argmax()], partial(np.round, decimals=6)
        )
        feature = {"type": "Feature", "properties": {}, "geometry": water.__geo_interface__}
        yield json.dumps({"type": "FeatureCollection", "features": [feature]}).encode()


def sonde_months(raw: Path) -> Iterator[bytes]:
    """Yield the monthly means of the research reserve's two sondes in Apalachicola Bay."""
    if not (exported := raw / "sondes.csv").is_file():
        raise Unavailable(
            f"its source is R data. In R, in {raw}, run the following, and then this again: "
            'load("all_dat.RData"); '
            'write.csv(do.call(rbind, all_dat[c("sal", "temp", "do_mgl")]), "sondes.csv")'
        )
    means = pd.read_csv(exported)
    means = means.assign(
        station=means["stat"].map({"apacpwq": "Cat Point", "apadbwq": "Dry Bar"}),
        time=means["datetimestamp"].str[:7] + "-15",
    )
    names = {"sal": "salinity", "temp": "temperature", "do_mgl": "oxygen"}
    table = means.pivot_table("value", ["station", "time"], "variable").rename(columns=names)
    yield table[list(names.values())].round(3).to_csv(lineterminator="\n").encode()


DERIVATIONS: dict[str, Callable[[Path], Iterator[bytes]]] = {
    "agencies/tplm2h2020.txt": partial(recorded_responses, "ndbc.yml"),
    "agencies/datagetter_9447130_water_level_201501.json": partial(
        recorded_responses, "coops.yaml"
    ),
    "agencies/mdapi_9447130_expand_harcon_datums.json": partial(recorded_responses, "coops.yaml"),
    "florida/apalachicola_monthly_2002_2024.csv": sonde_months,
    "great-wicomico/cb5_4_surface_1985_2016.csv": surface_samples,
    "great-wicomico/great_wicomico_reef_vertices.csv": reef_corners,
    "great-wicomico/great_wicomico_water_cbpseg.geojson": river_outline,
}
