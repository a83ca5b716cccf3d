"""Whatever is wrong with a file, its reader gives a sound result or our error."""

import bz2
import gzip
import os
import random
import shutil
from functools import partial

import numpy as np
import openpyxl
import pytest
from agency_files import CONSTANTS, SAMPLES
from damage import damaged
from mesh_files import TEXTS, binary_gmsh

import model_files
from cases import write_fort14, write_small_study
from spatfall.core.errors import InputError
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reefs import read_reefs
from spatfall.formats.series.loading import read_time_series
from spatfall.formats.settings import ReefSettings, Series
from spatfall.hydro.forcing.fort15 import read_fort15
from spatfall.hydro.forcing.tide import read_station
from spatfall.hydro.mesh.files import read_mesh, write_mesh
from spatfall.hydro.mesh.spatial import by_node
from spatfall.hydro.settings.mesh import Spatial
from spatfall.pipeline.inspection.recognition import inspect_files
from spatfall.pipeline.study.file import StudyFile

TRIALS = int(os.environ.get("SPATFALL_DAMAGE_TRIALS", 25))
SERIES = "Monthly means\n\nDate;Station;Depth;Salinity\n" + "".join(
    f"{day}.07.2015 06:30;A;0,5;{day},5\n" for day in (12, 13, 14)
)
NODE_COUNT = len(model_files.MESH.x)


def series(variable, settings, path):
    record, _ = read_time_series(Series(file=path, **settings), variable)
    return record.seconds, record.values


def tide(path):
    return [(each.amplitude_m, each.phase_deg) for each in read_station(path).values()]


def mesh(path):
    found = read_mesh(path, "local")
    assert 0 <= found.faces.min() <= found.faces.max() < len(found.x)  # kernels do not check
    return found.x, found.y, found.depth


def reefs(path):
    return [each.area for each in read_reefs(ReefSettings(file=path), Projection(None)).values()]


def node_values(path):
    return by_node(Spatial(file=path), model_files.MESH, (0, 1))


def flow(beside, path):
    files = [path, *(path.parent / name for name in beside)]
    run = model_files.converted(path.parent, files, crs="local", **FLOW_SETTINGS[bool(beside)])
    return [run.currents[name].values for name in ("water_level", "u", "v")]


def study(path):
    return [StudyFile(path).study.seed]


def inspected(path):
    return [len(inspect_files([path]).as_json())]  # which refuses to write NaN


FLOW_SETTINGS = [{}, {"start_date": model_files.START}]
_PLAIN = partial(series, "salinity", {})
TYPED = {
    **{n: (s.text, partial(series, s.variable, s.settings)) for n, s in SAMPLES.items()},
    **{name: (text, tide) for name, text in CONSTANTS.items()},
    **{name: (text, mesh) for name, text in TEXTS.items()},
    **{f"binary gmsh {version}": (binary_gmsh(version), mesh) for version in (2, 4)},
    "series": (SERIES, _PLAIN),
    "series.gz": (gzip.compress(SERIES.encode(), mtime=0), _PLAIN),
    "series.bz2": (bz2.compress(SERIES.encode()), _PLAIN),
    "series.utf16": (SERIES.encode("utf-16"), _PLAIN),
    "centres": ("name,x,y,area_ha\nA,100,200,1.5\nB,900,200,2\n", reefs),
    "corners": ("name,x,y\nA,0,0\nA,90,0\nA,90,90\nA,0,90\n", reefs),
    "soundings": ("-76.3 37.8 1.5\n-76.4 37.9 2.5\n-76.3 37.9 4\n", inspected),
    "fort.13": (
        f"a bay\n{NODE_COUNT}\n1\nmanning\nunitless\n1\n0.02\nmanning\n2\n3 0.03\n4 0.04\n",
        node_values,
    ),
    "fort.15": (
        "a bay\na run\n1\nM2\n0.0001405 1.02 98.8\nM2\n0.4 350\n0.41 351\n110\n",
        lambda path: read_fort15(path, 2)[1:],
    ),
}
WRITTEN = {
    "study.yaml": study,
    "fort.14": mesh,
    "reefs.geojson": reefs,
    "book.xlsx": _PLAIN,
    "mesh.nc": lambda path: [read_mesh(path).depth],
    "fort.63.nc": partial(flow, []),
    "fort.63": partial(flow, ["bay.14", "fort.64"]),
    "fort.64": partial(flow, ["bay.14", "fort.63"]),
    "BEGVEC.dat": partial(flow, ["bay.3dm", "BEGSCL.dat"]),
    "run.slf": partial(flow, []),
}


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = write_small_study(tmp_path_factory.mktemp("originals")).parent
    for name, (content, _) in TYPED.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    book = openpyxl.Workbook()
    for row in [("date", "salinity"), (model_files.START, 12.5)]:
        book.active.append(row)
    book.save(folder / "book.xlsx")
    level, u = model_files.level(model_files.HOURS), model_files.current(model_files.HOURS)
    write_fort14(folder / "bay.14", model_files.MESH)
    model_files.write_adcirc_text(folder / "fort.63", level[..., None], sparse_default=0)
    model_files.write_adcirc_text(folder / "fort.64", u[..., None] * [1, 0])
    model_files.write_adh(folder)
    model_files.write_adcirc(folder / "fort.63.nc")
    write_mesh(model_files.MESH, folder / "mesh.nc")
    fields = {"VELOCITY U": u, "VELOCITY V": 0 * u, "FREE SURFACE": level, "BOTTOM": 0 * u - 4}
    model_files.write_selafin(folder / "run.slf", fields)
    return folder


@pytest.mark.parametrize("name", [*TYPED, *WRITTEN])
def test_a_damaged_file_gives_finite_values_or_our_error(originals, tmp_path, name):
    read = WRITTEN.get(name) or TYPED[name][1]
    folder = shutil.copytree(originals, tmp_path / "files")
    read(folder / name)
    refused = 0
    for trial in range(TRIALS):
        path = folder / f"{trial} {name}"
        path.write_bytes(damaged((folder / name).read_bytes(), random.Random(f"{name} {trial}")))
        for reader in (read, inspected):
            try:
                found = reader(path)
            except InputError:
                refused += 1
                continue
            assert all(np.isfinite(part).all() for part in found), path
    assert refused
