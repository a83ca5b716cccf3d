"""The stages of the chain from water to oysters. `work` says what a stage must offer."""

from spatfall.particles.settings import ParticleSettings
from spatfall.pipeline.study.study import VARIANT_STAGES as VARIED  # noqa: F401
from spatfall.pipeline.study.study import stages_of  # noqa: F401


def larvae_folders(settings: ParticleSettings) -> dict[str, str]:
    """Return each behaviour's folder in the run folder, by label; the main behaviour's first."""
    others = {each.label: f"particles/compare/{each.label}" for each in settings.compare}
    return {settings.behaviour.label: "particles", **others}
