"""Users' files, compressed or not. The content tells which; the name does not count."""

import bz2
import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import IO, Any

from spatfall.core import limits
from spatfall.core.errors import InputError

ZIP = b"PK\x03\x04"
_PARTS = (".shp", "workbook.xml")
_CHUNK_BYTES = 1 << 20
# A locked or oddly made archive raises one of the last three.
_FAULTS = (
    *(OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile),
    *(RuntimeError, NotImplementedError, ValueError),
)


def head(path: Path, size: int = 4096) -> bytes:
    """The start of the content."""
    with _reading(path), path.open("rb") as file, _content(file) as content:
        return content.read(size)


def read_bytes(path: Path, most: int = limits.TEXT_BYTES) -> bytes:
    with unpacked(path, most) as plain, _reading(path):
        if plain.stat().st_size > most:
            raise limits.past(most, "bytes", path)
        return plain.read_bytes()


@contextmanager
def unpacked(path: Path, most: int | None = None) -> Iterator[Path]:
    """The file itself, or a temporary one of its content for readers that must seek."""
    with _reading(path), path.open("rb") as file, _content(file) as content:
        is_plain = content is file
    if is_plain:
        yield path
    else:
        folder = _copy(path, version(path), most)  # it lasts while it is cached or in use
        yield Path(folder.name) / "content"


def version(path: Path) -> tuple[int, int]:
    """Changes when the file does."""
    with _reading(path):
        status = path.stat()
    return status.st_size, status.st_mtime_ns


def is_workbook(path: Path) -> bool:
    """Tell whether a file is an .xlsx workbook. A folder or an unreadable file is not one."""
    try:
        if head(path, 4) != ZIP:
            return False
        with unpacked(path, limits.TEXT_BYTES) as plain, _reading(path):
            with zipfile.ZipFile(plain) as archive:
                names = map(PurePosixPath, archive.namelist())
            return PurePosixPath("xl/workbook.xml") in names
    except InputError:
        return False


def members(path: Path) -> list[PurePosixPath]:
    """The files in a zip archive, unless it would unpack past the limits. None in another file."""
    with unpacked(path, limits.TEXT_BYTES) as plain, _reading(path), plain.open("rb") as file:
        if file.read(4) != ZIP:
            return []
        with zipfile.ZipFile(file) as archive:
            size = sum(each.file_size for each in archive.infolist())
            _check_size(path, size, plain.stat().st_size, limits.TEXT_BYTES)
            return [PurePosixPath(each.filename) for each in _files(archive)]


@lru_cache(maxsize=8)
def _copy(path: Path, version: tuple[int, int], most: int | None) -> TemporaryDirectory[str]:
    folder = TemporaryDirectory(prefix="spatfall-", ignore_cleanup_errors=True)
    with (Path(folder.name) / "content").open("wb") as copy:
        copy.writelines(_chunks(path, most))
    return folder


def _chunks(path: Path, most: int | None) -> Iterator[bytes]:
    size = 0
    with _reading(path), path.open("rb") as file, _content(file) as content:
        while chunk := content.read(_CHUNK_BYTES):
            size += len(chunk)
            _check_size(path, size, file.tell(), most)
            yield chunk


def _check_size(path: Path, size: int, packed_size: int, most: int | None) -> None:
    if size > limits.FREE_BYTES + limits.PACKING_RATIO * packed_size:
        remedy = "If it is sound, unpack it yourself."
        raise limits.past(limits.PACKING_RATIO, "times its size when unpacked", path, remedy)
    if most and size > most:
        raise limits.past(most, "bytes when unpacked", path)


@contextmanager
def _content(file: IO[bytes]) -> Iterator[Any]:
    """An archive of several files, such as a workbook or a shapefile, stands for itself."""
    start = file.read(10)
    file.seek(0)
    with ExitStack() as stack:
        if start.startswith(b"\x1f\x8b"):
            yield stack.enter_context(gzip.open(file))
        elif start.startswith(b"BZh") and start[4:] in (b"1AY&SY", b"\x17rE8P\x90"):
            yield stack.enter_context(bz2.open(file))
        elif start.startswith(b"\xfd7zXZ\0"):
            yield stack.enter_context(lzma.open(file))
        elif start.startswith(ZIP):
            archive = stack.enter_context(zipfile.ZipFile(file))
            held = _files(archive)
            file.seek(0)
            is_one = len(held) == 1 and not held[0].filename.lower().endswith(_PARTS)
            yield stack.enter_context(archive.open(held[0])) if is_one else file
        else:
            yield file


def _files(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """Without folders, and the shadows that macOS adds."""
    return [
        each
        for each in archive.infolist()
        if not each.filename.endswith("/")
        and not PurePosixPath(each.filename).name.startswith(("._", ".DS_Store"))
    ]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except _FAULTS as error:
        reason = getattr(error, "strerror", None) or error
        if isinstance(error, zipfile.BadZipFile):
            reason = f"a damaged workbook or archive: {error}"
        remedy = "Check the path, and that the file is whole and not locked."
        raise InputError(f"cannot be read ({reason})", remedy, path) from None
