"""Every step of a study and its variants. What variants have in common is one step."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Collection
from pathlib import Path

from spatfall.core.errors import listing
from spatfall.pipeline.engine.fingerprint import fingerprint
from spatfall.pipeline.engine.steps import Step, Variant
from spatfall.pipeline.run_folder import RunFolder
from spatfall.pipeline.stages import STAGES, Stage, stages_of
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import variants_of

FORCED = ["--force"]


class Graph:
    def __init__(self, study: Study, out: Path) -> None:
        self.root = Variant("", study, RunFolder(out))
        self.variants, self.steps = [self.root], list[Step]()
        stages = {self.root: stages_of(study)}
        for label, setting, varied, wanted in variants_of(study):
            variant = Variant(label, varied, RunFolder(out / "variants" / label), setting)
            stages[variant] = [stage for stage in stages_of(varied) if stage.name in wanted]
            self.variants.append(variant)

        digests: dict[Path, str] = {}
        for name in (stage.name for stage in STAGES):
            alike = defaultdict(list)
            for variant, own in stages.items():
                for stage in (stage for stage in own if stage.name == name):
                    prints = fingerprint(stage, variant.study, digests)
                    step = Step(variant, stage, prints, self._earlier(variant, stage))
                    alike[step.identity].append(step)
            for group in alike.values():
                # The study keeps its own files; else whichever has them already, or the first.
                kept = (step for step in group if step.variant is self.root or not step.reasons())
                self.steps.append(next(kept, group[0]))
                for step in group:
                    step.variant.steps[name] = self.steps[-1]

    @property
    def identity(self) -> str:
        return hashlib.sha256("".join(s.identity for s in self.steps).encode()).hexdigest()[:12]

    def outlook(self, forced: Collection[str] = ()) -> dict[Step, list[str]]:
        """Each step's reasons to run, counting that it follows a step that must."""
        due: dict[Step, list[str]] = {}
        for step in self.steps:
            reasons = FORCED if step.stage.name in forced else step.reasons()
            waits = dict.fromkeys(each.name for each in step.after.values() if due[each])
            due[step] = reasons or ([f"it follows {listing(waits, 4)}"] if waits else [])
        return due

    def save_manifests(self, ran: Collection[Step]) -> None:
        due = self.outlook()
        for variant in self.variants:
            folder, study, shared = variant.folder, variant.study, {}
            for name, step in variant.steps.items():
                if step.variant is not variant:
                    there = os.path.relpath(step.variant.folder.path, folder.path)
                    shared[name] = Path(there).as_posix()
            for name, record in folder.stages.items():
                own = None if name in shared else variant.steps.get(name)
                if own not in ran and record["status"] != "incomplete":
                    record["status"] = "reused" if own and not due[own] else "stale"
            settings = study.model_dump(mode="json", exclude_none=True)
            links = {"shared": shared} if variant.label else {}
            folder.save(study=study.name, seed=study.seed, settings=settings, **links)

    def _earlier(self, variant: Variant, stage: Stage) -> dict[str, Step]:
        after = {name: variant.steps[name] for name in stage.after if name in variant.steps}
        for other in variants_for(stage, self.variants):
            after |= {f"{other.label}/{name}": step for name, step in other.steps.items()}
        return after


def variants_for(stage: Stage, variants: list[Variant]) -> list[Variant]:
    """Those whose files the stage reads: the ones that its own section asks for."""
    return [each for each in variants if each.setting.split(".")[0] == stage.name]
