"""A step is one stage of one variant of the study. It knows whether it must run, and why."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from spatfall.core.errors import listing
from spatfall.pipeline.engine.fingerprint import Fingerprint, changes
from spatfall.pipeline.engine.input_files import SeenFile, file_digest
from spatfall.pipeline.run_folder import Record, RunFolder
from spatfall.pipeline.study.stage import REPORT, Stage
from spatfall.pipeline.study.study import Study

_TOLD = ("findings", "notes", "warnings", "columns")


@dataclass(eq=False)
class Variant:
    """The study as it is written, or one of its variants, with its run folder."""

    label: str
    """The variant's name, which is empty for the study as it is written."""
    study: Study
    folder: RunFolder
    setting: str = ""
    """The key of the study that asks for it."""
    stage_folders: dict[str, RunFolder] = field(default_factory=dict)
    """Where each stage's files are: a stage that variants share lies with one of them."""


@dataclass(eq=False)
class Step:
    """One stage of one variant. It holds settings and paths only, so a worker can be sent it."""

    variant: Variant
    stage: Stage
    fingerprint: Fingerprint
    """What its result depends on, taken once, before any input is read for use."""
    after: dict[str, "Step"]
    """The steps whose files it reads, by stage, or as `label/stage` for another variant's."""
    reads_variants: list[Variant]
    """The other variants that it compares or samples."""
    files: dict[Path, SeenFile]
    """The step's inputs, as they were when the fingerprint was taken."""
    baseline: Variant | None = None
    """The study as written, if this variant's oysters keep the recruitment assumed for it."""

    @property
    def name(self) -> str:
        """The step's name in messages, such as `particles` or `wet/particles`."""
        return f"{self.variant.label}/{self.stage.name}".lstrip("/")

    @property
    def record(self) -> Record | None:
        """What the manifest says of its last run."""
        return self.variant.folder.stages.get(self.stage.name)

    @cached_property
    def identity(self) -> str:
        """A digest of the settings, inputs and code of this step and of all that it follows."""
        earlier = [step.identity for step in self.after.values()]
        return _digest([self.stage.name, self.fingerprint, earlier])

    @property
    def shared_identity(self) -> str:
        """A digest that is the same for steps of any variants of which one can stand for all.

        It leaves out the variants that a step reads: the study's fit has an ensemble and a
        variant's has none, but their oysters are the same.
        """
        earlier = {name: step.identity for name, step in self.after.items() if "/" not in name}
        return _digest([self.stage.name, self.fingerprint, earlier])

    @property
    def scratch_name(self) -> str:
        """The name of its unfinished work, which holds only for the same earlier results."""
        return f"{self.stage.name}-{_digest([self.fingerprint, self._earlier_results()])[:16]}"

    def reasons(self) -> list[str]:
        """Say why its files are not what it would write now, given those of the earlier steps."""
        record = self.record
        if record is None or record["status"] == "incomplete":
            return ["it has not run yet" if record is None else "it was interrupted"]
        reasons, earlier = changes(record, self.fingerprint), self._earlier_results()
        if changed := [name for name in earlier if earlier[name] != record["after"].get(name)]:
            reasons.append(f"results changed: {listing(changed, 4)}")
        if removed := [name for name in record["after"] if name not in earlier]:
            reasons.append(f"it no longer follows {listing(removed, 4)}")
        folder, outputs = self.variant.folder.path, record["outputs"].items()
        if lost := [name for name, seen in outputs if not _is_intact(folder / name, seen)]:
            reasons.append(f"output missing or altered: {listing(lost, 3)}")
        return reasons

    def provenance(self, results: Path) -> Record:
        """Return what the manifest keeps of the files that it has just written in `results`."""
        files = sorted(path for path in results.rglob("*") if path.is_file())
        outputs = {
            path.relative_to(results).as_posix(): _size_and_time(path)
            | {"sha256": file_digest(path)}
            for path in files
        }
        return {"outputs": outputs, "after": self._earlier_results(), **self.fingerprint}

    def _earlier_results(self) -> dict[str, str]:
        # These steps pass on what the earlier ones said, which can change while their files do not.
        told = _TOLD if self.reads_variants or self.stage.name == REPORT else ()
        records = {name: step.record or {} for name, step in self.after.items()}
        return {
            name: _digest(
                [seen["sha256"] for seen in record.get("outputs", {}).values()]
                + [record.get(part) for part in told]
            )
            for name, record in records.items()
        }


def _digest(basis: object) -> str:
    return hashlib.sha256(json.dumps(basis).encode()).hexdigest()


def _size_and_time(path: Path) -> Record:
    status = path.stat()
    return {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}


def _is_intact(path: Path, seen: Record) -> bool:
    """Tell whether a file is as recorded, reading it only if its size or time has changed."""
    if not path.is_file():
        return False
    return _size_and_time(path).items() <= seen.items() or file_digest(path) == seen["sha256"]
