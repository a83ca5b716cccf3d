"""The stages, and what each depends on.

Each has a module here of the same name, imported only when it is needed, with:
    check(inputs) -> Estimate  refuse bad input before anything is computed
    job(inputs, work) -> Job   its tasks, and how their results become files in work.folder
"""

from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from spatfall.particles.settings import ParticleSettings
from spatfall.pipeline.study.study import Study

VARIED = ("hydro", "observations", "particles", "population")
"""The stages that a variant of the study has."""


class Stage(NamedTuple):
    name: str
    sections: tuple[str, ...]
    """Of the study."""
    after: tuple[str, ...]
    """The stages whose files it reads."""
    module_name: str
    output: str
    """Its folder or file in the run folder."""

    @property
    def module(self) -> ModuleType:
        return import_module(f"spatfall.pipeline.{self.module_name}")


STAGES = (
    Stage("hydro", ("start", "end", "hydro"), (), "stages.hydro", "hydro"),
    Stage("observations", ("observations",), ("hydro",), "stages.observations", "observations"),
    Stage(
        "particles",
        ("seed", "reefs", "particles"),
        ("hydro",),
        "stages.particles",
        "particles",
    ),
    Stage(
        "population",
        ("seed", "reefs", "population"),
        ("hydro", "particles"),
        "stages.population",
        "population",
    ),
    Stage(
        "uncertainty",
        ("seed", "reefs", "population", "uncertainty"),
        ("hydro", "particles"),
        "analysis.uncertainty.stage",
        "uncertainty",
    ),
    Stage(
        "design",
        ("seed", "reefs", "population", "design"),
        ("hydro", "particles"),
        "analysis.design.stage",
        "design",
    ),
    Stage(
        "sensitivity",
        ("seed", "reefs", "population", "sensitivity"),
        ("hydro", "particles"),
        "analysis.sensitivity.stage",
        "sensitivity",
    ),
    Stage(
        "experiment",
        ("experiment",),
        VARIED,
        "analysis.experiment",
        "experiment",
    ),
    Stage(
        "report",
        tuple(name for name in Study.model_fields if name != "cluster"),
        (*VARIED, "uncertainty", "design", "sensitivity", "experiment"),
        "report.stage",
        "report.html",
    ),
)


def stages_of(study: Study) -> list[Stage]:
    """The study's stages in order, with their dependencies as this study has them."""
    names = [stage.name for stage in STAGES if getattr(study, stage.name, True)]
    stages = [
        stage._replace(after=tuple(name for name in stage.after if name in names))
        for stage in STAGES
        if stage.name in names
    ]
    if (
        study.hydro and study.hydro.mesh and study.hydro.mesh.build
    ):  # the mesh is finer over the reefs
        stages[0] = stages[0]._replace(sections=(*stages[0].sections, "reefs"))
    return stages


def larvae_folders(settings: ParticleSettings) -> dict[str, str]:
    """Where in the run folder each behaviour's results are; the main one's first."""
    others = {each.label: f"particles/compare/{each.label}" for each in settings.compare}
    return {settings.behaviour.label: "particles", **others}
