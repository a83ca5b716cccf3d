"""A scenario applied to particular reefs and years."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Flags, Floats
from spatfall.core.errors import InputError, about, listing, suggestion
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.scenarios import Action, Harvest, Scenario, Seed
from spatfall.population.reef.settings import ALL_REEFS


class Plan(NamedTuple):
    """All but the first two are by year and reef."""

    density_per_m2: Floats
    """By reef, at the start."""
    relief_deaths_per_year: Floats
    """By reef: an instantaneous rate."""
    spat_share: Floats
    older_share: Floats
    min_length_mm: Floats
    cultch_share: Floats
    is_shell_neutral: Flags
    planted_shell_kg_m2: Floats
    seedings: list[tuple[Seed, Flags]]


def plans(settings: PopulationSettings, reef_names: list[str]) -> dict[str, Plan]:
    return {
        name: plan(scenario, settings, reef_names, f"scenarios.{name}")
        for name, scenario in settings.scenarios.items()
    }


def plan(
    scenario: Scenario, settings: PopulationSettings, reef_names: list[str], key: str = "scenario"
) -> Plan:
    """`key` says where the scenario stands, for messages."""
    shape = (settings.years, len(reef_names))
    rules, planted, closed = np.zeros((*shape, 5)), np.zeros(shape), np.zeros(shape, bool)
    seedings = []
    with about(key):
        is_high = among(scenario.high_relief, reef_names, "high_relief")
        for turn, named in enumerate(scenario.rotation):
            in_turn = among(named, reef_names, "rotation")
            rules[turn :: len(scenario.rotation), in_turn] = _rule(scenario.harvest)
        for number, action in enumerate(scenario.actions):
            with about(f"actions.{number}"):
                acted = np.outer(
                    _years(action, settings.years), among(action.reefs, reef_names, "reefs")
                )
            closed |= acted & action.close
            planted += acted * (action.plant_shell_kg_m2 or 0)
            if action.harvest:
                rules[acted] = _rule(action.harvest)
            if action.plant_seed:
                seedings.append((action.plant_seed, acted))
    rules[closed] = 0

    stock, relief = settings.stock, settings.relief
    high = by_reef(stock.high_relief_per_m2, reef_names, "stock.high_relief_per_m2")
    low = by_reef(stock.low_relief_per_m2, reef_names, "stock.low_relief_per_m2")
    survival = np.where(is_high, relief.high_survival_per_year, relief.low_survival_per_year)
    spat, older, length_mm, cultch, neutral = np.moveaxis(rules, 2, 0)
    return Plan(
        np.where(is_high, high, low), -np.log(survival), spat, older, length_mm, cultch,
        neutral > 0, planted, seedings,
    )  # fmt: skip


def among(named: Collection[str], reef_names: list[str], key: str) -> Flags:
    known = {*reef_names, ALL_REEFS}
    for name in named:
        if name not in known:
            raise InputError(f"no reef is called '{name}'", suggestion(name, reef_names), key=key)
    return np.isin(reef_names, list(named)) | (ALL_REEFS in named)


def by_reef(given: Mapping[str, float], reef_names: list[str], key: str) -> Floats:
    if not (is_given := among(given, reef_names, key)).all():
        cause = f"has no value for reef {listing(np.array(reef_names)[~is_given])}"
        raise InputError(cause, f"Add them, or give '{ALL_REEFS}' for the rest.", key=key)
    return np.array([given.get(name, given.get(ALL_REEFS)) for name in reef_names], dtype=float)


def without_reefs(settings: PopulationSettings, gone: Collection[str]) -> PopulationSettings:
    def kept(names: list[str]) -> list[str]:
        return [name for name in names if name not in gone]

    def trimmed(section: str, *keys: str) -> object:
        whole = getattr(settings, section)
        return whole.model_copy(
            update={
                key: {name: each for name, each in getattr(whole, key).items() if name not in gone}
                for key in keys
            }
        )

    def pruned(scenario: Scenario) -> Scenario:
        actions = [each.model_copy(update={"reefs": kept(each.reefs)}) for each in scenario.actions]
        reefs = {"high_relief": kept(scenario.high_relief), "actions": actions}
        return scenario.model_copy(update=reefs | {"rotation": [*map(kept, scenario.rotation)]})

    return settings.model_copy(
        update={
            "scenarios": {name: pruned(each) for name, each in settings.scenarios.items()},
            "stock": trimmed("stock", "high_relief_per_m2", "low_relief_per_m2"),
            "shell": trimmed("shell", "cultch_kg_m2"),
            "recruitment": trimmed("recruitment", "outside_spat_per_m2"),
        }
    )


def _rule(harvest: Harvest) -> tuple[float, ...]:
    return (*harvest.shares, harvest.min_length_mm, harvest.cultch_share, harvest.shell_neutral)


def _years(action: Action, length: int) -> Flags:
    chosen = np.full(length, action.years is None)
    for year in action.years or ():
        if year > length:
            cause = f"year {year} is beyond the projection's {length}"
            raise InputError(cause, "Count years from 1, or raise population.years.", key="years")
        chosen[year - 1 :: action.every_years or length] = True
    return chosen
