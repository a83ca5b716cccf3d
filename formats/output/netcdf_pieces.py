"""Writing a NetCDF file that is too large to hold, a piece at a time."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import netCDF4
import xarray as xr

from spatfall.core.atomic import atomic_write
from spatfall.formats.output.netcdf import (
    LIBRARY_LOCK,
    is_worth_compressing,
    reporting_write_errors,
    write_dataset,
)

_CHUNK_BYTES = 1_000_000

WritePiece = Callable[[xr.Dataset, Mapping[str, slice]], None]
"""Writes a dataset's variables of numbers, at the given slices of some dimensions."""


@contextmanager
def writing_pieces(path: Path, frame: xr.Dataset, split: tuple[str, str]) -> Iterator[WritePiece]:
    """Write `frame`, which has every coordinate, and give the function that adds the pieces.

    Each piece holds one place along the first dimension of `split`, and a run of the second.
    """
    with atomic_write(path) as partial:
        write_dataset(frame, partial)
        with LIBRARY_LOCK, reporting_write_errors(path), netCDF4.Dataset(partial, "a") as file:

            def write(piece: xr.Dataset, places: Mapping[str, slice]) -> None:
                for name, variable in piece.data_vars.items():
                    if name not in file.variables:
                        _create(file, variable, *split)
                    at = tuple(places.get(str(axis), slice(None)) for axis in variable.dims)
                    file[str(name)][at] = variable.values

            yield write


def _create(file: netCDF4.Dataset, variable: xr.DataArray, outer: str, inner: str) -> None:
    """Declare a variable as `write_dataset` would, judging its compression by its first piece."""
    is_compressed = is_worth_compressing(variable.values)
    chunks = {axis: len(file.dimensions[axis]) for axis in map(str, variable.dims)}
    others = math.prod(size for axis, size in chunks.items() if axis not in (outer, inner))
    most = {outer: 1, inner: max(1, _CHUNK_BYTES // (variable.dtype.itemsize * others))}
    sizes = [min(size, most.get(axis, size)) for axis, size in chunks.items()]
    stored = file.createVariable(
        str(variable.name),
        variable.dtype,
        list(chunks),
        zlib=is_compressed,
        complevel=1,
        chunksizes=sizes if is_compressed else None,
        fill_value=False,
    )
    stored.set_var_chunk_cache(2 * _CHUNK_BYTES)  # each variable has its own
    labels = sorted(str(name) for name in variable.coords if name not in variable.dims)
    stored.setncatts(variable.attrs | ({"coordinates": " ".join(labels)} if labels else {}))
