"""The study: every stage's settings, composed and checked against one another."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    Field,
    GetJsonSchemaHandler,
    PrivateAttr,
    ValidationInfo,
    field_validator,
    model_validator,
)

from spatfall.core.settings.changes import changed
from spatfall.core.settings.normalise import normalise_key
from spatfall.core.settings.section import Time
from spatfall.core.settings.versioned import VersionedSection
from spatfall.core.times import Period
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.settings.observations import ObservationSettings
from spatfall.particles.settings import ParticleSettings
from spatfall.pipeline.study.consistency import check_consistency
from spatfall.pipeline.study.sections.cluster import ClusterSettings
from spatfall.pipeline.study.sections.design import DesignSettings
from spatfall.pipeline.study.sections.experiment import ExperimentSettings
from spatfall.pipeline.study.sections.fit import PLAN_KEYS, FitSettings
from spatfall.pipeline.study.sections.sensitivity import SensitivitySettings
from spatfall.pipeline.study.sections.uncertainty import UncertaintySettings
from spatfall.pipeline.study.stage import REPORT, Stage
from spatfall.population.projection.models import FORMAT_2_MODEL
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.surveys.monitoring.settings import MonitoringSettings

_OF_OYSTERS = ("seed", "reefs", "surveys", "population")
_BEFORE_OYSTERS = ("hydro", "particles", "fit")


class Study(VersionedSection):
    """A study runs the stages whose sections it has."""

    file_kind = "study"

    name: str
    """The study's name. Results go to runs/NAME unless --out says otherwise."""
    title: str = ""
    """The heading of the report."""
    assumptions: list[str] = []
    """What a reader must know was assumed. The report prints them."""
    seed: int = Field(0, ge=0)
    """The seed of all random numbers. The same seed gives the same result."""
    start: Time | None = None
    """When the hydrodynamics begin; a study with `hydro` needs it. UTC unless it has an offset."""
    end: Time | None = None
    """When the hydrodynamics end. That moment itself is left out."""
    reefs: ReefSettings | None = None
    """The reefs' outlines, or their centres and areas."""
    surveys: MonitoringSettings | None = None
    """Surveys of the oysters. Plans start from the last, and `fit` fits the model to them all."""

    # The table of stages, in the order in which they run. A new stage is one more entry.
    hydro: Annotated[
        HydroSettings | None, Stage("stages.hydro", reads=("start", "end"), is_in_variants=True)
    ] = None
    """The currents and the water. Oysters can do without it, on given water and connectivity."""
    observations: Annotated[
        ObservationSettings | None,
        Stage("stages.observations", after=("hydro",), is_in_variants=True),
    ] = None
    """Measurements against which the modelled water is scored."""
    particles: Annotated[
        ParticleSettings | None,
        Stage("stages.particles", reads=("seed", "reefs"), after=("hydro",), is_in_variants=True),
    ] = None
    """The larvae, whose paths give the connectivity between the reefs."""
    fit: Annotated[
        FitSettings | None,
        Stage(
            "analysis.fit.stage",
            _OF_OYSTERS,
            after=("hydro", "observations", "particles"),
            is_in_variants=True,
            asks_for_variants="analysis.variants:fit_variants",
            ignores=PLAN_KEYS,
        ),
    ] = None
    """The estimation of settings from `surveys` or `observations`."""
    population: Annotated[
        PopulationSettings | None,
        Stage(
            "stages.population", ("seed", "reefs", "surveys"), _BEFORE_OYSTERS, is_in_variants=True
        ),
    ] = None
    """The oysters and their shell, under each management plan."""
    uncertainty: Annotated[
        UncertaintySettings | None,
        Stage("analysis.uncertainty.stage", _OF_OYSTERS, _BEFORE_OYSTERS),
    ] = Field(
        default_factory=lambda given: UncertaintySettings() if given.get("population") else None
    )
    """Intervals for each plan, by Monte Carlo. A study of oysters has it unless it says `false`."""
    design: Annotated[
        DesignSettings | None, Stage("analysis.design.stage", _OF_OYSTERS, _BEFORE_OYSTERS)
    ] = None
    """A search for the best sanctuaries and rotation."""
    sensitivity: Annotated[
        SensitivitySettings | None,
        Stage(
            "analysis.sensitivity.stage",
            _OF_OYSTERS,
            _BEFORE_OYSTERS,
            asks_for_variants="analysis.variants:sensitivity_variants",
        ),
    ] = None
    """A global sensitivity analysis over ranges of settings."""
    experiment: Annotated[
        ExperimentSettings | None,
        Stage(
            "analysis.experiment",
            reads=("reefs",),
            after=("hydro", "observations", "particles", "fit", "population"),
            asks_for_variants="analysis.variants:experiment_variants",
        ),
    ] = None
    """Variants of the study, run beside it and compared."""

    cluster: ClusterSettings = ClusterSettings()
    """Where the tasks run. It changes no result."""

    _folder: Path = PrivateAttr(Path())

    def model_post_init(self, context: Any) -> None:
        """Remember the folder from which the study's paths start."""
        self._folder = Path((context or {}).get("folder", ".")).resolve()

    def changed(self, changes: Mapping[str, Any]) -> "Study":
        """Return a checked copy with other values at some dotted keys, such as {"seed": 2}."""
        return changed(self, changes, self._folder)

    @property
    def period(self) -> Period:
        """The period of the hydrodynamics, which a study without `hydro` does not have."""
        assert self.start and self.end
        return Period(self.start, self.end)

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> Any:
        """Offer an editor the stages' names as the keys of `cluster.stages`."""
        schema = handler(core_schema)
        cluster = handler.resolve_ref_schema(schema)["properties"]["cluster"]
        by_stage = handler.resolve_ref_schema(cluster)["properties"]["stages"]
        by_stage["propertyNames"] = {"enum": [stage.name for stage in STAGES]}
        return schema

    @field_validator("name")
    @classmethod
    def _fits_a_folder(cls, name: str) -> str:
        if not name.strip(". ") or any(letter in name for letter in '/\\:*?"<>|'):
            raise ValueError(f"'{name}' cannot name a folder. Use letters, digits, - and _")
        return name

    @field_validator("*", mode="before")
    @classmethod
    def _not_left_blank(cls, section: object, info: ValidationInfo) -> object:
        sections = ("reefs", "surveys", *(stage.name for stage in STAGES))
        if section is None and info.field_name in sections:
            raise ValueError("is empty. Fill it in, write {} for its defaults, or remove it")
        return section

    @field_validator("population", mode="before")
    @classmethod
    def _with_default_model(cls, section: Any, info: ValidationInfo) -> Any:
        if info.data.get("format", 1) < 2:
            return section
        if isinstance(section, PopulationSettings):  # so that a changed copy keeps its model
            return section.model_copy(update={"model": section.model})
        if isinstance(section, dict) and "model" not in map(normalise_key, section):
            return {"model": FORMAT_2_MODEL, **section}
        return section

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_consistency(self, STAGES)
        return self


