"""The variables of other programs' NetCDF files."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import netCDF4
import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.formats.output.netcdf import opened_raw
from spatfall.hydro.importing.catalogue import Stored
from spatfall.hydro.importing.clock import Clock, cf_clock

_ABSURD = 1e20  # the default fill, and the 1e35 and 1e37 of ROMS, declared or not

Timing = tuple[str, Clock]
"""A file's dimension of time, and its times."""


class Header(NamedTuple):
    variables: list[Stored]
    attributes: dict[str, str]
    """The global ones of all the files."""


@contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """Without the library's masking, which also hides values a rounding error out of range."""
    with opened_raw(path) as file:
        file.set_auto_maskandscale(False)
        yield file


def said(holder: Any, attribute: str) -> str:
    return str(holder.getncattr(attribute)).strip() if attribute in holder.ncattrs() else ""


def cf_timing(file: netCDF4.Dataset, path: Path, *names: str) -> Timing | None:
    """By the first of those variables that is there, or else by the one that CF marks as time."""
    marked = [
        name
        for name, variable in file.variables.items()
        if said(variable, "standard_name") == "time" or said(variable, "axis") == "T"
    ]
    for name in (*names, "time", *marked):
        if name in file.variables and (time := file[name]).ndim == 1 and _is_numeric(time):
            readings = _unpacked(time, time[:])
            readings = readings.astype("f4") if time.dtype == "f4" else readings
            clock = cf_clock(path, readings, said(time, "units"), said(time, "calendar"))
            return time.dimensions[0], clock
    return None


def read_headers(
    paths: Sequence[Path], timing: Callable[[netCDF4.Dataset, Path], Timing | None] = cf_timing
) -> Header:
    header = Header([], {})
    for path in paths:
        with opened(path) as file:
            header.attributes.update(_attributes(file))
            time, clock = timing(file, path) or ("", None)
            for name, variable in file.variables.items():
                sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
                if 0 not in variable.shape:
                    own = clock if sizes.pop(time, None) else None
                    read = partial(_read, path, name, time)
                    header.variables.append(
                        Stored(path, name, sizes, read, own, _attributes(variable), True)
                    )
    return header


def _attributes(holder: Any) -> dict[str, str]:
    return {name: said(holder, name) for name in holder.ncattrs()}


def _is_numeric(variable: Any) -> bool:
    return getattr(variable.dtype, "kind", "U") in "fiu"


def _read(path: Path, name: str, time: str, rows: slice) -> Floats:
    with opened(path) as file:
        variable = file[name]
        if not _is_numeric(variable):
            raise InputError(f"{name} does not hold numbers", "Name another variable.", path)
        if time not in variable.dimensions:
            return _unpacked(variable, variable[...])[None]
        index = tuple(rows if each == time else slice(None) for each in variable.dimensions)
        values = _unpacked(variable, variable[index])
        return np.moveaxis(values, variable.dimensions.index(time), 0)


def _unpacked(variable: Any, raw: Any) -> Floats:
    raw, has = np.asarray(raw), variable.ncattrs()
    fills = [
        fill
        for name in ("_FillValue", "missing_value", "dry_Value")
        if name in has and not isinstance(variable.getncattr(name), str)
        for fill in np.ravel(variable.getncattr(name))
    ]
    if not fills and raw.itemsize > 1:
        fills = [netCDF4.default_fillvals[raw.dtype.str[1:]]]
    with np.errstate(invalid="ignore", over="ignore"):
        missing = np.isin(raw, np.array(fills, raw.dtype if raw.dtype.kind == "f" else float))
        values = raw.astype(float)
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    values = np.where(missing | (np.abs(values) > _ABSURD), np.nan, values)
    return values * float(scale) + float(offset)
