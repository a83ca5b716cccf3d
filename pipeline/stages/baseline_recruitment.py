"""The recruitment of a variant or a sample, where the model assumes it.

A model may set its recruitment so that the starting stock holds its own. Set anew in a variant, it
would make up for the very change that is being tried: a drought, other larvae, more deaths.
"""

from typing import Any

from spatfall.core.errors import InputError
from spatfall.core.settings.changes import replaced
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import OysterInputs, gather_inputs, started
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import varied
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.settings import PopulationSettings


class BaselineRecruitment:
    """The recruitment that is assumed for the study as written, under each model and preset."""

    def __init__(self, baseline: Inputs) -> None:
        self.warnings: list[str] = []
        """What to warn of, if some variant's recruitment could not be held."""
        self._baseline = baseline
        self._known: dict[str, Any] = {}

    def gather(self, variant: Inputs) -> OysterInputs:
        """Gather the inputs of a variant's oysters, with the baseline's recruitment.

        Values that the variant gives, or fits, stay its own.
        """
        oysters = gather_inputs(variant, with_starts=False)
        return started(self._held_in(oysters, variant.study), variant)

    def _held_in(self, oysters: OysterInputs, study: Study) -> OysterInputs:
        settings = oysters.settings
        keys = MODELS[settings.model].assumed_keys
        lacking = [key for key in keys if getattr(settings.model_settings, key) is None]
        if not lacking or (study.fit and study.surveys):
            return oysters
        rates = self._rates(settings, lacking)
        if rates is None:
            self.warnings = [
                "Recruitment could not be taken from the study as written, and is set anew. So it "
                "makes up for much of what this variant changes. Give "
                f"{' and '.join(f'population.{settings.model}.{key}' for key in lacking)}."
            ]
            return oysters
        values = {f"{settings.model}.{key}": getattr(rates, key) for key in lacking}
        stated = " and ".join(f"population.{key} is {value:.4g}" for key, value in values.items())
        note = f"Recruitment is that which is assumed for the study as written: {stated}."
        return oysters._replace(settings=replaced(settings, values), notes=[*oysters.notes, note])

    def _rates(self, settings: PopulationSettings, lacking: list[str]) -> Any:
        """Return the baseline's rates, under what `settings` assume; None if it can have none."""
        study, model = self._baseline.study, settings.model
        if not study.population or (study.fit and study.surveys):
            return None
        own = getattr(study.population, model)
        changes: dict[str, Any] = {"population.model": model, "population.preset": settings.preset}
        for key in MODELS[model].assumption_keys:
            changes[f"population.{model}.{key}"] = getattr(settings.model_settings, key)
        given = [key for key in lacking if key in own.model_fields_set]
        changes |= {f"population.{model}.{key}": None for key in given}
        if (name := repr(changes)) not in self._known:
            try:
                inputs = self._baseline.with_oysters_of(varied(study, changes, "", ""))
                rates = gather_inputs(inputs).projection_inputs().settings.model_settings
            except InputError:  # the study as written does not suit the variant's model
                rates = None
            self._known[name] = rates
        return self._known[name]
