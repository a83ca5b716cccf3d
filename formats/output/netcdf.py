"""Opening NetCDF files, and the conventions of those that we write: CF, and a versioned kind."""

import math
import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from spatfall import __version__
from spatfall.core import limits
from spatfall.core.arrays import Floats
from spatfall.core.atomic import atomic_write
from spatfall.core.errors import InputError, RunError
from spatfall.core.versions import VERSIONS, check_version
from spatfall.formats.text.compression import decompressed, head

TIME_UNITS = "seconds since 1970-01-01 00:00:00"
ROUNDING_STEP = "rounding_step"
"""The attribute of a variable whose values each stand for the nearest multiple of it."""
_TRIAL_VALUES = 4096
_SMALL_CACHE_BYTES = 2_000_000  # the library keeps one for each variable that has been read

LIBRARY_LOCK = threading.RLock()
"""The lock to hold while a file is open, since the NetCDF library is not thread-safe."""


def global_attributes(kind: str) -> dict[str, str | int]:
    """Return the global attributes that give a file's conventions, kind and format version."""
    return {
        "Conventions": "CF-1.9",
        "source": f"spatfall {__version__}",
        "spatfall_kind": kind,
        "spatfall_format": VERSIONS[kind],
    }


def is_netcdf(path: Path) -> bool:
    """Tell whether a file, once decompressed, starts like NetCDF or HDF5."""
    return head(path, 4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def unreadable_error(path: Path, error: Exception) -> InputError:
    """Make the InputError for a file that the NetCDF library failed to read."""
    cause = f"cannot be read as NetCDF ({getattr(error, 'strerror', None) or error})"
    return InputError(cause, "Make or copy the file again.", path)


@contextmanager
def open_netcdf(path: Path) -> Iterator[netCDF4.Dataset]:
    """Open any program's NetCDF file, compressed or not, and check the sizes that it declares."""
    try:
        with (
            _reporting_damage(path),
            decompressed(path) as plain,
            LIBRARY_LOCK,
            netCDF4.Dataset(plain) as file,
        ):
            _check_sizes(file, plain.stat().st_size, path)
            yield file
    except (OSError, RuntimeError, UnicodeError) as error:
        raise unreadable_error(path, error) from None


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    """Report damage that comes to light only when a part of the file is read."""
    try:
        yield
    except (RuntimeError, AttributeError) as error:
        if not str(error).startswith("NetCDF:"):
            raise
        raise unreadable_error(path, error) from None


def _check_sizes(file: netCDF4.Dataset, size: int, path: Path) -> None:
    """Refuse sizes that the file cannot hold: the library reads a classic file's lost end as 0."""
    for name, dimension in file.dimensions.items():
        if dimension.size > limits.DIMENSION:
            cause = f"its header promises {dimension.size:,} of {name}"
            raise InputError(f"{cause}, past the limit of {limits.DIMENSION:,}", "Check it.", path)
    counts = {name: math.prod(variable.shape) for name, variable in file.variables.items()}
    for name, count in counts.items():
        limits.check_declared_size(count, name, size, path)
    sizes = (count * file[name].dtype.itemsize for name, count in counts.items())
    if file.data_model.startswith("NETCDF3") and size < sum(sizes):
        raise InputError("the file is cut short", "Make or copy it again.", path)


@contextmanager
def reporting_write_errors(path: Path) -> Iterator[None]:
    """Turn a failed write into a RunError. The library gives no reason; a full disk is usual."""
    try:
        yield
    except (RuntimeError, PermissionError) as error:
        cause = f"{path.name} could not be written in {path.parent} ({error})"
        raise RunError(f"{cause}. If the disk or your quota is full, make room.") from None


def write_dataset(dataset: xr.Dataset, path: Path) -> None:
    """Write a dataset atomically, with times in seconds, and compressed where that pays."""
    encoding: dict[str, dict[str, object]] = {}
    for name, variable in dataset.variables.items():
        if variable.dtype.kind == "M":
            encoding[str(name)] = {"units": TIME_UNITS, "dtype": "float64", "_FillValue": None}
        elif variable.dtype.kind in "fiu" and variable.ndim:
            encoding[str(name)] = {"_FillValue": None}
            if is_worth_compressing(variable.values):
                encoding[str(name)] |= {"zlib": True, "complevel": 1}
    with LIBRARY_LOCK, atomic_write(path) as partial, reporting_write_errors(path):
        dataset.to_netcdf(partial, engine="netcdf4", encoding=encoding)


def is_worth_compressing(values: np.ndarray) -> bool:
    """Try compressing a sample: numbers that use all their digits shrink slowly, by a quarter."""
    if values.size < _TRIAL_VALUES:
        return True
    sample = values.flat[:: values.size // _TRIAL_VALUES]
    shuffled = sample.view(np.uint8).reshape(len(sample), -1).T.tobytes()
    return len(zlib.compress(shuffled, 1)) < 0.6 * len(shuffled)


@contextmanager
def open_result(path: Path, *, keeps_values: bool = True) -> Iterator[xr.Dataset]:
    """Open one of our own NetCDF files lazily, and check its format version.

    Unless it `keeps_values`, a variable is read anew at each use, and takes no memory between.
    """
    with _reporting_damage(path), decompressed(path) as plain, LIBRARY_LOCK:
        usual_cache = netCDF4.get_chunk_cache()
        try:
            if not keeps_values:
                netCDF4.set_chunk_cache(_SMALL_CACHE_BYTES)
            dataset = xr.open_dataset(
                plain, engine="netcdf4", decode_timedelta=False, cache=keeps_values
            )
        except (OSError, ValueError) as error:
            raise unreadable_error(path, error) from None
        finally:
            netCDF4.set_chunk_cache(*usual_cache)
        with dataset:
            version = dataset.attrs.get("spatfall_format")
            if version is None:
                remedy = "Give a file that spatfall wrote."
                raise InputError("this NetCDF file is another program's", remedy, path)
            check_version(str(dataset.attrs.get("spatfall_kind")), version, path)
            yield dataset


def read_dataset(path: Path) -> xr.Dataset:
    """Read one of our own NetCDF files into memory."""
    with open_result(path) as dataset:
        return dataset.load()


def stored_times(path: Path) -> Floats:
    """Read the times of one of our own files, in seconds since 1970, exactly as written."""
    with LIBRARY_LOCK, xr.open_dataset(path, engine="netcdf4", decode_times=False) as dataset:
        check_version(
            str(dataset.attrs.get("spatfall_kind")), dataset.attrs.get("spatfall_format"), path
        )
        return dataset["time"].values


def attribute_text(holder: Any, attribute: str) -> str:
    """Return an attribute of a file or a variable as text, which is empty if it has none."""
    return str(holder.getncattr(attribute)).strip() if attribute in holder.ncattrs() else ""
