"""The inputs that this process has read, kept from the checks for the run."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from spatfall.pipeline.engine.steps import Step, Variant

if TYPE_CHECKING:
    from spatfall.pipeline.stages.inputs import Inputs


class InputsCache:
    """Holds what has been read for the study itself, and for the latest variant.

    A copy that is sent to a worker arrives empty: workers are sent paths, and never arrays.
    """

    def __init__(self) -> None:
        self._meshes: dict[str, Any] = {}
        self._kept: dict[Variant, Inputs] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return InputsCache, ()

    def forget(self) -> None:
        """Forget all but the meshes, since the earlier stages' files may have changed."""
        self._kept = {}

    def of(self, step: Step, hydro_is_current: bool) -> "Inputs":
        """Return the step's inputs, with those of the variants that it reads."""
        if step.variant not in self._kept:
            self._kept = {each: kept for each, kept in self._kept.items() if not each.label}
            self._kept[step.variant] = self.fresh(step.variant, hydro_is_current)
        inputs = self._kept[step.variant]
        if step.reads_variants:
            inputs = copy(inputs)  # another step may be reading other variants
            inputs.variants = {
                each.label: partial(self._beside, each, step.variant)
                for each in step.reads_variants
            }
        if step.baseline:
            inputs = copy(inputs)
            inputs.baseline = partial(self.fresh, step.baseline)
        return inputs

    def _beside(self, variant: Variant, study: Variant) -> "Inputs":
        """Return a variant's inputs, with the study's own fit if it makes none itself."""
        of_study = {name: at for name, at in study.stage_folders.items() if name == "fit"}
        return self.fresh(replace(variant, stage_folders=of_study | variant.stage_folders))

    def fresh(self, variant: Variant, hydro_is_current: bool = True) -> "Inputs":
        """Return a variant's inputs, of which nothing has been read but any mesh that was built."""
        from spatfall.pipeline.stages.inputs import Inputs  # heavy: a run with nothing due skips it

        return Inputs(variant.study, variant.stage_folders, hydro_is_current, meshes=self._meshes)
