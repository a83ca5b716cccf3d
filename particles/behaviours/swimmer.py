"""Any behaviour, made ready for the tracker."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any

from spatfall.core.compiled.jit import callback
from spatfall.core.errors import InputError
from spatfall.particles.behaviours import dekshenieks, north, stages
from spatfall.particles.behaviours.plugin import Plugin
from spatfall.particles.behaviours.settings import Behaviour
from spatfall.particles.tracker.larva import SENSES, Larva, signature


@dataclass(frozen=True)
class Swimmer:
    code: Any = None
    """Compiled. A larva without any has no height."""
    needs: set[str] = field(default_factory=set)
    """Those of SENSES that it cannot do without."""
    assumes: dict[str, float] = field(default_factory=dict)
    """Values for those that it can."""
    decides_competence: bool = False
    """Otherwise its age does."""
    settles_within_m: float = north.BED_LAYER_M
    can_die: bool = False
    grows: bool = False
    explain: Callable[[Larva], InputError] | None = None
    """Says why the behaviour failed on a larva."""


def prepare(behaviour: Behaviour) -> Swimmer:
    if behaviour.file:
        plugin = Plugin(behaviour.file, behaviour.function, behaviour.constants)
        return Swimmer(
            callback(plugin.compiled(), plugin.signature, is_cached=False),
            plugin.reads & {*SENSES},
            decides_competence="is_competent" in plugin.sets,
            can_die="mortality_per_day" in plugin.sets,
            grows="size_um" in plugin.sets,
            explain=plugin.explain,
        )
    if behaviour.stages:
        return Swimmer(
            callback(stages.following(behaviour.stages), signature(), is_cached=False),
            stages.needs(behaviour.stages),
            decides_competence=any(stage.competent for stage in behaviour.stages),
            can_die=any(stage.mortality_per_day for stage in behaviour.stages),
        )
    return _published(str(behaviour.model))


@cache
def _published(model: str) -> Swimmer:
    if model == "passive":
        return Swimmer(settles_within_m=inf)
    if model == "kjelland":
        return Swimmer(callback(north.kjelland, signature()))
    if model == "dekshenieks":
        return Swimmer(
            callback(dekshenieks.swim, signature()),
            {"temperature", "salinity"},
            {"food_mg_l": 4.0, "tss": 0.0},
            decides_competence=True,
            grows=True,
            settles_within_m=inf,
        )
    species = north.virginica if model == "north" else north.ariakensis
    return Swimmer(callback(species, signature()), settles_within_m=inf)
