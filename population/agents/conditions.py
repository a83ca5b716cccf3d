"""What each day's water does to oysters: their food, their risk of death, their fecundity."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.agents.settings import AgentSettings, Steps

STAGES = ("spat", "adult")


class Conditions(NamedTuple):
    energy: Floats
    """(reef, stage, day): the energy gained."""
    death: Floats
    """(reef, stage, day): the chance of dying."""
    fecundity: Floats
    """(reef, day): min(Eᵢ) of Kjelland et al. (2015), equation 4."""
    filtering: Floats
    """(reef, day): the cubic metres that an oyster filters, but for its size."""


def step_response(steps: Steps, water: Floats) -> Floats:
    """The function's value on each (day, reef), with its prolonged values after long exposure."""
    band = np.searchsorted(steps.edges, water, side="right")
    if steps.prolonged is None:
        return np.array(steps.values)[band]
    day = np.arange(len(band))[:, None]
    entered = np.maximum.accumulate(day * (band != np.roll(band, 1, axis=0)), axis=0)
    exposed = day - entered + 1 >= steps.days
    return np.where(exposed, np.array(steps.prolonged)[band], np.array(steps.values)[band])


def conditions(settings: AgentSettings, water: Mapping[str, Floats]) -> Conditions:
    """`water` maps salinity and temperature, and perhaps tss and oxygen, to (day, reef)."""
    water = {name: values for name, values in water.items() if name != "chlorophyll"}
    shape = (*water["salinity"].shape, len(STAGES))
    energy, survival = np.full(shape, float(settings.energy_gain)), np.ones(shape)
    for name, values in water.items():
        for index, stage in enumerate(STAGES):
            energy[..., index] *= step_response(
                getattr(settings.feeding, f"{stage}_{name}"), values
            )
            risk = step_response(getattr(settings.mortality, f"{stage}_{name}"), values)
            survival[..., index] *= 1 - np.minimum(settings.mortality.scale * risk, 1)

    spawning = settings.spawning
    effects: list[np.ndarray] = [np.interp(water["salinity"], spawning.salinity_ramp, (0, 1))]
    effects += [
        step_response(getattr(spawning, name), water[name]) for name in water if name != "salinity"
    ]
    by_day = (energy, 1 - survival, np.min(effects, axis=0), filtering_m3(water))
    return Conditions(*(np.ascontiguousarray(np.moveaxis(each, 0, -1), float) for each in by_day))


def filtering_m3(water: Mapping[str, Floats]) -> Floats:
    """Powell et al. (1994), equations 4, 6 and 8. It is an output, and does not feed the agents."""
    ml_per_minute = np.maximum(water["temperature"], 0) ** 0.95 / 2.95
    ml_per_minute = ml_per_minute * np.interp(water["salinity"], (3.5, 7.5), (0, 1))
    if "tss" in water:
        solids_g_l = np.maximum(water["tss"], 1e-6) / 1000
        ml_per_minute *= np.clip(1 - 0.01 * (np.log10(solids_g_l) + 3.38) / 0.0418, 0, 1)
    return ml_per_minute * 1440 / 1e6
