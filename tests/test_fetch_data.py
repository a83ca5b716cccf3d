"""`make data`, against a server on the loopback interface."""

import json
import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
import yaml
from pyproj import Transformer

from cases import needs_data
from fetch_data import Source, gather, main, read_sources
from public_data.derivations import DERIVATIONS
from public_data.download import digest, matches_hash
from validation import DATA, ROOT

CONTENT = bytes(range(256)) * 40


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        wanted = self.headers["Range"]
        self.server.asked.append(wanted)
        start = int(wanted[6:-1]) if wanted and self.server.takes_ranges else 0
        if self.path != "/file" or start >= len(CONTENT):
            self.send_error(416 if start else 404)
            return
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", len(CONTENT) - start)
        self.end_headers()
        self.wfile.write(CONTENT[start : self.server.breaks_at])

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.breaks_at, server.takes_ranges = [], None, True
        address = f"http://127.0.0.1:{server.server_port}/file"
        server.source = Source("bay/tide.bin", digest(CONTENT), address)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def held(folder):
    return {path.name: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_file_is_fetched_once_and_again_if_it_is_altered(server, tmp_path):
    assert [main(tmp_path, [server.source]) for _ in range(2)] == [0, 0]
    assert len(server.asked) == 1
    (tmp_path / "bay/tide.bin").write_text("altered")
    assert not gather([server.source], tmp_path)
    assert held(tmp_path) == {"tide.bin": CONTENT}


@pytest.mark.parametrize("takes_ranges", [True, False])
def test_a_broken_download_is_no_file_and_goes_on_where_it_broke(server, tmp_path, takes_ranges):
    server.breaks_at, server.takes_ranges = 1000, takes_ranges
    assert "broke off" in gather([server.source], tmp_path)["bay/tide.bin"]
    assert "tide.bin" not in held(tmp_path)
    server.breaks_at = None
    assert not gather([server.source], tmp_path)
    assert server.asked == [None, "bytes=1000-"]
    assert held(tmp_path) == {"tide.bin": CONTENT}


@pytest.mark.parametrize("left", [b"wrong start", CONTENT, CONTENT * 2], ids=len)
def test_whatever_an_earlier_run_left_the_file_comes_right(server, tmp_path, left):
    (tmp_path / "bay").mkdir()
    (tmp_path / "bay/.tide.bin.partial").write_bytes(left)
    assert not gather([server.source], tmp_path)
    assert held(tmp_path) == {"tide.bin": CONTENT}


def test_a_wrong_or_absent_file_is_named_and_stops_no_other(server, tmp_path, capsys):
    wrong = server.source._replace(file="wrong", sha256="0" * 64)
    absent = server.source._replace(file="absent", address=server.source.address + "s")
    assert main(tmp_path, [wrong, absent, server.source]) == 1
    assert re.search("1 of 3.*wrong: .*SHA-256.*absent: .*404", capsys.readouterr().out, re.S)
    assert held(tmp_path) == {"tide.bin": CONTENT}


def test_a_derived_file_with_another_hash_is_set_aside(tmp_path):
    source = Source("agencies/tplm2h2020.txt", digest(b"right"), "")
    assert "cannot be derived" in gather([source], tmp_path)[source.file]
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw/ndbc.yml").write_text("- body: wrong")
    assert "another SHA-256" in gather([source], tmp_path)[source.file]
    assert held(tmp_path / "agencies") == {"tplm2h2020.txt.unverified": b"wrong"}


def test_the_list_is_pinned_and_covers_the_studies():
    sources = read_sources()
    assert {each.file for each in sources if not each.address} == set(DERIVATIONS)
    for each in (each for each in sources if each.address):
        assert re.match(r"https://[^/]+/[^/]+/[^/]+/[0-9a-f]{7,40}/", each.address)
        assert len(each.sha256) == 64 or each.file.startswith("raw/")
    for study in (ROOT / "configs").rglob("*.yaml"):
        for pattern in re.findall(r'\{SPATFALL_DATA\}/([^"\s,}]+)', study.read_text("utf-8")):
            is_listed = any((ROOT / each.file).match(pattern) for each in sources)
            # The manual says why Maryland's are not fetched, and where they come from.
            assert is_listed != pattern.startswith("maryland/"), pattern


@needs_data
def test_the_data_at_hand_has_the_listed_hashes():
    at_hand = [each for each in read_sources() if (DATA / each.file).exists()]
    assert at_hand
    assert [each.file for each in at_hand if not matches_hash(DATA / each.file, each.sha256)] == []


def write_shapes(path, outlines, system):
    project = Transformer.from_crs(4326, system, always_xy=True).transform
    shapes = shapely.to_wkb(shapely.transform(outlines, project, interleaved=False))
    pyogrio.raw.write(path, shapes, [], [], geometry_type="Unknown", crs=f"EPSG:{system}")


@needs_data
def test_each_derivation_gives_its_file_back_from_a_source_made_of_it(tmp_path):
    """The true sources are not at hand: these have their layouts."""
    derived = [each for each in read_sources() if not each.address]
    if not all((DATA / each.file).exists() for each in derived):
        pytest.skip("a derived file is lacking")
    (raw := tmp_path / "raw").mkdir()
    texts = [
        (DATA / each.file).read_bytes().decode() for each in derived if "agencies" in each.file
    ]
    recording = yaml.dump([{"body": {"string": text}} for text in texts], Dumper=yaml.CSafeDumper)
    for name in ("ndbc.yml", "coops.yaml"):
        (raw / name).write_text(recording)
    river = DATA / "great-wicomico"
    surface = pd.read_csv(river / "cb5_4_surface_1985_2016.csv").rename(columns={"chla": "chla_hi"})
    places = [("CB5.4", "B"), ("CB5.4", "S"), ("CB3.3C", "S")]
    samples = pd.concat(surface.assign(station=name, layer=layer) for name, layer in places)
    samples.to_csv(raw / "baytrends.csv", index=False, na_rep="NA")
    corners = pd.read_csv(river / "great_wicomico_reef_vertices.csv").groupby("reef")
    reefs = [shapely.Polygon(each[["lon", "lat"]]) for _, each in corners]
    write_shapes(raw / "reefs.shp", reefs, 26918)
    sondes = pd.read_csv(DATA / "florida/apalachicola_monthly_2002_2024.csv")
    sondes.columns = ["stat", "datetimestamp", "sal", "temp", "do_mgl"]
    sondes["stat"] = sondes["stat"].map({"Cat Point": "apacpwq", "Dry Bar": "apadbwq"})
    sondes.melt(["stat", "datetimestamp"]).to_csv(raw / "sondes.csv", na_rep="NA")
    assert "In R" in "".join(missing := gather(derived, tmp_path).values()) and len(missing) == 1

    def water(folder):
        text = (folder / "great-wicomico/great_wicomico_water_cbpseg.geojson").read_text()
        return shapely.geometry.shape(json.loads(text)["features"][0]["geometry"])

    halves = [water(DATA) & shapely.box(west, 37, west + 1, 39) for west in (-77.3, -76.3)]
    write_shapes(raw / "segments.gpkg", np.array([*halves, shapely.box(-76, 37, -75, 38)]), 4326)
    assert not gather(derived, tmp_path)
    assert (water(tmp_path) ^ water(DATA)).area < 1e-6 * water(DATA).area
