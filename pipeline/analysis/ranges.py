"""The settings that are in doubt, and a study with other values of them."""

from collections.abc import Mapping
from typing import Any

from spatfall.core.errors import InputError, suggestion
from spatfall.core.settings.changes import dotted
from spatfall.core.settings.section import Section
from spatfall.pipeline.engine.fingerprint import flattened
from spatfall.pipeline.study.sections.decisions import Range
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant

# All assumed. Each is the factor by which the study's own value may be too high or too low.
_ASSUMED = {
    "agents.mortality.scale": 1.25,
    "agents.spawning.spat_per_female": 1.5,
    "agents.growth.mm_per_energy": 1.15,
    "energy_flow.mortality.yearly_share": 1.15,
    "energy_flow.recruits_per_egg": 3,
    "energy_flow.filtration.assimilation_efficiency": 1.1,
    "stock.high_relief_per_m2": 1.25,
    "stock.low_relief_per_m2": 1.25,
    "shell.cultch_kg_m2": 2,
    "shell.half_life_years": 2,
    "shell.limits_settlement.spat_per_m2": 2,
    "dermo.deaths_per_day": 1.5,
}
_CEILINGS = {
    "energy_flow.mortality.yearly_share": 0.999,
    "energy_flow.recruits_per_egg": 0.999e-3,
    "energy_flow.filtration.assimilation_efficiency": 0.999,
    "dermo.deaths_per_day": 0.999,
}


def ranges_of(study: Study) -> dict[str, Range]:
    """The study's own, or else the assumed ones of the settings that it uses."""
    assert study.uncertainty is not None
    if study.uncertainty.ranges is not None:
        return study.uncertainty.ranges
    used, ranges = dict(flattened("population", study.population)), {}
    for key, factor in _ASSUMED.items():
        name = f"population.{key}"
        if name in used and (most := max(_by_reef(own_value(study, name)).values(), default=0)):
            high = max(1, min(factor, _CEILINGS.get(key, float("inf")) / most))
            ranges[name] = Range(times=(1 / factor, high))
    return ranges


def own_value(study: Study, name: str) -> float | dict[str, float]:
    """One number, or numbers by reef."""
    value: Any = study
    for part in dotted(name):
        if isinstance(value, list | tuple):
            value = {str(at): item for at, item in enumerate(value)}
        known = dict(value) if isinstance(value, Section | dict) else {}
        if part not in known:
            raise InputError(f"the study has no '{part}' to multiply", suggestion(part, known))
        value = known[part]
    if not all(type(each) in (int, float) for each in _by_reef(value).values()):
        raise InputError("this has no number to multiply", "Give [least, greatest].")
    return value


def changes_for(
    study: Study, ranges: Mapping[str, Range], drawn: Mapping[str, float]
) -> dict[str, Any]:
    """`drawn` has a value for each range: the setting's, or a factor on it."""
    changes: dict[str, Any] = {}
    for names, value in drawn.items():
        for name in map(str.strip, names.split(",")):
            if ranges[names].between:
                changes[name] = value
            elif isinstance(own := own_value(study, name), dict):
                changes[name] = {reef: value * each for reef, each in own.items()}
            else:
                changes[name] = value * own
    return changes


def check_range(study: Study, names: str, span: Range) -> bool:
    """Both ends must be valid, and differ in effect. Gives whether it is of whole numbers."""
    key = f"uncertainty.ranges.{names}"
    with in_variant(names, key):
        low, high = (
            dict(flattened("", study.changed(changes_for(study, {names: span}, {names: end}))))
            for end in span.ends
        )
    if low == high:
        raise InputError("has no effect: its setting is 0, or is not used", "Remove it.", key=key)
    counts = any(type(high[name]) is int and low.get(name) != high[name] for name in high)
    if counts and span.times:
        raise InputError("is of whole numbers", "Give [least, greatest].", key=key)
    return counts


def _by_reef(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {"": value}
