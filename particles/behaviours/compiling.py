"""Any behaviour, compiled for the tracker: built in, from life stages, or from a user's file."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from math import inf
from typing import Any

from spatfall.core.compiled.jit import callback
from spatfall.core.errors import InputError
from spatfall.particles.behaviours import dekshenieks, life_stages, north
from spatfall.particles.behaviours.plugin import Plugin
from spatfall.particles.behaviours.settings import Behaviour
from spatfall.particles.tracker.larva import SENSES, Larva, signature


@dataclass(frozen=True)
class CompiledBehaviour:
    """A behaviour's compiled function, and what the tracker must know about it."""

    function: Any = None
    """The numba callback. Passive larvae have none, and so no height."""
    needs: set[str] = field(default_factory=set)
    """The names in SENSES that it cannot do without."""
    assumed: dict[str, float] = field(default_factory=dict)
    """The values that it assumes for senses that nothing gives."""
    decides_competence: bool = False
    """Whether it sets `is_competent`. Otherwise a larva's age decides."""
    settles_within_m: float = north.BED_LAYER_M
    has_mortality: bool = False
    grows: bool = False
    explain: Callable[[Larva], InputError] | None = None
    """The function that says why the behaviour failed on a larva."""


def compile_behaviour(behaviour: Behaviour) -> CompiledBehaviour:
    """Compile the behaviour that the settings choose."""
    if behaviour.file:
        plugin = Plugin(behaviour.file, behaviour.function, behaviour.constants)
        return CompiledBehaviour(
            callback(plugin.compiled(), plugin.signature, is_cached=False),
            plugin.reads & {*SENSES},
            decides_competence="is_competent" in plugin.sets,
            has_mortality="mortality_per_day" in plugin.sets,
            grows="size_um" in plugin.sets,
            explain=plugin.explain,
        )
    if behaviour.stages:
        return CompiledBehaviour(
            callback(life_stages.swim_function(behaviour.stages), signature(), is_cached=False),
            life_stages.needed_senses(behaviour.stages),
            decides_competence=any(stage.competent for stage in behaviour.stages),
            has_mortality=any(stage.mortality_per_day for stage in behaviour.stages),
        )
    return _built_in(str(behaviour.model))


@cache
def _built_in(model: str) -> CompiledBehaviour:
    if model == "passive":
        return CompiledBehaviour(settles_within_m=inf)
    if model == "kjelland":
        return CompiledBehaviour(callback(north.kjelland, signature()))
    if model == "dekshenieks":
        return CompiledBehaviour(
            callback(dekshenieks.swim, signature()),
            {"temperature", "salinity"},
            {"food_mg_l": 4.0, "tss": 0.0},
            decides_competence=True,
            grows=True,
            settles_within_m=inf,
        )
    species = north.virginica if model == "north" else north.ariakensis
    return CompiledBehaviour(callback(species, signature()), settles_within_m=inf)
