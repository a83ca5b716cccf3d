"""Gather the public validation files in a folder. Exits 1 if any is still lacking."""

import csv
import sys
from pathlib import Path
from typing import NamedTuple

from public_data.derivations import DERIVATIONS
from public_data.download import Unavailable, digest, download, is_sound
from spatfall.core.atomic import replacing

LIST = Path(__file__).parent / "public_data/sources.csv"


class Source(NamedTuple):
    file: str
    sha256: str
    address: str


def listed() -> list[Source]:
    with LIST.open(encoding="utf-8", newline="") as file:
        return [Source(**row) for row in csv.DictReader(file)]


def gather(sources: list[Source], folder: Path) -> dict[str, str]:
    """Returns why each file that is still lacking is. A sound file is left alone."""
    lacking = {}
    for source in sorted(sources, key=lambda each: not each.address):
        if is_sound(folder / source.file, source.sha256):
            continue
        print(source.file, file=sys.stderr, flush=True)
        try:
            if source.address:
                download(source.address, folder / source.file, source.sha256)
            else:
                _derive(source, folder)
        except Unavailable as reason:
            lacking[source.file] = str(reason)
    return lacking


def _derive(source: Source, folder: Path) -> None:
    try:
        found = list(DERIVATIONS[source.file](folder / "raw"))
    except Unavailable:
        raise
    except Exception as error:  # an input that is absent or has changed can fail in any library
        raise Unavailable(f"it cannot be derived from {folder / 'raw'} ({error})") from None
    if not found:
        raise Unavailable(f"it is not among what {folder / 'raw'} holds")
    right = [content for content in found if source.sha256 in ("", digest(content))]
    path = folder / (source.file if right else f"{source.file}.unverified")
    with replacing(path) as partial:
        partial.write_bytes((right or found)[0])
    if not right:
        raise Unavailable(f"what was derived has another SHA-256. Rename {path} to use it anyway")


def main(folder: Path, sources: list[Source]) -> int:
    lacking = gather(sources, folder)
    print(f"{len(sources) - len(lacking)} of {len(sources)} files are in {folder}")
    for file, reason in lacking.items():
        print(f"{file}: {reason}")
    return int(bool(lacking))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(f"{__doc__}\nUsage: fetch_data.py FOLDER")
    sys.exit(main(Path(sys.argv[1]), listed()))
