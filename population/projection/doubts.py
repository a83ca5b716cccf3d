"""The doubts that the water, the matrix and the plans raise before any oyster is projected."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import xarray as xr

from spatfall.core.arrays import Bools
from spatfall.core.errors import listing
from spatfall.core.variables import VARIABLES
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.reef.calendar import YEAR_DAYS, OysterYear, format_day
from spatfall.population.reef.dermo import dermo_deaths_per_day
from spatfall.population.reef.diagnosis import Diagnosis, format_range, starts_in_summer
from spatfall.population.reef.model import DailyWater
from spatfall.population.reef.years import days_in_turn

_NOTABLE_JUMP = {"salinity": 4, "temperature": 4, "oxygen": 4, "tss": 100, "chlorophyll": 15}
_ANOTHER_SEASON_DAYS = 60
_AROUND_START_DAYS = 45


class WaterYears:
    """The distinct years of water that a projection uses, and what its model makes of them."""

    def __init__(self, settings: PopulationSettings, water: xr.Dataset, order: list[int]) -> None:
        """Take `water` by time and reef. `order` has the year of water for each projected year."""
        self.settings, self.order, self.years = settings, order, sorted(set(order))
        self.reef_names: list[str] = water["reef"].values.tolist()
        self._calendar = OysterYear(settings.year_start_month)
        self.daily: DailyWater = days_in_turn(water, self.years, self._calendar)
        diagnose = getattr(MODELS[settings.model].implementation(), "diagnose", None)
        self.diagnosis: Diagnosis | None = diagnose(settings, self.daily) if diagnose else None

    @property
    def barren(self) -> Bools:
        """Where the water or a setting rules out spawning, (year of `years`, reef)."""
        barren = np.zeros((len(self.years), len(self.reef_names)), bool)
        for obstacle in self.diagnosis.obstacles if self.diagnosis else ():
            barren |= obstacle.where
        return barren

    @property
    def starts_in_summer(self) -> bool:
        """Whether the oysters' year starts in the warm season, as a southern calendar year does."""
        by_year = self.daily["temperature"].reshape(len(self.years), YEAR_DAYS, -1)
        return starts_in_summer(by_year[:, np.r_[-_AROUND_START_DAYS:_AROUND_START_DAYS]], by_year)

    @property
    def spawns_by_calendar(self) -> bool:
        """Whether the model's spawning and ages go by the day of its year, and not the water."""
        return not MODELS[self.settings.model].follows_surveys

    def warnings(self, of_preset: bool = True) -> list[str]:
        """Warn of oysters that cannot spawn, and of water that jumps or that the model ignores.

        With `of_preset`, also of water that lies outside what the model's preset was fitted in.
        """
        model = MODELS[self.settings.model]
        is_heard = of_preset or not model.with_preset
        unused = {"chlorophyll"} - set(model.required_water)
        obstacles = self.diagnosis.obstacles if self.diagnosis else []
        return [
            *(
                f"{self.no_spawning(each.where)}: {each.cause}. {self._remedy(each.remedy)}"
                for each in obstacles
            ),
            *(self.diagnosis.warnings if self.diagnosis and is_heard else ()),
            *filter(None, map(self._jump, sorted({*self.daily} & {*_NOTABLE_JUMP} - unused))),
            *self._idle_dermo(),
        ]

    def no_spawning(self, where: Bools) -> str:
        """Write a clause on the years and reefs, (year of `years`, reef), without spawning."""
        if where.all():
            return "The oysters never spawn"
        years, names = np.array(self.years), np.array(self.reef_names)
        reefs_by_years: dict[str, list[str]] = {}
        for name, when in zip(names, where.T, strict=True):
            if when.any():
                words = "any year" if when.all() else f"the water of {listing(years[when], 6)}"
                reefs_by_years.setdefault(words, []).append(name)
        places = [
            f"on {'any reef' if len(reefs) == len(names) else f'reef {listing(reefs, 6)}'} in "
            f"{words}"
            for words, reefs in reefs_by_years.items()
        ]
        more = f"; and elsewhere, {where.sum()} of {where.size} reef-years in all"
        return f"The oysters do not spawn {'; '.join(places[:3])}{more if places[3:] else ''}"

    def season_warnings(self, release_days: Sequence[int]) -> list[str]:
        """Warn if most releases, as days from 1 January, are far from the season of spawning."""
        if not (self.diagnosis and self.diagnosis.spawning_days.any() and release_days):
            return []
        season = self._calendar.calendar_day(np.flatnonzero(self.diagnosis.spawning_days) + 1)
        apart = np.abs(np.subtract.outer(release_days, season))
        if np.median(np.minimum(apart, YEAR_DAYS - apart).min(axis=1)) <= _ANOTHER_SEASON_DAYS:
            return []
        remedy = f"Move particles.releases, or {self.diagnosis.season_remedy}."
        return [
            f"The larvae are released in another season ({_format_days(release_days)}) than the "
            f"oysters spawn in ({_format_days(season)}), so the spat are shared out by the "
            f"currents of the wrong months. {self._remedy(remedy)}"
        ]

    def _remedy(self, usual: str) -> str:
        """Return a fault's usual remedy, unless it may come of a year that starts in summer."""
        is_in_doubt = self.spawns_by_calendar and self.starts_in_summer
        return "Mend the start of the oysters' year first." if is_in_doubt else usual

    def _jump(self, name: str) -> str:
        """Describe the largest jump where a year follows one that is not the year before it."""
        by_year = self.daily[name].reshape(len(self.years), YEAR_DAYS, -1)
        seams = [pair for pair in dict.fromkeys(pairwise(self.order)) if pair[1] != pair[0] + 1]
        if not seams:
            return ""
        before = by_year[[self.years.index(first) for first, _ in seams], -1]
        after = by_year[[self.years.index(second) for _, second in seams], 0]
        usual = np.quantile(np.abs(np.diff(by_year, axis=1)), 0.99, axis=(0, 1))
        jumps = np.abs(after - before)
        jumps[jumps <= np.maximum(_NOTABLE_JUMP[name], 2 * usual)] = 0
        if not jumps.any():
            return ""
        at = np.unravel_index(jumps.argmax(), jumps.shape)
        (first, second), reef = seams[at[0]], self.reef_names[at[1]]
        night = "New Year" if self._calendar.start_month == 1 else self._calendar.first_day
        return (
            f"The reused water jumps at {night}: where the end of {first} is followed by the start "
            f"of {second}, the {VARIABLES[name].long_name} at reef {reef} goes overnight from "
            f"{before[at]:.3g} to {format_range(name, after[at])}. The oysters meet that each "
            "time. Give more years of water, or choose years that end as they begin with "
            "population.year_order. Modelled water needs a start that is near its usual state: set "
            "hydro.initial, or start some months earlier."
        )

    def _idle_dermo(self) -> list[str]:
        dermo, water = self.settings.dermo, self.daily
        if not dermo or "dermo" in MODELS[self.settings.model].replaces:
            return []
        if dermo_deaths_per_day(dermo, water["salinity"], water["temperature"]).any():
            return []
        return [
            "population.dermo kills no oyster, since the water is never both warm and salty enough "
            "for its curves. Check them, or remove it."
        ]


def matrix_warnings(probability: xr.DataArray) -> list[str]:
    """Warn if no larva settles, in any year or in all."""
    settles = probability.any(["source", "destination"])
    if settles.all():
        return []
    when = f"in {listing(settles['year'].values[~settles.values])}" if settles.any() else "ever"
    return [
        f"No spat from these reefs settle {when}: the connectivity matrix is all zeros. Check what "
        "became of the larvae, or the matrix that was given; spat from elsewhere can be added with "
        "population.recruitment.outside_spat_per_m2."
    ]


def _format_days(calendar_days: Sequence[int]) -> str:
    """Write the shortest stretch of the year, across New Year if need be, that holds some days."""
    days = np.unique(calendar_days)
    last = int(np.diff(days, append=days[0] + YEAR_DAYS).argmax())
    ends = days[(last + 1) % len(days)], days[last]
    return " to ".join(dict.fromkeys(map(format_day, ends)))
