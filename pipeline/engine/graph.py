"""Every step of a study and its variants. What variants have in common is one step."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from spatfall.core.errors import Faults, listing
from spatfall.pipeline.engine.fingerprint import Fingerprinter
from spatfall.pipeline.engine.steps import Step, Variant
from spatfall.pipeline.run_folder import RunFolder
from spatfall.pipeline.study.sections.experiment import AS_WRITTEN
from spatfall.pipeline.study.stage import Stage
from spatfall.pipeline.study.study import STAGES, Study, stages_of
from spatfall.pipeline.study.variants import variants_of
from spatfall.population.projection.models import MODELS

FORCED = "--force"
"""The reason that is given for a step that the user forced to run."""


class Graph:
    """The steps of a study and its variants, in an order in which they can run.

    A variant that is no valid study is left out, and its fault is kept in `faults`.
    """

    def __init__(self, study: Study, out: Path) -> None:
        self.root = Variant("", study, RunFolder(out))
        self.variants, self.steps = [self.root], list[Step]()
        stages = {self.root: stages_of(study)}
        self.faults, self._fingerprinter = Faults(), Fingerprinter()
        with self.faults.gathering():
            for label, setting, varied, wanted in variants_of(study):
                variant = Variant(label, varied, RunFolder(out / "variants" / label), setting)
                stages[variant] = [stage for stage in stages_of(varied) if stage.name in wanted]
                self.variants.append(variant)
        self.steps_of: dict[Variant, dict[str, Step]] = {variant: {} for variant in self.variants}
        for name in (stage.name for stage in STAGES):
            self._add_once(
                [
                    self._new_step(variant, stage)
                    for variant, own_stages in stages.items()
                    for stage in own_stages
                    if stage.name == name
                ]
            )

    @property
    def identity(self) -> str:
        """A digest of every step's settings, inputs and code."""
        return hashlib.sha256("".join(s.identity for s in self.steps).encode()).hexdigest()[:12]

    def reasons(self, forced: Collection[str] = ()) -> dict[Step, list[str]]:
        """Return each step's reasons to run, one of which is that it follows a step that must."""
        due: dict[Step, list[str]] = {}
        for step in self.steps:
            reasons = [FORCED] if step.stage.name in forced else step.reasons()
            waits_for = dict.fromkeys(each.name for each in step.after.values() if due[each])
            due[step] = reasons or ([f"it follows {listing(waits_for, 4)}"] if waits_for else [])
        return due

    def save_manifests(self, is_new_run: bool) -> None:
        """Write each manifest, marking its stages as reused or stale unless this run made them."""
        due = self.reasons()
        kept_statuses = ("incomplete",) if is_new_run else ("incomplete", "ran")
        for variant, steps in self.steps_of.items():
            folder, study = variant.folder, variant.study
            shared = {
                name: Path(os.path.relpath(step.variant.folder.path, folder.path)).as_posix()
                for name, step in steps.items()
                if step.variant is not variant
            }
            for name, record in folder.stages.items():
                own = None if name in shared else steps.get(name)
                if record["status"] not in kept_statuses:
                    record["status"] = "reused" if own and not due[own] else "stale"
            settings = study.model_dump(mode="json", exclude_none=True)
            links = {"shared": shared} if variant.label else {}
            folder.save(study=study.name, seed=study.seed, settings=settings, **links)

    def _new_step(self, variant: Variant, stage: Stage) -> Step:
        own_steps = self.steps_of[variant]
        after = {name: own_steps[name] for name in stage.after if name in own_steps}
        others = self._asked_for_by(stage) if variant is self.root else []
        for other in others:
            after |= {f"{other.label}/{name}": step for name, step in self.steps_of[other].items()}
        studies = {other.label: other.study for other in others}
        depends_on, files = self._fingerprinter.take(stage, variant.study, studies)
        step = Step(variant, stage, depends_on, after, others, files)
        return self._with_baseline(step) if stage.name == "population" and variant.label else step

    def _with_baseline(self, step: Step) -> Step:
        """Let a variant's oysters depend on the study's too, if their recruitment is assumed."""
        study = step.variant.study
        assert study.population
        if not MODELS[study.population.model].assumed_keys or (study.fit and study.surveys):
            return step
        if not self.root.study.population:
            return replace(step, baseline=self.root)
        stage = next(each for each in stages_of(self.root.study) if each.name == step.stage.name)
        own = self._new_step(self.root, stage)
        if own.shared_identity == step.shared_identity:
            return step
        fingerprint = {
            part: mine
            | {
                f"{AS_WRITTEN}/{key}": value
                for key, value in own.fingerprint[part].items()
                if part != "code" and mine.get(key) != value
            }
            for part, mine in step.fingerprint.items()
        }
        earlier = {f"{name} {AS_WRITTEN}": each for name, each in own.after.items()}
        return replace(
            step,
            fingerprint=fingerprint,
            after=step.after | earlier,
            files=step.files | own.files,
            baseline=self.root,
        )

    def _asked_for_by(self, stage: Stage) -> list[Variant]:
        return [each for each in self.variants if each.setting.split(".")[0] == stage.name]

    def _add_once(self, steps: list[Step]) -> None:
        """Add one step for each group of them that would write the same files."""
        alike = defaultdict(list)
        for step in steps:
            alike[step.shared_identity].append(step)
        for group in alike.values():
            # The study keeps its own files; else whichever has them already, or the first.
            owners = (step for step in group if step.variant is self.root or not step.reasons())
            owner = next(owners, group[0])
            self.steps.append(owner)
            for step in group:
                self.steps_of[step.variant][step.stage.name] = owner
                step.variant.stage_folders[step.stage.name] = owner.variant.folder
