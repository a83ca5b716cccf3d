"""Ranges of settings: the one place where they are checked against a study and applied to it.

A range's key may join several settings with commas, which then move together.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import Faults, InputError, listing, suggestion
from spatfall.core.settings.changes import split_key
from spatfall.core.settings.section import Section
from spatfall.pipeline.study.fit_consistency import is_of_the_start
from spatfall.pipeline.study.keys import flattened
from spatfall.pipeline.study.sections.ranges import Range
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import in_variant
from spatfall.population.projection.models import MODELS
from spatfall.population.reef.declaration import AssumedRange

# These hold under every model, and each model declares more of its own.
_COMMON_ASSUMED_RANGES = {
    "stock.high_relief_per_m2": AssumedRange(1.25),
    "stock.low_relief_per_m2": AssumedRange(1.25),
    "shell.cultch_kg_m2": AssumedRange(2),
    "shell.half_life_years": AssumedRange(2),
    "shell.limits_settlement.spat_per_m2": AssumedRange(2),
    "dermo.deaths_per_day": AssumedRange(1.5, ceiling=0.999),
}


class RangeEffect(NamedTuple):
    """What moving from one end of a range to the other does to a study."""

    changes_anything: bool
    is_integer: bool
    """Whether a setting that it changes takes only whole numbers."""


def uncertainty_ranges(study: Study) -> dict[str, Range]:
    """Return the study's own uncertainty ranges, or else the assumed ones.

    None is assumed beside a posterior, whose rates hold only with the other settings as they are.
    """
    assert study.uncertainty is not None and study.population
    if study.uncertainty.ranges is not None:
        return study.uncertainty.ranges
    if study.fit and study.surveys:
        return {}
    population = study.population
    of_model = MODELS[population.model].assumed_ranges
    assumed = {f"{population.model}.{key}": each for key, each in of_model.items()}
    in_use, ranges = dict(flattened("population", population)), {}
    for key, (factor, ceiling) in (assumed | _COMMON_ASSUMED_RANGES).items():
        name = f"population.{key}"
        if name not in in_use or is_of_the_start(study, name) or _is_replaced(study, name):
            continue
        if largest := max(_numbers(own_value(study, name)), default=0):
            ranges[name] = Range(times=(1 / factor, max(1, min(factor, ceiling / largest))))
    return ranges


def own_value(study: Study, name: str) -> float | dict[str, float]:
    """Return the study's value at a dotted key: one number, or numbers by reef."""
    value: Any = study
    for part in split_key(name):
        if isinstance(value, list | tuple):
            value = {str(index): item for index, item in enumerate(value)}
        known = dict(value) if isinstance(value, Section | dict) else {}
        if part not in known:
            raise InputError(f"the study has no '{part}' to multiply", suggestion(part, known))
        value = known[part]
    if isinstance(value, Section) and value.model_fields_set == {"value"}:
        value = dict(value)["value"]  # a field or a series that is written as one number
    if not all(type(each) in (int, float) for each in _numbers(value)):
        parts = listing(numbers_within(value, name), 4) if isinstance(value, Section) else ""
        remedy = f"Name a number within it: {parts}." if parts else "Give [least, greatest]."
        raise InputError("this has no number to multiply", remedy)
    return value


def numbers_within(value: Any, name: str) -> list[str]:
    """Return the keys of the values, scales and offsets within the field or series at `name`."""
    return [
        key
        for key, each in flattened(name, value)
        if isinstance(each, int | float) and key.endswith((".value", ".scale", ".offset"))
    ]


def quantiles(span: Range, levels: Floats, is_integer: bool) -> Floats:
    """Return the values, or the factors, at `levels` from 0 to 1 of a range's distribution."""
    low, high = span.ends
    if span.times:
        return low * (high / low) ** levels
    if is_integer:
        return np.floor(low + (high + 1 - low) * levels)
    return low + (high - low) * levels


def changes_for(
    study: Study, ranges: Mapping[str, Range], values: Mapping[str, float]
) -> dict[str, Any]:
    """Return the changes to a study that put its ranges at `values`.

    Each value is the setting's own, or for a range of `times` a factor on it.
    """
    changes: dict[str, Any] = {}
    for names, value in values.items():
        if ranges[names].between:
            changes[names] = value
            continue
        for name in map(str.strip, names.split(",")):
            if isinstance(own := own_value(study, name), dict):
                changes[name] = {reef: value * each for reef, each in own.items()}
            else:
                changes[name] = value * own
    return changes


def range_effect(
    study: Study, names: str, span: Range, apply: Callable[[dict[str, Any]], Study]
) -> RangeEffect:
    """Compare the study at the two ends of a range, both of which must be valid.

    `apply` makes the changed study, and words any error for the section that has the range.
    """
    low, high = (
        dict(flattened("", apply(changes_for(study, {names: span}, {names: end}))))
        for end in span.ends
    )
    is_integer = any(type(value) is int and low.get(key) != value for key, value in high.items())
    changed = {key for key in low | high if low.get(key) != high.get(key)}
    changed = {key for key in changed if not _is_replaced(study, key.lstrip("."))}
    return RangeEffect(bool(changed - {".title"}), is_integer)  # a variant's title has its label


def check_ranges(study: Study, ranges: Mapping[str, Range], section_key: str) -> None:
    """Refuse every range that `check_range` refuses, together."""
    with Faults() as faults:
        for names, span in ranges.items():
            with faults.gathering():
                check_range(study, names, span, section_key)


def check_range(study: Study, names: str, span: Range, section_key: str) -> RangeEffect:
    """Refuse a range that is invalid at an end, has no effect, or multiplies whole numbers.

    `section_key` is where the study lists it, such as `uncertainty.ranges`.
    """
    key = f"{section_key}.{names}"
    with in_variant(names, key):
        effect = range_effect(study, names, span, study.changed)
    if not effect.changes_anything:
        raise no_effect_error(key)
    if effect.is_integer and span.times:
        raise InputError("is of whole numbers", "Give [least, greatest].", key=key)
    return effect


def no_effect_error(key: str) -> InputError:
    """Make the error for a range that changes no setting in effect, as of a model not chosen."""
    return InputError("has no effect: its setting is 0, or is not used", "Remove it.", key=key)


def _is_replaced(study: Study, name: str) -> bool:
    """Tell whether the study's model has its own way in place of the setting at a dotted key."""
    replaced = MODELS[study.population.model].replaces if study.population else ()
    return f"{name}.".startswith(tuple(f"population.{key}." for key in replaced))


def _numbers(value: Any) -> list[Any]:
    return list(value.values()) if isinstance(value, dict) else [value]
