"""The shell budget's four profiles as the portal keeps them, and those that it comes with."""

from typing import Any

from spatfall.core.settings.section import Section
from spatfall.population.shell_budget import (
    CultchProfile,
    FishingProfile,
    GrowthProfile,
    MortalityProfile,
)
from spatfall.portal.models import Profile

SETTINGS: dict[str, type[Section]] = {
    "growth": GrowthProfile,
    "mortality": MortalityProfile,
    "cultch": CultchProfile,
    "fishing": FishingProfile,
}

_TABLE_8 = "Cooper (2013), Table 8. Assumed anywhere but Louisiana."
_SHELL = "Loss from Soniat et al. (2012), Table 3; bulk from Cooper (2013), Table 8."
_WAY = "October to April, after Soniat et al. (2012)."
_BUILT_IN: list[tuple[str, str, str, dict[str, Any]]] = [
    ("growth", "Louisiana growth", _TABLE_8, {}),
    ("mortality", "Louisiana mortality", _TABLE_8, {}),
    ("cultch", "As surveyed", _SHELL, {}),
    (
        "cultch",
        "Sound reef where not weighed",
        f"5,000 g/m² of shell is assumed, as by Soniat et al. (2012). {_SHELL}",
        {"estimate_g_m2": 5000},
    ),
    ("fishing", "Sack oysters", _WAY, {"mode": "sack"}),
    ("fishing", "Seed with its cultch", _WAY, {"mode": "seed"}),
    ("fishing", "Everything alike", _WAY, {"mode": "wholesale"}),
    (
        "fishing",
        "Sack, and some seed",
        f"{_WAY} Seed and cultch go at 0.07 of the sack oysters' rate, the mean of their runs.",
        {"mode": "sack-and-seed", "seed_ratio": 0.07},
    ),
]


def with_defaults(kind: str, values: dict[str, Any]) -> dict[str, Any]:
    """Validate a profile's values and write them all out, so that no later default changes it."""
    return SETTINGS[kind].model_validate(values).model_dump(mode="json")


def add_built_in() -> None:
    """Add any built-in profiles that are missing. The first of each kind is the default."""
    for kind, name, source, values in _BUILT_IN:
        rest = {"source": source, "values": with_defaults(kind, values), "is_published": True}
        Profile.objects.get_or_create(owner=None, kind=kind, name=name, defaults=rest)