def _all_stages() -> tuple[Stage, ...]:
    with_sections = [
        replace(mark, name=name)
        for name, field in Study.model_fields.items()
        for mark in field.metadata
        if isinstance(mark, Stage)
    ]
    report = Stage(
        "report.stage",
        reads=tuple(name for name in Study.model_fields if name != "cluster"),
        after=tuple(stage.name for stage in with_sections),
        name=REPORT,
        file="report.html",
    )
    return (*with_sections, report)


STAGES = _all_stages()

VARIANT_STAGES = tuple(stage.name for stage in STAGES if stage.is_in_variants)
"""The names of the stages that a variant of the study has."""


def stages_of(study: Study) -> list[Stage]:
    """Return the study's stages in order, with their dependencies as this study has them."""
    names = [stage.name for stage in STAGES if stage.name == REPORT or getattr(study, stage.name)]
    stages = [
        replace(stage, after=tuple(name for name in stage.after if name in names))
        for stage in STAGES
        if stage.name in names
    ]
    if study.fit:
        stages = [_around_fit(stage, study) for stage in stages]
    if study.hydro and study.hydro.mesh and study.hydro.mesh.build:
        # A mesh that is built is finer over the reefs.
        stages[0] = replace(stages[0], reads=(*stages[0].reads, "reefs"))
    return stages


def _around_fit(stage: Stage, study: Study) -> Stage:
    """Leave out the dependencies that this study's kind of fit does not have."""
    assert study.fit
    reads, unused = stage.reads, ""
    if stage.name == "fit" and not study.surveys:
        reads, unused = ("seed",), "particles"
    elif stage.name == "fit" and not study.fit.ensemble_ranges:
        unused = "observations"
    elif "surveys" in reads and stage.name != REPORT and not study.surveys:
        unused = "fit"  # oysters take nothing from a fit of the water
    return replace(stage, reads=reads, after=tuple(name for name in stage.after if name != unused))
