"""The stages of the chain from water to oysters. `work` says what a stage must offer."""

from spatfall.particles.settings import ParticleSettings


def larvae_folders(settings: ParticleSettings) -> dict[str, str]:
    """Return each behaviour's folder in the run folder, by label; the main behaviour's first."""
    others = {each.label: f"particles/compare/{each.label}" for each in settings.compare}
    return {settings.behaviour.label: "particles", **others}
