"""The settings and actions that a study gives and that can have no effect."""

from collections.abc import Iterator
from operator import attrgetter

import numpy as np

from spatfall.core.errors import listing
from spatfall.core.settings.section import Section
from spatfall.population.projection.management import Plan, action_mask, reef_mask, values_by_reef
from spatfall.population.projection.models import FORMAT_2_MODEL, MODELS
from spatfall.population.projection.settings import PopulationSettings, unused_models
from spatfall.population.reef.settings import ALL_REEFS

_BARE_KG_M2, _BARE_PER_M2 = 0.1, 1
_LIMIT_REMEDY = "Set population.shell.limits_settlement: {} to let the shell decide what settles."


def unused_settings(settings: PopulationSettings) -> list[str]:
    """Return a note for each group of settings that was changed and that no plan uses."""
    scenarios = settings.scenarios.values()
    actions = [action for scenario in scenarios for action in scenario.actions]
    plants = any(action.plant_shell_kg_m2 or action.plant_seed for action in actions)
    harvests = any(any(each.rotation) for each in scenarios) or any(a.harvest for a in actions)
    model, rates = MODELS[settings.model], settings.model_settings
    is_assumed = any(getattr(rates, key) is None for key in model.assumed_keys)
    reasons = {
        f"population.model is {settings.model}": (
            False,
            [*unused_models(settings), *([] if model.with_preset else ["preset"]), *model.replaces],
        ),
        f"{' and '.join(model.assumed_keys)} are given": (
            is_assumed,
            [f"{settings.model}.{key}" for key in model.assumption_keys],
        ),
        "no plan plants": (plants or settings.history, ["planting_day"]),
        "no plan harvests": (harvests or settings.history, ["harvest_day"]),
        "no plan has high_relief": (
            any(each.high_relief for each in scenarios),
            ["stock.high_relief_per_m2", "relief.high_survival_per_year"],
        ),
        "every plan has high_relief: all": (
            not all(ALL_REEFS in each.high_relief for each in scenarios),
            [*([] if is_assumed else ["stock.low_relief_per_m2"]), "relief.low_survival_per_year"],
        ),
        "no spat come from outside": (
            any(settings.recruitment.outside_spat_per_m2.values()),
            ["recruitment.outside_day"],
        ),
    }
    notes = [
        f"population.{key} is not used, since {reason}."
        for reason, (is_used, keys) in reasons.items()
        for key in keys
        if not is_used and _is_changed(settings, key) and key not in _misleading(settings)
    ]
    if beyond := (settings.year_order or [])[settings.years :]:
        notes.append(f"The projection ends before population.year_order reaches {listing(beyond)}.")
    return notes


def misleading_settings(settings: PopulationSettings) -> list[str]:
    """Warn of unused settings that a user would take to have shaped the result."""
    return [
        f"population.{key} is not used, since population.model is {settings.model}. {remedy}."
        for key, remedy in _misleading(settings).items()
    ]


def _misleading(settings: PopulationSettings) -> dict[str, str]:
    """Return a remedy by key, but for a section that only asks for what the model has anyway."""
    model, found = MODELS[settings.model], {}
    given = settings.model_fields_set
    if not model.with_preset and "preset" in given and "model" not in given:
        found["preset"] = f"Set population.model: {FORMAT_2_MODEL}, or remove it"
    for key, instead in model.replaces.items():
        value = attrgetter(key)(settings)
        is_own = not isinstance(value, Section) or value != type(value)()
        if instead and is_own and _is_changed(settings, key):
            found[key] = f"Remove it: {instead}"
    return found


def shell_warnings(
    settings: PopulationSettings, plans: dict[str, Plan], reef_names: list[str]
) -> list[str]:
    """Warn of planted shell that gains no spat, and of bare ground that takes them."""
    if "shell.limits_settlement" in MODELS[settings.model].replaces:
        return []
    limit, title, warnings = settings.shell.limits_settlement, MODELS[settings.model].title, []
    planted = {name: plan.planted_shell_kg_m2.max() for name, plan in plans.items()}
    planting = [name for name in plans if planted[name]]
    if planting and not (limit and limit.cultch_m2_kg):
        remedy = "Raise population.shell.limits_settlement.cultch_m2_kg from 0."
        warnings.append(
            f"The shell planted under {listing(planting)} (up to {max(planted.values()):g} kg/m²) "
            f"adds no oysters: as this study runs {title}, spat settle alike with cultch and "
            f"without, so planting shows only in the tonnes of shell. "
            f"{remedy if limit else _LIMIT_REMEDY}"
        )
    cultch_kg_m2 = values_by_reef(settings.shell.cultch_kg_m2, reef_names, "shell.cultch_kg_m2")
    fewest_per_m2 = np.min([plan.density_per_m2 for plan in plans.values()], axis=0)
    is_bare = (cultch_kg_m2 < _BARE_KG_M2) & (fewest_per_m2 < _BARE_PER_M2)
    if is_bare.any() and not limit:
        warnings.append(
            f"Reef {listing(np.array(reef_names)[is_bare])} starts as bare mud, without oysters or "
            f"cultch, yet takes every spat that reaches it. Real spat need shell. {_LIMIT_REMEDY}"
        )
    return warnings


def idle_actions(
    settings: PopulationSettings, plans: dict[str, Plan], reef_names: list[str]
) -> list[str]:
    """Warn of each part of a plan that is never carried out."""
    return [
        f"population.scenarios.{name}.{cause}"
        for name in plans
        for cause in _idle_parts(settings, name, reef_names)
    ]


def _idle_parts(settings: PopulationSettings, name: str, reef_names: list[str]) -> Iterator[str]:
    scenario, years = settings.scenarios[name], settings.years
    masks = [action_mask(action, years, reef_names) for action in scenario.actions]
    closed = np.zeros((years, len(reef_names)), bool)
    for action, acted in zip(scenario.actions, masks, strict=True):
        closed |= acted & action.close
    settled = closed.copy()  # where a closure or a later action has the last word
    for number, (action, acted) in reversed(
        [*enumerate(zip(scenario.actions, masks, strict=True))]
    ):
        if not acted.any():
            yield f"actions.{number} does nothing, since its reefs were dropped. Name others."
        elif action.harvest and settled[acted].all():
            yield (
                f"actions.{number}.harvest never takes place, since closures or later actions "
                "cover all its reefs and years. Remove one of them."
            )
        if action.harvest:
            settled |= acted

    in_rotation = np.zeros_like(closed)
    for turn, named in enumerate(scenario.rotation):
        in_rotation[turn :: len(scenario.rotation)] = reef_mask(named, reef_names, "rotation")
    if in_rotation.any() and settled[in_rotation].all():
        yield (
            "rotation never takes place, since closures or actions cover all its reefs and years. "
            "Remove one of them."
        )
    reached = {reef for turn in scenario.rotation[:years] for reef in turn}
    missed = [reef for turn in scenario.rotation[years:] for reef in turn if reef not in reached]
    if missed and ALL_REEFS not in reached:
        yield (
            f"rotation has {len(scenario.rotation)} turns, and the projection ends after {years}, "
            f"before that of reef {listing(dict.fromkeys(missed))}. Raise population.years."
        )


def _is_changed(section: Section, key: str) -> bool:
    name, _, rest = key.partition(".")
    if rest:
        return _is_changed(getattr(section, name), rest)
    return name in section.model_fields_set and not section.is_default(name)
