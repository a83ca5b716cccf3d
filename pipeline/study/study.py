"""The study: every stage's settings, composed and checked against one another."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from spatfall.core.settings.changes import changed
from spatfall.core.settings.section import Section, Time, refusal
from spatfall.core.times import Period
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.settings import HydroSettings
from spatfall.hydro.settings.observations import ObservationSettings
from spatfall.particles.settings import ParticleSettings
from spatfall.pipeline.study.sections.cluster import ClusterSettings
from spatfall.pipeline.study.sections.decisions import DesignSettings, UncertaintySettings
from spatfall.pipeline.study.sections.experiments import ExperimentSettings, SensitivitySettings
from spatfall.population.projection.settings import PopulationSettings

FORMAT_VERSION = 1


class Study(Section):
    """A study runs the stages whose sections it has."""

    format: int = Field(FORMAT_VERSION, ge=1)
    """The version of the study format."""
    name: str
    """Results go to runs/NAME unless --out says otherwise."""
    title: str = ""
    """For the report."""
    assumptions: list[str] = []
    """What a reader must know was assumed. The report prints them."""
    seed: int = Field(0, ge=0)
    """The same seed gives the same result."""
    start: Time | None = None
    """Of the hydrodynamics, which need it. UTC unless it carries an offset."""
    end: Time | None = None
    """Exclusive."""
    hydro: HydroSettings | None = None
    """Oysters can do without it, on given water and connectivity."""
    observations: ObservationSettings | None = None
    reefs: ReefSettings | None = None
    particles: ParticleSettings | None = None
    population: PopulationSettings | None = None
    uncertainty: UncertaintySettings | None = Field(
        default_factory=lambda given: UncertaintySettings() if given.get("population") else None
    )
    """A study of oysters has this unless it says `false`."""
    design: DesignSettings | None = None
    experiment: ExperimentSettings | None = None
    sensitivity: SensitivitySettings | None = None
    cluster: ClusterSettings = ClusterSettings()
    _folder: Path = PrivateAttr(Path())

    def model_post_init(self, context: Any) -> None:
        self._folder = Path((context or {}).get("folder", ".")).resolve()

    def changed(self, changes: Mapping[str, Any]) -> "Study":
        """A checked copy with other values at some dotted keys, such as {"seed": 2}."""
        return changed(self, changes, self._folder)

    @property
    def period(self) -> Period:
        assert self.start and self.end
        return Period(self.start, self.end)

    @field_validator("format")
    @classmethod
    def _known_format(cls, version: int) -> int:
        if version > FORMAT_VERSION:
            raise ValueError(f"this spatfall reads formats up to {FORMAT_VERSION}. Upgrade it")
        return version

    @field_validator("name")
    @classmethod
    def _fits_a_folder(cls, name: str) -> str:
        if not name.strip(". ") or any(letter in name for letter in '/\\:*?"<>|'):
            raise ValueError(f"'{name}' cannot name a folder. Use letters, digits, - and _")
        return name

    @field_validator(
        "hydro",
        "observations",
        "reefs",
        "particles",
        "population",
        "uncertainty",
        "design",
        "experiment",
        "sensitivity",
        mode="before",
    )
    @classmethod
    def _not_left_blank(cls, section: object) -> object:
        if section is None:
            raise ValueError("is empty. Fill it in, write {} for its defaults, or remove it")
        return section

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.hydro:
            self._check_with_water(self.hydro)
        else:
            self._check_oysters_alone()
        if self.population and self.particles:
            if self.population.connectivity:
                raise refusal("population.connectivity", "the larvae give this. Remove one of them")
        elif self.population and not self.population.connectivity:
            remedy = "Add a particles section, or population.connectivity"
            raise refusal("population", f"oysters need larvae. {remedy}")
        for key in ("uncertainty", "design"):
            if getattr(self, key) and not self.population:
                raise refusal(key, "is about oysters. Add a population section")
        if self.design and self.population:
            self.design.check_fits(self.population.years)
        if self.sensitivity:
            self.sensitivity.check_outputs(bool(self.particles), bool(self.population))
        return self

    def _check_oysters_alone(self) -> None:
        if self.observations or self.particles or not self.population:
            raise refusal("hydro", "this is missing. Add it")
        for key in ("start", "end"):
            if getattr(self, key):
                remedy = "Remove it; population.water.first_year and last_year choose the years"
                raise refusal(key, f"has no effect without hydro. {remedy}")
        if bool(self.reefs) == bool(self.population.reef_areas_m2):
            remedy = "Give either a reefs section or population.reef_areas_m2"
            raise refusal("population", f"oysters need one list of reefs. {remedy}")
        if self.reefs and "outside_mesh" in self.reefs.model_fields_set:
            raise refusal("reefs.outside_mesh", "has no effect without a mesh. Remove it")

    def _check_with_water(self, hydro: HydroSettings) -> None:
        if not self.start or not self.end:
            raise refusal("end" if self.start else "start", "this is missing. Add it")
        if self.end <= self.start:
            raise refusal("end", "must come after start. Change one of them")
        if misfit := hydro.misfit(self.period):
            raise refusal(misfit[0], f"{misfit[1]}. Change it, or hydro.time_step_s")
        if self.observations and not hydro.output.stations:
            raise refusal("observations", "no station is recorded. Add hydro.output.stations")
        if self.particles and not self.reefs:
            raise refusal("particles", "larvae need reefs. Add a reefs section")
        if not self.population:
            return
        if self.population.reef_areas_m2 or not self.reefs:
            remedy = "Give a reefs section, and no population.reef_areas_m2"
            raise refusal("population", f"reefs on a mesh need outlines. {remedy}")
        if self.population.water.at_reefs:
            remedy = "Give stations, which are interpolated to the reefs"
            raise refusal("population.water.at_reefs", f"is for a study without hydro. {remedy}")
