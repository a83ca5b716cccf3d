"""A file past a limit, or one whose header promises too much, is refused at once."""

import gzip
import struct
import tracemalloc
import zipfile

import netCDF4
import pytest
from mesh_files import TEXTS, binary_gmsh

from model_files import HOURS, level, write_selafin
from spatfall.core import limits
from spatfall.core.errors import InputError
from spatfall.pipeline.inspection.recognition import inspect_files
from spatfall.pipeline.study.file import StudyFile

BILLIONS = 2_000_000_000
NODES = "1 0 0 5\n2 9 0 5\n3 0 9 5\n"
LAUGHS = "".join(f"  {n}: &{n} [{f'*{n - 1}, ' * 9 if n else 0}]\n" for n in range(12))


def text(content):
    return lambda path: path.write_bytes(content.encode() if isinstance(content, str) else content)


def netcdf(*sizes):
    def write(path):
        with netCDF4.Dataset(path, "w") as file:
            names = [file.createDimension(f"axis{n}", size).name for n, size in enumerate(sizes)]
            file.createVariable("zeta", "f4", names, zlib=True)

    return write


def selafin(path):
    sizes = struct.pack(">4i", 64, 45, 3, 1)
    whole = write_selafin(path, {"FREE SURFACE": level(HOURS)}).read_bytes()
    assert sizes in whole
    path.write_bytes(whole.replace(sizes, struct.pack(">4i", BILLIONS, BILLIONS, 3, 1)))


def huge(path):
    with path.open("wb") as file:
        file.write(b"date,salinity\n" + b"2015-01-01,1\n" * 20_000)
        file.truncate(limits.TEXT_BYTES + 1)  # a hole, which takes no disk


def workbook(path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", "<a/>")
        archive.writestr("xl/sharedStrings.xml", b" " * 40_000_000)


FILES = {
    "fort.14": (text(f"a bay\n{BILLIONS} {BILLIONS}\n{NODES}"), "promises 2000000000 nodes"),
    "fort.13": (text(f"a bay\n{BILLIONS}\n1\nmanning\nnone\n1\n0.02\n"), "more than the limit"),
    "fort.63": (text(f"a run\n1 {BILLIONS} 60 1 1\n60 1 0 -99999\n"), "not a number of nodes"),
    "adh": (text(f"DATASET\nBEGSCL\nND {BILLIONS}\nNC 1\nNAME a\nTS 0 0\n1\n"), "ND, with a count"),
    "gmsh": (text(TEXTS["gmsh 2"].replace("$Nodes\n6", f"$Nodes\n{BILLIONS}")), "expected a node"),
    "binary gmsh": (text(binary_gmsh(2).replace(b"s\n6", b"s\n%d" % BILLIONS)), "cut short"),
    "selafin": (selafin, "damaged|cut short"),
    "netcdf": (netcdf(BILLIONS), "promises 2,000,000,000"),
    "netcdf of many records": (netcdf(50_000, 50_000), "promises 2,500,000,000"),
    "long": (huge, "limit of 1,000,000,000 bytes"),
    "many lines": (
        lambda path: path.write_text("date,tss\n2015-01-01,1" + "\n" * (limits.LINES + 1)),
        "limit of 30,000,000 lines",
    ),
    "wide": (text("a," * 30_000 + "a\n1\n"), "limit of 20,000 columns"),
    "packed": (lambda path: path.write_bytes(gzip.compress(b"a,b\n" * 10**7)), "300 times its"),
    "workbook": (workbook, "300 times its size"),
    "nested json": (text('{"features": ' + "[" * 100_000), "50 levels"),
    "nested.yaml": (text("hydro: " + "[" * 60 + "]" * 60), "50 levels"),
    "endless.yaml": (text("hydro: " + "[" * 100_000), "50 levels"),
    "own alias.yaml": (text("hydro: &a {<<: {<<: *a}}"), "50 levels"),
    "aliases.yaml": (text(f"hydro:\n{LAUGHS}"), "200,000 values"),
    "long.yaml": (text("name: a\n" * 300_000), "2,000,000 bytes"),
}


@pytest.mark.parametrize("name", FILES)
def test_it_is_refused_in_little_memory(tmp_path, name):
    write, message = FILES[name]
    write(path := tmp_path / name)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            StudyFile(path) if path.suffix == ".yaml" else inspect_files([path])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 100e6
