"""A scenario laid out as arrays, for particular reefs and years."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Bools, Floats
from spatfall.core.errors import Faults, InputError, as_one_error, listing, suggestion, under_key
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.scenarios import Action, Harvest, Scenario, Seed
from spatfall.population.reef.settings import ALL_REEFS

_RULE_FIELDS = 5  # the length of what `_rule` returns


class Plan(NamedTuple):
    """A scenario as arrays. They are (year, reef) unless they say otherwise."""

    density_per_m2: Floats
    """The oysters at the start, (reef,)."""
    relief_deaths_per_year: Floats
    """The instantaneous mortality rate that the reef's relief adds, (reef,)."""
    spat_share: Floats
    older_share: Floats
    min_length_mm: Floats
    cultch_share: Floats
    is_shell_neutral: Bools
    planted_shell_kg_m2: Floats
    seedings: list[tuple[Seed, Bools]]
    """Each kind of seed, with where and when it is planted."""
    is_high_relief: Bools
    """Whether each reef has high relief, (reef,)."""
    is_managed: Bools
    """Where and when it has a harvest or a closure, which takes the place of the history's."""
    name: str = ""
    """The scenario's name in the study, if it has one."""


def plans(settings: PopulationSettings, reef_names: list[str]) -> dict[str, Plan]:
    """Lay out every scenario of the settings, by name."""
    laid_out = {}
    with Faults() as faults:
        for name, scenario in settings.scenarios.items():
            with faults.gathering():
                arrays = plan(scenario, settings, reef_names, f"scenarios.{name}")
                laid_out[name] = arrays._replace(name=name)
    return laid_out


def plan(
    scenario: Scenario, settings: PopulationSettings, reef_names: list[str], key: str = "scenario"
) -> Plan:
    """Lay out one scenario. `key` is its place in the study, for messages."""
    shape = (settings.years, len(reef_names))
    rules = np.zeros((*shape, _RULE_FIELDS))
    planted, closed, is_fished = np.zeros(shape), np.zeros(shape, bool), np.zeros(shape, bool)
    seedings = []
    stock, relief = settings.stock, settings.relief
    with Faults() as faults:
        with faults.gathering():
            is_high = reef_mask(scenario.high_relief, reef_names, f"{key}.high_relief")
        for turn, named in enumerate(scenario.rotation):
            with faults.gathering():
                in_turn = reef_mask(named, reef_names, f"{key}.rotation")
                rules[turn :: len(scenario.rotation), in_turn] = _rule(scenario.harvest)
                is_fished[turn :: len(scenario.rotation), in_turn] = True
        for number, action in enumerate(scenario.actions):
            with faults.gathering(), under_key(f"{key}.actions.{number}"):
                acted = action_mask(action, settings.years, reef_names)
                if action.close:
                    closed |= acted
                if action.plant_shell_kg_m2:
                    planted[acted] += action.plant_shell_kg_m2
                if action.harvest:
                    rules[acted], is_fished[acted] = _rule(action.harvest), True
                if action.plant_seed:
                    seedings.append((action.plant_seed, acted))
        with faults.gathering():
            high = values_by_reef(stock.high_relief_per_m2, reef_names, "stock.high_relief_per_m2")
        low = values_by_reef(stock.low_relief_per_m2, reef_names, "stock.low_relief_per_m2")
    rules[closed] = 0

    survival = np.where(is_high, relief.high_survival_per_year, relief.low_survival_per_year)
    spat, older, length_mm, cultch, neutral = np.moveaxis(rules, 2, 0)
    return Plan(
        np.where(is_high, high, low), -np.log(survival), spat, older, length_mm, cultch,
        neutral > 0, planted, seedings, is_high, is_fished | closed,
    )  # fmt: skip


def action_mask(action: Action, years: int, reef_names: list[str]) -> Bools:
    """Return where and when an action applies, (year, reef)."""
    with Faults() as faults:
        with faults.gathering():
            in_years = _years(action, years)
        on_reefs = reef_mask(action.reefs, reef_names, "reefs")
    return np.outer(in_years, on_reefs)


def reef_mask(named: Collection[str], reef_names: list[str], key: str) -> Bools:
    """Return whether each reef is among `named`, refusing a name that is no reef's."""
    known = {*reef_names, ALL_REEFS}
    if unknown := [name for name in named if name not in known]:
        raise as_one_error(
            InputError(f"no reef is called '{name}'", suggestion(name, reef_names), key=key)
            for name in unknown
        )
    return np.isin(reef_names, list(named)) | (ALL_REEFS in named)


def values_by_reef(values: Mapping[str, float], reef_names: list[str], key: str) -> Floats:
    """Return a setting's value for each reef, with that of `all` for those not named."""
    if not (has_value := reef_mask(values, reef_names, key)).all():
        cause = f"has no value for reef {listing(np.array(reef_names)[~has_value])}"
        raise InputError(cause, f"Add them, or give '{ALL_REEFS}' for the rest.", key=key)
    return np.array([values.get(name, values.get(ALL_REEFS)) for name in reef_names], dtype=float)


def without_reefs(settings: PopulationSettings, dropped: Collection[str]) -> PopulationSettings:
    """Return the settings with every mention of the `dropped` reefs removed."""

    def kept(names: list[str]) -> list[str]:
        return [name for name in names if name not in dropped]

    def without_values(section: str, *keys: str) -> object:
        original = getattr(settings, section)
        return original.model_copy(
            update={
                key: {
                    name: each
                    for name, each in getattr(original, key).items()
                    if name not in dropped
                }
                for key in keys
                if key in original.model_fields_set  # a default must not come to count as given
            }
        )

    def pruned(scenario: Scenario) -> Scenario:
        actions = [each.model_copy(update={"reefs": kept(each.reefs)}) for each in scenario.actions]
        reefs = {"high_relief": kept(scenario.high_relief), "actions": actions}
        return scenario.model_copy(update=reefs | {"rotation": [*map(kept, scenario.rotation)]})

    return settings.model_copy(
        update={
            "scenarios": {name: pruned(each) for name, each in settings.scenarios.items()},
            "stock": without_values("stock", "high_relief_per_m2", "low_relief_per_m2"),
            "shell": without_values("shell", "cultch_kg_m2"),
            "recruitment": without_values("recruitment", "outside_spat_per_m2"),
        }
    )


def _rule(harvest: Harvest) -> tuple[float, ...]:
    return (*harvest.shares, harvest.min_length_mm, harvest.cultch_share, harvest.shell_neutral)


def _years(action: Action, length: int) -> Bools:
    chosen = np.full(length, action.years is None)
    for year in action.years or ():
        if year > length:
            cause = f"year {year} is beyond the projection's {length}"
            raise InputError(cause, "Count years from 1, or raise population.years.", key="years")
        chosen[year - 1 :: action.every_years or length] = True
    return chosen
