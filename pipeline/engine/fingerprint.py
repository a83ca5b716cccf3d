"""Everything that a stage's result depends on, and the words for what has changed."""

import hashlib
from pathlib import Path
from typing import Any

from spatfall.core.errors import InputError, listing
from spatfall.pipeline.engine.code import code_of
from spatfall.pipeline.study.keys import flattened
from spatfall.pipeline.study.stage import Stage
from spatfall.pipeline.study.study import Study

Fingerprint = dict[str, dict[str, Any]]
"""`settings` by dotted key, `inputs` by the key that names the file, and `code` by source file."""

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def fingerprint(stage: Stage, study: Study, digests: dict[Path, str]) -> Fingerprint:
    """Return the stage's settings, and digests of its input files and its code.

    An input counts by its contents, so moving or touching it reruns nothing. `digests` remembers
    the inputs that have been read.
    """
    settings, files = {}, {}
    for top_key in stage.keys:
        for key, value in flattened(top_key, getattr(study, top_key)):
            if isinstance(value, Path):
                digests[value] = digests.get(value) or _input_digest(value)
                files[key] = value
            else:
                settings[key] = value
    return {
        "settings": settings,
        "inputs": {
            key: {"file": path.name, "sha256": digests[path]} for key, path in files.items()
        },
        "code": code_of(stage, study, files.values()),
    }


def changes(old: Fingerprint, new: Fingerprint) -> list[str]:
    """Say how two fingerprints differ: a phrase each for settings, inputs and code."""
    reasons = []
    if keys := _differing(old["settings"], new["settings"]):
        said = [_change(key, old["settings"].get(key), new["settings"].get(key)) for key in keys]
        reasons.append(f"settings changed: {listing(said, 3)}")
    old_hashes, new_hashes = (
        {key: entry["sha256"] for key, entry in side["inputs"].items()} for side in (old, new)
    )
    if keys := _differing(old_hashes, new_hashes):
        files = {(old["inputs"] | new["inputs"])[key]["file"] for key in keys}
        reasons.append(f"input changed: {listing(sorted(files), 3)}")
    if keys := _differing(old["code"], new["code"]):
        reasons.append(f"code changed: {listing(keys, 3)}")
    return reasons


def file_digest(path: Path) -> str:
    """Return the SHA-256 of a file's contents."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _differing(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [key for key in {**new, **old} if old.get(key) != new.get(key)]


def _change(key: str, old: Any, new: Any) -> str:
    words = " → ".join("unset" if value is None else str(value) for value in (old, new))
    return f"{key} ({words})" if len(words) < 50 else key


def _input_digest(path: Path) -> str:
    try:
        if path.suffix.lower() != ".shp":
            return file_digest(path)
        parts = sorted(part for part in path.parent.iterdir() if part.stem == path.stem)
        digests = [file_digest(part) for part in parts if part.suffix.lower() in _SHAPEFILE_PARTS]
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror})", "Check its permissions.", path
        ) from None
    return hashlib.sha256("".join(digests).encode()).hexdigest()
