"""What the model expects of some water, and what a reader of its results must know."""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import listing
from spatfall.population.lengths import responses
from spatfall.population.lengths.presets import PRESETS, UNFITTED, Preset
from spatfall.population.lengths.settings import LengthsSettings
from spatfall.population.reef.calendar import YEAR_DAYS
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.diagnosis import Diagnosis, Obstacle, format_range
from spatfall.population.reef.model import DailyWater

_FEWEST_SPAWNS = 0.05  # in a year
_MONTH_DAYS = 30
_MOSTLY_DRY = 0.4
_MARGIN = 1.0  # in salinity or °C, beyond a preset's water


def diagnose(settings: CommonSettings, water: DailyWater) -> Diagnosis:
    """Find where the oysters cannot spawn, and any water that the preset was not fitted in."""
    rates = settings.model_settings
    temperature, salinity = (
        water[name].reshape(-1, YEAR_DAYS, water[name].shape[1])
        for name in ("temperature", "salinity")
    )
    spawns, if_salty = np.empty((2, len(temperature), temperature.shape[2]))
    season = np.zeros(YEAR_DAYS)
    for year, warmth in enumerate(temperature):  # a year at a time, to spare memory
        by_warmth = responses.spawns_per_day(warmth, rates)
        spawns[year] = (by_warmth * responses.spawning_by_salinity(salinity[year])).sum(axis=0)
        if_salty[year] = by_warmth.sum(axis=0)
        season += by_warmth.mean(axis=1) / len(temperature)
    is_unsuited = if_salty < _FEWEST_SPAWNS
    is_cold = is_unsuited & (temperature.mean(axis=1) < rates.spawning_temperature_c)
    obstacles = [
        Obstacle(
            is_cold,
            f"the water stays well below the {rates.spawning_temperature_c:g} °C at which they do",
            "Check the temperature, or lower population.lengths.spawning_temperature_c.",
        ),
        Obstacle(is_unsuited & ~is_cold, "the water is too hot", "Check that it is in °C."),
        Obstacle(
            ~is_unsuited & (spawns < _FEWEST_SPAWNS),
            "the water is too fresh whenever it is warm",
            "Check the salinity.",
        ),
    ]
    return Diagnosis(
        spawning_days=season > max(0.25 * season.max(), _FEWEST_SPAWNS / YEAR_DAYS),
        season_remedy="change population.lengths.spawning_temperature_c",
        obstacles=[each for each in obstacles if each.where.any()],
        other_obstacle="Oysters under 30 mm have no eggs. Check population.stock.",
        deaths=_causes_of_death(rates, water),
        warnings=_beyond_preset(settings.preset, temperature, salinity),
    )


def notes(settings: CommonSettings) -> list[str]:
    """Return the notes on where the model's rates come from, and on a harvest left unstated."""
    found = ["The length-structured model starts from published and assumed rates."]
    if settings.preset != UNFITTED:
        preset = PRESETS[settings.preset]
        found = [
            f"The length-structured model starts from the {settings.preset} preset, in which "
            f"{len(preset.values)} settings were fitted to {preset.source}. The others are "
            "published or assumed: see population.lengths."
        ]
    if unstated := [
        name
        for name, each in settings.scenarios.items()
        if any(each.rotation) and not each.harvest.model_fields_set
    ]:
        found.append(
            f"The rotation of {listing(unstated)} has the default harvest, that of Kjelland et al. "
            "(2015), which takes oysters of every size and leaves a tenth of the spat. A fishery's "
            "is more like harvest: {share: 0.5, min_length_mm: 76}."
        )
    return found


def _causes_of_death(rates: LengthsSettings, water: DailyWater) -> str:
    """Write a sentence on each thing in this water that kills many oysters."""
    salinity, temperature = water["salinity"], water["temperature"]
    fresh, hot = rates.freshet_salinity + 2, rates.lethal_temperature_c - 8
    sentences = [
        f"The salinity is {format_range('salinity', salinity)}: below about {fresh:.2g} it kills "
        f"in summer, above {rates.dermo_salinity:.2g} it lets Dermo build, and above "
        f"{rates.drill_salinity:.2g} drills thrive."
    ]
    if temperature.max() > hot:
        sentences.append(f"The water reaches {temperature.max():.3g} °C, and heat kills.")
    if "oxygen" in water and (least := water["oxygen"].min()) < rates.lethal_oxygen_mg_l + 1:
        sentences.append(f"The oxygen falls to {least:.2g} mg/L, which kills in summer.")
    if "exposure" in water and (most := water["exposure"].mean(axis=0).max()) > _MOSTLY_DRY:
        sentences.append(f"A reef is out of the water {most:.0%} of the time, which kills.")
    return " ".join(sentences)


def _beyond_preset(name: str, temperature: Floats, salinity: Floats) -> list[str]:
    """Warn of water, (year, day, reef), that lies outside what a preset was fitted in."""
    if name == UNFITTED:
        return []
    months = temperature[:, : 12 * _MONTH_DAYS].reshape(len(temperature), 12, _MONTH_DAYS, -1)
    by_month = months.mean(axis=2)
    found = (salinity.mean(axis=1), by_month.max(axis=1), by_month.min(axis=1))
    if not (outside := _outside(PRESETS[name], *found)):
        return []
    remedy = "Fit the model to your own surveys"
    for other, preset in PRESETS.items():
        if not _outside(preset, *found):
            remedy = f"Set population.preset: {other}, or fit the model to your own surveys"
    return [
        f"The water lies outside what the {name} preset was fitted in: {'; '.join(outside)}. Its "
        f"rates are extrapolated there. {remedy}."
    ]


def _outside(preset: Preset, salinity: Floats, warmest_c: Floats, coldest_c: Floats) -> list[str]:
    measures = [
        ("a year's mean salinity", "salinity", salinity, preset.salinity),
        ("the warmest month", "temperature", warmest_c, preset.warmest_month_c),
        ("the coldest month", "temperature", coldest_c, preset.coldest_month_c),
    ]
    return [
        f"{words} is {format_range(variable, values[beyond])} in {beyond.mean():.0%} of the reefs' "
        f"years, against {format_range(variable, np.array([low, high]))}"
        for words, variable, values, (low, high) in measures
        if (beyond := (values < low - _MARGIN) | (values > high + _MARGIN)).any()
    ]
