"""Running a study: decide what is due, check all of it, then compute."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spatfall.core.errors import InputError, listing, suggestion
from spatfall.pipeline.cluster.crews import hire
from spatfall.pipeline.cluster.driver import Driver
from spatfall.pipeline.cluster.local import usable
from spatfall.pipeline.engine.graph import Graph, variants_for
from spatfall.pipeline.engine.steps import Step, Variant
from spatfall.pipeline.engine.task_files import Scratch, clear_away, permit_in, stop_orphans
from spatfall.pipeline.progress import progress_bars
from spatfall.pipeline.run_folder import Record
from spatfall.pipeline.stages import STAGES
from spatfall.pipeline.stages.work import Estimate
from spatfall.pipeline.study.sections.cluster import ClusterSettings
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant

if TYPE_CHECKING:
    from spatfall.pipeline.stages.inputs import Inputs

_WORTH_PROCESSES_S = 160  # work times workers: more threads wait more for the interpreter


class Runner:
    """`cluster` takes the place of the study's."""

    def __init__(
        self, study: Study, out: Path | None = None, cluster: ClusterSettings | None = None
    ) -> None:
        self.graph = Graph(study, out or Path("runs") / study.name)
        self.folder, self._cluster = self.graph.root.folder, cluster or study.cluster
        self._meshes: dict[str, Any] = {}
        self._kept: dict[Variant, Inputs] = {}
        self._stale_water: set[Step] = set()
        self._ran: list[Step] = []

    def status(self) -> dict[Step, list[str]]:
        """Each step's reasons to run; none if it is up to date."""
        return self.graph.outlook()

    def check(self, steps: Iterable[Step] | None = None) -> dict[Step, Estimate]:
        """Of those steps; or of all, from their first inputs."""
        steps = list(self.graph.steps if steps is None else steps)
        self._stale_water = {step for step in steps if step.stage.name == "hydro"}
        self._kept, self._ran = {}, []
        estimates = {}
        for step in sorted(steps, key=lambda step: self.graph.variants.index(step.variant)):
            step.variant.folder.check_free(step.stage.name, step.stage.output)
            with in_variant(step.variant.label, step.variant.setting):
                estimates[step] = step.stage.module.check(self._inputs(step))
        return {step: estimates[step] for step in steps}

    def run(
        self,
        only: str | None = None,
        until: str | None = None,
        force: bool = False,
        workers: int | None = None,
        part: tuple[int, int] | None = None,
    ) -> dict[str, Record]:
        """Returns the manifests' record of each step. `force` spares the stages before `until`.

        With a `part`, such as (2, 5), it does only that share of the tasks.
        """
        if workers and (self._cluster.has_queue or self._cluster.address):
            raise InputError(
                "--workers counts this machine's", "Remove it, or the cluster section."
            )
        due = self.due(only, until, force)
        estimates = self.check(due)
        with self.folder.locked(is_shared=bool(part)):
            if part:
                self._compute(due, estimates, workers, part)
                return {}
            folders = [variant.folder for variant in self.graph.variants]
            for folder in folders[1:]:
                folder.check_unchanged()
            stop_orphans(folder.path for folder in folders)
            try:
                if due:
                    self.graph.save_manifests(self._ran)
                    self._compute(due, estimates, workers)
            finally:
                self.graph.save_manifests(self._ran)
                for folder in folders:
                    clear_away(folder.path)
        return {step.name: step.record for step in self.graph.steps if step.record}

    def due(self, only: str | None, until: str | None, force: bool) -> dict[Step, list[str]]:
        chosen = self._chosen(only, until)
        outlook = self.graph.outlook(([until] if until else chosen) if force else [])
        due = {step: why for step, why in outlook.items() if why and step.stage.name in chosen}
        for earlier in (each for step in due for each in step.after.values()):
            if outlook[earlier] and earlier not in due:
                reasons = "; ".join(outlook[earlier])
                raise InputError(
                    f"{only} needs {earlier.name}, which must run first ({reasons})",
                    f"Use --until {only} to run what it needs as well.",
                )
        return due

    def inputs(self) -> "Inputs":
        """The study's own, with whatever results are current."""
        self._stale_water = {step for step, why in self.status().items() if why}
        self._ran = []
        return self._new_inputs(self.graph.root)

    def tasks_done(self, step: Step) -> int:
        return len(Scratch(step.variant.folder.path, step.work_name).done)

    def _compute(
        self,
        due: dict[Step, list[str]],
        estimates: dict[Step, Estimate],
        workers: int | None,
        part: tuple[int, int] | None = None,
    ) -> None:
        in_python_s = sum(each.cpu_seconds for each in estimates.values() if each.holds_interpreter)
        has_tasks = any(each.tasks for each in estimates.values())
        cluster = self._cluster if has_tasks else ClusterSettings()
        wants_processes = in_python_s * usable(workers) > _WORTH_PROCESSES_S
        with (
            hire(cluster, usable(workers), self.folder.path, wants_processes) as crew,
            permit_in(self.folder.path) as permit,
            progress_bars() as bars,
        ):
            Driver(self.graph, self._inputs, crew, permit, bars, self._ran, part).work_through(due)

    def _chosen(self, only: str | None, until: str | None) -> list[str]:
        names = list(dict.fromkeys(step.stage.name for step in self.graph.steps))
        if only and until:
            raise InputError("--only and --until cannot be combined", "Keep one.")
        named = only or until or names[-1]
        if named not in names:
            known = named in [stage.name for stage in STAGES]
            remedy = (
                f"Add that section, or choose from {listing(names)}."
                if known
                else suggestion(named, names)
            )
            raise InputError(f"the study has no stage '{named}'", remedy)
        return [named] if only else names[: names.index(named) + 1]

    def _inputs(self, step: Step) -> "Inputs":
        """What has been read is kept for the study itself, and for the latest variant."""
        if step.variant not in self._kept:
            self._kept = {each: kept for each, kept in self._kept.items() if not each.label}
            self._kept[step.variant] = self._new_inputs(step.variant)
        inputs, others = self._kept[step.variant], variants_for(step.stage, self.graph.variants)
        inputs.variants = {each.label: partial(self._new_inputs, each) for each in others}
        return inputs

    def _new_inputs(self, variant: Variant) -> "Inputs":
        from spatfall.pipeline.stages.inputs import Inputs  # heavy: a run with nothing due skips it

        folders = {name: step.variant.folder for name, step in variant.steps.items()}
        is_current = variant.steps.get("hydro") not in self._stale_water - {*self._ran}
        return Inputs(variant.study, folders, is_current, meshes=self._meshes)
