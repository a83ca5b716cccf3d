"""Everything that a stage's result depends on, and the words for what has changed."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spatfall.core.errors import listing
from spatfall.particles.behaviours.settings import Behaviour
from spatfall.pipeline.engine.code import code_of
from spatfall.pipeline.engine.input_files import SeenFile, see
from spatfall.pipeline.study.keys import flattened
from spatfall.pipeline.study.stage import Stage
from spatfall.pipeline.study.study import Study

if TYPE_CHECKING:
    from spatfall.particles.behaviours.plugin_dependencies import Dependencies

Fingerprint = dict[str, dict[str, Any]]
"""`settings` by dotted key, `inputs` by the key that names the file, and `code` by source file."""

_KEYS_OF_TELLING_NAMES = re.compile(r"hydro\.import\.|particles\.(behaviour|compare)\b.*\.file$")
_NERRS_STATION = re.compile(r"[a-z]{3}\w\w(wq|nut|met)", re.IGNORECASE)


class Fingerprinter:
    """Takes the fingerprints of a study's steps, reading each file and plug-in once."""

    def __init__(self) -> None:
        self._files: dict[Path, SeenFile] = {}
        self._plugins: dict[str, Dependencies] = {}

    def take(
        self, stage: Stage, study: Study, variants: Mapping[str, Study]
    ) -> tuple[Fingerprint, dict[Path, SeenFile]]:
        """Return the stage's settings with digests of its inputs and its code, and those inputs.

        An input counts by its contents, so moving or touching it reruns nothing. So does
        one that only the `variants` name, which the stage reads too.
        """
        settings, files = _settings_and_files(stage, study)
        own_files = set(files.values())
        for label, variant in variants.items():
            for key, path in _settings_and_files(stage, variant)[1].items():
                if path not in own_files:
                    files[f"{label}/{key}"] = path
        not_files, our_modules = dict[str, Any](), list[str]()
        for key, behaviour in _plugins(stage, study):
            found = self._dependencies(behaviour)
            files |= {f"{key}.imports.{name}": path for name, path in found.files.items()}
            not_files |= _packages_and_values(key, behaviour, found)
            our_modules += found.our_modules
        seen = {path: self._see(path) for path in files.values()}
        inputs = {key: {"file": at.name, "sha256": seen[at].sha256} for key, at in files.items()}
        reads_workbook = any(each.is_workbook for each in seen.values())
        code = code_of(stage, study, reads_workbook, our_modules)
        return {"settings": settings, "inputs": inputs | not_files, "code": code}, seen

    def _see(self, path: Path) -> SeenFile:
        if path not in self._files:
            self._files[path] = see(path)
        return self._files[path]

    def _dependencies(self, behaviour: Behaviour) -> "Dependencies":
        from spatfall.particles.behaviours.plugin_dependencies import dependencies  # seldom needed

        assert behaviour.file
        if (key := repr((behaviour.file, behaviour.constants))) not in self._plugins:
            self._plugins[key] = dependencies(behaviour.file, behaviour.constants)
        return self._plugins[key]


def _plugins(stage: Stage, study: Study) -> Iterator[tuple[str, Behaviour]]:
    if "particles" in stage.keys and study.particles:
        for key, behaviour in study.particles.behaviours.items():
            if behaviour.file:
                yield f"particles.{key}", behaviour


def _packages_and_values(key: str, behaviour: Behaviour, found: "Dependencies") -> dict[str, Any]:
    """List among the inputs what a plug-in depends on that is no file of the user's."""
    entries = {
        f"{key}.imports.{name}": {
            "file": f"{name} {version}",
            "sha256": hashlib.sha256(version.encode()).hexdigest(),
        }
        for name, version in found.packages.items()
    }
    values = {"file": f"the values that {behaviour.label} uses", "sha256": found.values}
    return entries | {f"{key}.values": values}


def _settings_and_files(stage: Stage, study: Study) -> tuple[dict[str, Any], dict[str, Path]]:
    ignored = tuple(f"{key}." for key in stage.ignores)
    items = (item for key in stage.keys for item in flattened(key, getattr(study, key)))
    found = {key: value for key, value in items if not f"{key}.".startswith(ignored)}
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
    edited, renamed = {}, {}
    for key in _differing(old["inputs"], new["inputs"]):
        before, now = old["inputs"].get(key), new["inputs"].get(key)
        if not (before and now and before["sha256"] == now["sha256"]):
            edited[key] = (now or old["inputs"][key])["file"]
        elif _name_matters(key, before["file"], now["file"]):
            renamed[key] = f"{before['file']} → {now['file']}"
    for verb, names in (("changed", edited), ("renamed", renamed)):
        files = {name for key, name in names.items() if not key.endswith(".values")}
        if names:
            reasons.append(f"input {verb}: {listing(sorted(files or {*names.values()}), 3)}")
    if changed_code:
        reasons.append(f"code changed: {listing(changed_code, 3)}")
    return reasons


def _name_matters(key: str, before: str, now: str) -> bool:
    """Tell whether an input's new name can change a result.

    A plug-in's name labels its larvae. That of a model's output can say what it holds, as fort.63
    does, and that of a NERRS download gives its station and so its time zone.
    """
    stations = {found and found[0].lower() for found in map(_NERRS_STATION.match, (before, now))}
    return bool(_KEYS_OF_TELLING_NAMES.match(key)) or len(stations) > 1


def _differing(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return [key for key in {**new, **old} if old.get(key) != new.get(key)]


def _change(key: str, old: Any, new: Any) -> str:
    words = " → ".join("unset" if value is None else str(value) for value in (old, new))
    return f"{key} ({words})" if len(words) < 50 else key
