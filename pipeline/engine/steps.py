"""A step is one stage of one variant of the study. It knows whether it must run, and why."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from spatfall.core.errors import listing
from spatfall.pipeline.engine.fingerprint import Fingerprint, changes, file_digest
from spatfall.pipeline.run_folder import Record, RunFolder
from spatfall.pipeline.stages import Stage
from spatfall.pipeline.study.study import Study


@dataclass(eq=False)
class Variant:
    label: str
    """Empty for the study as it is written."""
    study: Study
    folder: RunFolder
    setting: str = ""
    """The key of the study that asks for it."""
    steps: dict[str, "Step"] = field(default_factory=dict)
    """By stage. Some may belong to other variants."""


@dataclass(eq=False)
class Step:
    variant: Variant
    stage: Stage
    prints: Fingerprint
    """Taken once, before any input is read for use."""
    after: dict[str, "Step"]

    @property
    def name(self) -> str:
        return f"{self.variant.label}/{self.stage.name}".lstrip("/")

    @property
    def record(self) -> Record | None:
        return self.variant.folder.stages.get(self.stage.name)

    @cached_property
    def identity(self) -> str:
        """The same for steps of any variants that would write the same files."""
        return _digest([self.stage.name, self.prints, [s.identity for s in self.after.values()]])

    @property
    def work_name(self) -> str:
        """The same only for work on the same results of the earlier steps."""
        return f"{self.stage.name}-{_digest([self.prints, self._earlier_results()])[:16]}"

    def reasons(self) -> list[str]:
        """Why its files are not what it would write now, given those of the earlier steps."""
        record = self.record
        if record is None or record["status"] == "incomplete":
            return ["it has not run yet" if record is None else "it was interrupted"]
        reasons, earlier = changes(record, self.prints), self._earlier_results()
        if moved := [name for name in earlier if earlier[name] != record["after"].get(name)]:
            reasons.append(f"results changed: {listing(moved, 4)}")
        folder, outputs = self.variant.folder.path, record["outputs"].items()
        if lost := [name for name, seen in outputs if not _is_intact(folder / name, seen)]:
            reasons.append(f"output missing or altered: {listing(lost, 3)}")
        return reasons

    def provenance(self, results: Path) -> Record:
        """What to keep of a step that has just written its files in `results`."""
        files = sorted(path for path in results.rglob("*") if path.is_file())
        outputs = {
            path.relative_to(results).as_posix(): {**_stamp(path), "sha256": file_digest(path)}
            for path in files
        }
        return {"outputs": outputs, "after": self._earlier_results(), **self.prints}

    def _earlier_results(self) -> dict[str, str]:
        outputs = {name: (s.record or {}).get("outputs", {}) for name, s in self.after.items()}
        return {
            name: _digest([seen["sha256"] for seen in files.values()])
            for name, files in outputs.items()
        }


def _digest(basis: object) -> str:
    return hashlib.sha256(json.dumps(basis).encode()).hexdigest()


def _stamp(path: Path) -> Record:
    status = path.stat()
    return {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}


def _is_intact(path: Path, seen: Record) -> bool:
    """Large files are read again only if their size or time has changed."""
    if not path.is_file():
        return False
    return _stamp(path).items() <= seen.items() or file_digest(path) == seen["sha256"]
