"""Everything that a stage's result depends on, and the words for what has changed."""

import hashlib
from collections.abc import Mapping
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


def fingerprint(
    stage: Stage, study: Study, variants: Mapping[str, Study], digests: dict[Path, str]
) -> Fingerprint:
    """Return the stage's settings, and digests of its input files and its code.

    An input counts by its contents, so moving or touching it reruns nothing. So does one that only
    the `variants` name, which the stage reads too. `digests` remembers the files that were read.
    """
    settings, files = _settings_and_files(stage, study)
    own_files = set(files.values())
    for label, variant in variants.items():
        for key, path in _settings_and_files(stage, variant)[1].items():
            if path not in own_files:
                files[f"{label}/{key}"] = path
    inputs = {}
    for key, path in files.items():
        digests[path] = digests.get(path) or _input_digest(path)
        inputs[key] = {"file": path.name, "sha256": digests[path]}
    return {"settings": settings, "inputs": inputs, "code": code_of(stage, study, files.values())}


def _settings_and_files(stage: Stage, study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    found = dict(item for key in stage.keys for item in flattened(key, getattr(study, key)))
    files = {key: value for key, value in found.items() if isinstance(value, Path)}
    return {key: value for key, value in found.items() if key not in files}, files


def changes(old: Fingerprint, new: Fingerprint) -> list[str]:
    """Say how two fingerprints differ: a phrase each for settings, inputs and code."""
    reasons, changed_code = [], _differing(old["code"], new["code"])
    if changed_code:  # other code may cover more keys, which the user has not touched
        new = {part: {key: new[part][key] for key in new[part] if key in old[part]} for part in new}
    if keys := _differing(old["settings"], new["settings"]):
        said = [_change(key, old["settings"].get(key), new["settings"].get(key)) for key in keys]
        reasons.append(f"settings changed: {listing(said, 3)}")
    old_hashes, new_hashes = (
        {key: entry["sha256"] for key, entry in side["inputs"].items()} for side in (old, new)
    )
    if keys := _differing(old_hashes, new_hashes):
        files = {(old["inputs"] | new["inputs"])[key]["file"] for key in keys}
        reasons.append(f"input changed: {listing(sorted(files), 3)}")
    if changed_code:
        reasons.append(f"code changed: {listing(changed_code, 3)}")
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
