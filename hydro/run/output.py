"""The files of a run: currents by month, daily means by year, and the stations.

Records are first kept in pieces, and packed into NetCDF once a file's last piece is there.
"""

from collections.abc import Sequence
from pathlib import Path

import netCDF4
import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.core.atomic import atomic_write
from spatfall.core.times import Period, from_seconds
from spatfall.core.variables import CONSTITUENTS, VARIABLES
from spatfall.formats.output.netcdf import (
    LIBRARY_LOCK,
    TIME_UNITS,
    reporting_write_errors,
    write_dataset,
)
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.ugrid import mesh_dataset
from spatfall.hydro.run.stations import Fields, StationSet
from spatfall.hydro.settings import Output

_SCALE_FACTORS = {"water_level": 1e-4, "u": 1e-4, "v": 1e-4} | dict.fromkeys(CONSTITUENTS, 0.002)
_VALUES_PER_CHUNK = 250_000
_NAMES = {"currents": "currents_{:%Y-%m}.nc", "daily": "daily_{:%Y}.nc", "stations": "stations.nc"}
_NOT_FIELDS = ("time", "time_end", "largest")


def record_times(output: Output, period: Period) -> Floats:
    """Return when currents are stored: in the chosen months, and at the instant that ends them."""
    start, end = period.seconds
    times = np.append(np.arange(start, end, output.currents_every_s), end)
    months = times[:-1].astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12 + 1
    is_stored = np.isin(months, output.months(period))
    return times[np.r_[is_stored, False] | np.r_[False, is_stored]]


def currents_files(output: Output, period: Period) -> dict[float, tuple[str, bool]]:
    """Map each record's time to its file, and to whether it closes a season.

    A record that closes a season joins the file of the record before it.
    """
    times = record_times(output, period).tolist()
    closes = (np.diff(times, append=np.inf) > output.currents_every_s).tolist()
    return {
        time: (file_name("currents", times[index - 1] if is_closing else time), is_closing)
        for index, (time, is_closing) in enumerate(zip(times, closes, strict=True))
    }


def file_name(kind: str, seconds: float) -> str:
    """Name the file of that kind (currents, daily or stations) that holds that time."""
    return _NAMES[kind].format(from_seconds(seconds))


def file_template(
    name: str, mesh: Mesh, dry_depth_m: float, stations: StationSet | None
) -> xr.Dataset:
    """Return what the file `name` holds beside its records: the stations, or the mesh."""
    if stations and name.startswith("stations"):
        return stations.dataset()
    return mesh_dataset(mesh, kind=name.split("_")[0]).assign_attrs(dry_depth_m=dry_depth_m)


def piece_arrays(
    name: str, records: Sequence[tuple[float, float, Fields]]
) -> dict[str, np.ndarray]:
    """Stack records of (start, end, fields) as the arrays of one piece of the file `name`."""
    starts, ends, fields = zip(*records, strict=True)
    arrays = {key: np.array([each[key] for each in fields]) for key in fields[0]}
    if name.startswith("currents"):
        arrays = {
            # Constituents are NaN at nodes that no triangle uses.
            key: np.rint(np.nan_to_num(values) / _SCALE_FACTORS[key]).astype("i4")
            for key, values in arrays.items()
        }
        arrays["largest"] = np.array([np.abs(values).max() for values in arrays.values()])
    else:
        arrays = {key: values.astype("f4") for key, values in arrays.items()}
    return {"time": np.array(starts), "time_end": np.array(ends), **arrays}


def pack(path: Path, template: xr.Dataset, pieces: Sequence[Path]) -> None:
    """Write the pieces' records to `path`, beside the mesh or the stations of `template`."""
    starts, ends = (np.concatenate(_read(pieces, key)) for key in ("time", "time_end"))
    with np.load(pieces[0]) as first:
        names = [name for name in first.files if name not in _NOT_FIELDS]
    kind, types = template.attrs["spatfall_kind"], ["f4"] * len(names)
    if kind == "currents":
        types = ["i2" if most < 32_767 else "i4" for most in np.max(_read(pieces, "largest"), 0)]

    with atomic_write(path) as partial:
        write_dataset(template, partial)
        with LIBRARY_LOCK, reporting_write_errors(path), netCDF4.Dataset(partial, "a") as file:
            _add_times(file, starts, ends if kind == "daily" else None)
            for name, stored_as in zip(names, types, strict=True):
                variable, row = _add_field(file, template, name, stored_as), 0
                for each in pieces:
                    (values,) = _read([each], name)
                    variable[row : row + len(values)] = values
                    row += len(values)
                variable.set_var_chunk_cache(0)  # or each field would keep its own


def _read(pieces: Sequence[Path], key: str) -> list[np.ndarray]:
    found = []
    for path in pieces:
        with np.load(path) as arrays:
            found.append(arrays[key])
    return found


def _add_times(file: netCDF4.Dataset, starts: Floats, ends: Floats | None) -> None:
    file.createDimension("time", len(starts))
    time = file.createVariable("time", "f8", ("time",))
    time.setncatts({"standard_name": "time", "units": TIME_UNITS, "calendar": "standard"})
    time[:] = starts
    if ends is not None:
        time.bounds = "time_bounds"
        file.createDimension("bound", 2)
        file.createVariable("time_bounds", "f8", ("time", "bound"))[:] = np.c_[starts, ends]


def _add_field(
    file: netCDF4.Dataset, template: xr.Dataset, name: str, stored_as: str
) -> netCDF4.Variable:
    kind, depth = template.attrs["spatfall_kind"], template["depth"]
    rows = int(np.clip(_VALUES_PER_CHUNK // depth.size, 1, 10_000 if kind == "stations" else 48))
    variable = file.createVariable(
        name,
        stored_as,
        ("time", str(depth.dims[0])),
        compression="zlib",
        complevel=1,
        chunksizes=(min(rows, len(file["time"])), depth.size),
    )
    attributes = {key: depth.attrs.get(key) for key in ("mesh", "location", "grid_mapping")}
    attributes["coordinates"] = " ".join(str(key) for key in template.coords if key != "station")
    attributes["cell_methods"] = "time: mean" if kind == "daily" else None
    attributes["scale_factor"] = _SCALE_FACTORS[name] if kind == "currents" else None
    variable.setncatts(VARIABLES[name].attributes | {key: v for key, v in attributes.items() if v})
    variable.set_auto_maskandscale(False)
    return variable
