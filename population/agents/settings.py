"""The agent model's parameters.

Values are from Kjelland et al. (2015) unless marked. Its supplement could not be had, so the
threshold tables are second-hand, from a third-party port (github.com/ifoxfoot/oyster_model at
f871f0a).
"""

from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, Share, refusal
from spatfall.population.reef.settings import Amount, DayOfYear


class Steps(Section):
    """A step function."""

    edges: list[float]
    """Where it steps, rising. A value on an edge belongs to the band above."""
    values: list[Amount]
    """One for each band: one more than the edges."""
    prolonged: list[Amount] | None = None
    """The values once the water has stayed in a band for `days`."""
    days: int = Field(7, ge=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(low >= high for low, high in pairwise(self.edges)):
            raise refusal("edges", "must rise. Sort them")
        for key in ("values", "prolonged"):
            if len(getattr(self, key) or self.values) != len(self.edges) + 1:
                raise refusal(key, f"needs {len(self.edges) + 1} numbers, one for each band")
        return self


def _steps(
    edges: list[float], values: list[float], prolonged: list[float] | None = None, days: int = 7
) -> Steps:
    return Steps(edges=edges, values=values, prolonged=prolonged, days=days)


class Feeding(Section):
    """The share of the full energy gain that each property of the water allows. From the port."""

    spat_salinity: Steps = _steps([12, 27], [0.9, 1, 0.5], [0.8, 1, 0.5])
    adult_salinity: Steps = _steps([12, 35], [0.95, 1, 0.5], [0.9, 1, 0.5])
    spat_temperature: Steps = _steps([5, 32], [0.95, 1, 0.5], [0.9, 1, 0.5])
    adult_temperature: Steps = _steps([5, 32], [0.95, 1, 0.75], [0.9, 1, 0.75])
    spat_tss: Steps = _steps([250, 500, 2000], [1, 0.9, 0.5, 0.25], [1, 0.8, 0.5, 0.1], 14)
    adult_tss: Steps = _steps([500, 1500, 3000], [1, 0.9, 0.5, 0.25], [1, 0.8, 0.5, 0.1], 14)
    spat_oxygen: Steps = _steps([0.5, 2.4], [0, 0.5, 1])
    adult_oxygen: Steps = _steps([0.5, 2.4], [0.25, 0.75, 1])


_HEAT_AND_COLD = _steps(
    [4, 10, 20, 32],
    [0.00125, 0.0005, 0.00125, 0.0055, 0.015],
    [0.0025, 0.0005, 0.00125, 0.01, 0.015],
)
_HYPOXIA = _steps([2.4, 4], [0.1, 0.0125, 0], [0.2, 0.0125, 0])


class Mortality(Section):
    """The daily chance of dying of each property of the water. From the port."""

    scale: Amount = 0.5
    """Multiplies every chance. Fitted, so that mid-Chesapeake water kills 0.0026 a day."""
    spat_salinity: Steps = _steps(
        [5, 10, 28, 35], [0.1, 0.005, 0.001, 0.01, 0.05], [0.2, 0.005, 0.001, 0.02, 0.05]
    )
    adult_salinity: Steps = _steps(
        [3, 10, 28, 35], [0.1, 0.002, 0.001, 0.002, 0.05], [0.2, 0.002, 0.001, 0.02, 0.05]
    )
    spat_temperature: Steps = _HEAT_AND_COLD
    adult_temperature: Steps = _HEAT_AND_COLD
    spat_tss: Steps = _steps(
        [250, 500, 1000, 1500, 3000],
        [0, 0.001, 0.002, 0.01, 0.02, 0.15],
        [0, 0.002, 0.005, 0.015, 0.1, 0.2],
        12,
    )
    adult_tss: Steps = _steps(
        [500, 1000, 2000, 3000, 3500],
        [0, 0.0005, 0.0005, 0.0005, 0.001, 0.1],
        [0, 0.001, 0.0015, 0.002, 0.0025, 0.15],
        12,
    )
    spat_oxygen: Steps = _HYPOXIA
    adult_oxygen: Steps = _HYPOXIA


class Spawning(Section):
    """Equations 3 to 5. The limits set by the water are from the port."""

    windows: list[tuple[DayOfYear, DayOfYear]] = [(203, 209), (212, 214)]
    """First and last days of the year. An agent spawns once in each."""
    spat_per_female: Amount = 3
    """Already net of larval deaths."""
    female_share: list[Share] = Field([0.5, 0.5, 0.75], min_length=1)
    """At ages 1, 2 and so on; the last holds for all older."""
    dense_from_per_m2: Amount = 200
    """The density of oysters aged 1 or more from which a reef is dense."""
    dense_factors: list[Amount] = Field([0.5, 1, 1.5, 2.25], min_length=1)
    """Table 2, by age as above."""
    sparse_factors: list[Amount] = Field([0.25, 0.5, 1, 1.5], min_length=1)
    """Likewise."""
    least_reserves: Amount = 1.2
    """The energy needed to spawn. Assumed: one day's expenditure."""
    salinity_ramp: tuple[float, float] = (8, 13.5)
    """Fecundity rises from none to full between these."""
    temperature: Steps = _steps([19, 32], [0, 1, 0])
    tss: Steps = _steps(
        [250, 300, 450, 500, 550, 1000, 1500], [1, 0.73, 0.5, 0.4, 0.31, 0.1, 0.03, 0]
    )
    oxygen: Steps = _steps([2.5], [0, 1])

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        days = [day for first, last in self.windows for day in (first - 0.5, last)]
        if days != sorted(days):
            raise refusal("windows", "must follow one another without overlap. Sort them")
        if self.salinity_ramp[0] >= self.salinity_ramp[1]:
            raise refusal("salinity_ramp", "must rise. Put the lower first")
        return self


class Growth(Section):
    """Shell growth, in proportion to the day's net energy."""

    mm_per_energy: Amount = 0.05
    """Fitted to the Chesapeake lengths of Coakley (2004), at ages 0 to 3."""
    by_length: Steps = _steps([37, 72, 120, 200, 300], [1.8, 0.7, 0.46, 0.2, 0.06, 0.01])
    """Multiplies growth, by length in mm. From the port."""
    variation: float = Field(0.15, ge=0, le=1)
    """The coefficient of variation of growth between oysters. Assumed."""
    classes: int = Field(15, ge=3, le=999)
    """The number of rates of growth that stand for that spread. More are smoother, and slower."""
    max_length_mm: float = Field(325, gt=0)

    @model_validator(mode="after")
    def _no_exposure(self) -> Self:
        if self.by_length.prolonged:
            raise refusal("by_length.prolonged", "has no effect on a length. Remove it")
        return self


class AgentSettings(Section):
    """The agents' biology."""

    oysters_per_agent: int = Field(100_000, ge=1)
    """This sets the spread between replicates, which is therefore no measure of uncertainty."""
    energy_gain: Amount = 2.8
    """A day, in the best water."""
    energy_use: Amount = 1.2
    """A day."""
    max_reserves: Amount = 8
    starvation_days: int = Field(8, ge=1)
    """So many days in a row without food kill."""
    max_age_years: int = Field(10, ge=2, le=100)
    growth: Growth = Growth()
    feeding: Feeding = Feeding()
    mortality: Mortality = Mortality()
    spawning: Spawning = Spawning()
