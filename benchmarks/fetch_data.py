"""Gather the public validation files in a folder. Exits 1 if any is still missing."""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

from public_data.derivations import DERIVATIONS
from public_data.download import Unavailable, digest, download, matches_hash
from spatfall.core.atomic import atomic_write

SOURCES_CSV = Path(__file__).parent / "public_data/sources.csv"


class Source(NamedTuple):
    """One public file: its path in the folder, its SHA-256 and its URL.

    Without a URL, it is derived from other files. Without a hash, any content will do.
    """

    file: str
    sha256: str
    address: str


def read_sources() -> list[Source]:
    """Read the list of public files."""
    with SOURCES_CSV.open(encoding="utf-8", newline="") as file:
        return [Source(**row) for row in csv.DictReader(file)]


def gather(sources: list[Source], folder: Path) -> dict[str, str]:
    """Download or derive each file that is absent or altered, and return why any is missing."""
    missing = {}
    for source in sorted(sources, key=lambda each: not each.address):
        if matches_hash(folder / source.file, source.sha256):
            continue
        print(source.file, file=sys.stderr, flush=True)
        try:
            if source.address:
                download(source.address, folder / source.file, source.sha256)
            else:
                _derive(source, folder)
        except Unavailable as reason:
            missing[source.file] = str(reason)
    return missing


def _derive(source: Source, folder: Path) -> None:
    """Make a file from those in raw/, and set it aside if its hash is not the listed one."""
    try:
        found = list(DERIVATIONS[source.file](folder / "raw"))
    except Unavailable:
        raise
    except Exception as error:  # an input that is absent or has changed can fail in any library
        raise Unavailable(f"it cannot be derived from {folder / 'raw'} ({error})") from None
    if not found:
        raise Unavailable(f"it is not among what {folder / 'raw'} holds")
    matching = [content for content in found if source.sha256 in ("", digest(content))]
    path = folder / (source.file if matching else f"{source.file}.unverified")
    with atomic_write(path) as partial:
        partial.write_bytes((matching or found)[0])
    if not matching:
        raise Unavailable(f"what was derived has another SHA-256. Rename {path} to use it anyway")


def main(folder: Path, sources: list[Source]) -> int:
    """Gather the files, print what is missing, and return the exit status."""
    missing = gather(sources, folder)
    print(f"{len(sources) - len(missing)} of {len(sources)} files are in {folder}")
    for file, reason in missing.items():
        print(f"{file}: {reason}")
    return int(bool(missing))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(f"{__doc__}\nUsage: fetch_data.py FOLDER")
    sys.exit(main(Path(sys.argv[1]), read_sources()))
