"""Downloading one file, so that it is either whole and verified or not there."""

import hashlib
import shutil
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

_TIMEOUT_S = 60


class Unavailable(Exception):
    """The error for a file that could not be downloaded or derived, with the reason."""


def digest(content: bytes) -> str:
    """Return the SHA-256 of some content, in hexadecimal."""
    return hashlib.sha256(content).hexdigest()


def matches_hash(path: Path, sha256: str) -> bool:
    """Tell whether a file exists with this SHA-256. With an empty hash, it need only exist."""
    return path.is_file() and sha256 in ("", digest(path.read_bytes()))


def download(address: str, path: Path, sha256: str) -> None:
    """Download a file and verify its hash, resuming where an interrupted call left off."""
    partial = path.with_name(f".{path.name}.partial")
    path.parent.mkdir(parents=True, exist_ok=True)
    was_interrupted = partial.exists()
    _resume(address, partial)
    if was_interrupted and not matches_hash(
        partial, sha256
    ):  # the fault may lie in the earlier part
        partial.unlink()
        _resume(address, partial)
    if not matches_hash(partial, sha256):
        partial.unlink()
        raise Unavailable(f"{address} sent a file with another SHA-256")
    partial.replace(path)


def _resume(address: str, partial: Path) -> None:
    """Fetch the rest of a partial file, or all of it if the server takes no ranges."""
    size = partial.stat().st_size if partial.exists() else 0
    request = Request(address, headers={"Range": f"bytes={size}-"} if size else {})
    try:
        with urlopen(request, timeout=_TIMEOUT_S) as response:
            is_resumed = response.status == HTTPStatus.PARTIAL_CONTENT
            with partial.open("ab" if is_resumed else "wb") as file:
                shutil.copyfileobj(response, file)
            if response.length:
                raise Unavailable(f"{address} broke off; run this again to go on")
    except HTTPError as error:
        if not size or error.code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise Unavailable(f"{address} answered {error.code} {error.reason}") from None
    except (OSError, HTTPException) as error:
        raise Unavailable(f"{address} failed ({getattr(error, 'reason', error)})") from None
