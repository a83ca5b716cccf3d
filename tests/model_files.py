"""One known flow, written the way each model writes its output."""

from datetime import datetime, timedelta
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr

from spatfall.core.times import Period
from spatfall.formats.output.netcdf import read_dataset
from spatfall.hydro.importing.conversion import convert
from spatfall.hydro.importing.imported import ImportedRun
from spatfall.hydro.settings.importing import ImportSettings
from validation.basins import rectangle

START = datetime(2015, 6, 1)
MESH = rectangle(4000, 1000, (8, 4), lambda x, y: 4 + x / 2000, "w", jitter=0)
HOURS = np.arange(4.0)


def level(hours, x=MESH.x):
    return 0.1 * np.asarray(hours, float)[:, None] + 0 * x


def current(hours, x=MESH.x):
    """Along x, the same everywhere, and faster by the hour."""
    return 0.2 + 0.05 * np.asarray(hours, float)[:, None] + 0 * x


class Converted(NamedTuple):
    """An imported run, the files that it was converted into, and all that was said of it."""

    run: ImportedRun
    currents: xr.Dataset
    daily: xr.Dataset
    notes: str


def load(files, hours=3, start=START, **settings):
    files = files if isinstance(files, list) else [files]
    period = Period(start, start + timedelta(hours=hours))
    return ImportedRun(ImportSettings(files=files, **settings), period)


def converted(folder, files, **settings):
    run, out = load(files, **settings), folder / "converted/hydro"
    for old in out.glob("*"):
        old.unlink()
    notes = convert(run, out, folder / "scratch")
    currents, daily = (
        xr.concat(map(read_dataset, sorted(out.glob(f"{kind}_*"))), "time", data_vars="minimal")
        for kind in ("currents", "daily")
    )
    return Converted(run, currents, daily, " ".join([*run.warnings, *run.notes, *notes]))


def write_netcdf(path, variables, **attributes):
    """`variables` are (dimensions, values) or (dimensions, values, attributes), stored as given."""
    path.parent.mkdir(exist_ok=True)
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attributes)
        for name, (dimensions, values, *more) in variables.items():
            values, stated = np.asarray(values), dict(*more)
            for dimension, size in zip(dimensions.split(), values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            fill = stated.pop("_FillValue", None)
            variable = file.createVariable(name, values.dtype, dimensions.split(), fill_value=fill)
            variable.setncatts(stated)
            variable.set_auto_maskandscale(False)
            variable[...] = values
    return path


def write_adcirc(path, hours=HOURS, mesh=MESH, **changes):
    """The level and the currents in one file. A change to None drops that variable."""
    hours, nodes = np.asarray(hours, float), mesh.open_boundary_nodes + 1
    variables = {
        "time": ("time", 3600 * hours, {"units": "seconds since 2015-06-01 00:00:00"}),
        "x": ("node", mesh.x),
        "y": ("node", mesh.y),
        "element": ("nele nvertex", mesh.faces + 1, {"start_index": 1}),
        "nvdll": ("nope", [len(nodes)]),
        "nbdv": ("neta", nodes),
        "depth": ("node", mesh.depth),
        "zeta": ("time node", level(hours % 8, mesh.x), {"_FillValue": -99999.0}),
        "u-vel": ("time node", current(hours % 8, mesh.x), {"units": "m s-1"}),
        "v-vel": ("time node", 0 * current(hours, mesh.x), {"units": "m s-1"}),
    }
    return write_netcdf(path, {key: each for key, each in (variables | changes).items() if each})


def write_adcirc_text(path, records, sparse_default=None):
    """`records` are (hour, node, value)."""
    _, nodes, width = records.shape
    lines = ["a run", f"{len(records)} {nodes} 0.36E+004 1200 {width} FileFmtVersion: 1050624"]
    for hour, record in enumerate(records):
        rows = [(n, row) for n, row in enumerate(record, 1) if (row != sparse_default).any()]
        rest = "" if sparse_default is None else f" {len(rows)} {sparse_default:.5E}"
        lines.append(f"  {3600 * hour:.10E} {1200 * hour}{rest}")
        lines += [f"{n:8} " + " ".join(f"{value:.10E}" for value in row) for n, row in rows]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_adh(folder, cards="TIMEUNITS MINUTES", per_hour=60, metres=1.0, flagged=False):
    places = np.c_[MESH.x, MESH.y, -MESH.depth] / metres
    mesh = ["MESH2D", *(f"E3T {n} {a} {b} {c} 1" for n, (a, b, c) in enumerate(MESH.faces + 1, 1))]
    mesh += [f"ND {n} {x} {y} {z}" for n, (x, y, z) in enumerate(places, 1)]
    (folder / "bay.3dm").write_text("\n".join(mesh) + "\n")
    datasets = {
        ("BEGSCL", "Depth"): (level(HOURS) + MESH.depth)[..., None],
        ("BEGVEC", "Depth-Averaged Velocity"): current(HOURS)[..., None] * [1, 0, 0],
    }
    for (kind, name), records in datasets.items():
        lines = ["DATASET", 'OBJTYPE "mesh2d"', kind, f"ND {len(MESH.x)}", f"NC {len(MESH.faces)}"]
        lines += [f'NAME "{name}"', cards]
        flags = ["1"] * len(MESH.faces) if flagged else []
        for hour, record in enumerate(records / metres):
            lines += [f"TS {int(flagged)} {hour * per_hour}", *flags]
            lines += [" ".join(f"{value:.8e}" for value in row) for row in record]
        (folder / f"{kind}.dat").write_text("\n".join([*lines, "ENDDS"]) + "\n")
    return [folder / name for name in ("bay.3dm", "BEGSCL.dat", "BEGVEC.dat")]


def write_selafin(path, fields, order=">", size=4, corner=(0, 0), hours=HOURS, planes=1):
    """`fields` are (hour, point) by their 32 letters of name and unit."""

    def record(values, kind=""):
        content = np.asarray(values, order + kind).tobytes() if kind else values.encode()
        mark = np.array(len(content), f"{order}i4").tobytes()
        return mark + content + mark

    real, count, cells = f"f{size}", len(MESH.x), MESH.faces + 1
    if planes > 1:
        cells = np.vstack([np.c_[cells, cells + count] + k * count for k in range(planes - 1)])
    records = [record("a run".ljust(72) + "SERAFIN "), record([len(fields), 0], "i4")]
    records += [record(label.ljust(32)) for label in fields]
    records += [
        record([1, 0, *corner, 0, 0, planes if planes > 1 else 0, 0, 0, 1], "i4"),
        record([2015, 6, 1, 0, 0, 0], "i4"),
        record([len(cells), count * planes, cells.shape[1], 1], "i4"),
        record(cells, "i4"),
        record(np.zeros(count * planes), "i4"),
        *(record(np.tile(axis, planes), real) for axis in (MESH.x, MESH.y)),
    ]
    for at, hour in enumerate(hours):
        records += [record([3600 * hour], real), *(record(f[at], real) for f in fields.values())]
    path.write_bytes(b"".join(records))
    return path
