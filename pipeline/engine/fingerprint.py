"""Everything that a stage's result depends on, and the words for what has changed."""

import hashlib
from collections.abc import Iterator
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from spatfall.core.errors import InputError, listing
from spatfall.core.settings.section import Section
from spatfall.core.sources import imported_sources
from spatfall.pipeline.stages import Stage
from spatfall.pipeline.study.study import Study

Fingerprint = dict[str, dict[str, Any]]
"""`settings` by dotted key, `inputs` by the key that names the file, and `code` by source file."""

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SOURCE_SUFFIXES = (".py", ".html", ".css", ".js")


def fingerprint(stage: Stage, study: Study, digests: dict[Path, str]) -> Fingerprint:
    """An input counts by its contents, so moving or touching it reruns nothing.

    `digests` remembers the inputs that have been read.
    """
    found: Fingerprint = {"settings": {}, "inputs": {}, "code": {}}
    for section in stage.sections:
        for key, value in flattened(section, getattr(study, section)):
            if isinstance(value, Path):
                digests[value] = digests.get(value) or _input_digest(value)
                found["inputs"][key] = {"file": value.name, "sha256": digests[value]}
            else:
                found["settings"][key] = value
    return found | {"code": code_of(stage)}


def code_of(stage: Stage) -> dict[str, str]:
    return _code_digests(stage.module_name)


def changes(old: Fingerprint, new: Fingerprint) -> list[str]:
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


def flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Settings by dotted key, as JSON would give them back. Paths stay paths."""
    if isinstance(value, dict) and value:
        yield key, list(value)  # the order of scenarios and reefs shapes the results
    if isinstance(value, Section | dict):
        for name, part in (value.in_effect() if isinstance(value, Section) else value).items():
            yield from flattened(f"{key}.{name}", part)
    elif isinstance(value, list) and any(isinstance(item, Section | Path) for item in value):
        for index, item in enumerate(value):
            yield from flattened(f"{key}.{index}", item)
    elif value is not None:
        yield key, _plain(value)


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.isoformat() if isinstance(value, datetime) else value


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


@cache
def _code_digests(module: str) -> dict[str, str]:
    sources = imported_sources([f"spatfall.pipeline.{module}"])
    return {name: file_digest(path)[:12] for name, path in sources.items()}
