"""The unknowns of a fit, and what is believed of them before the surveys.

Settings that all reefs share are standard normal deviates, which a `Prior` turns into values. The
rest are effects on each unit: lasting ones, those on its first survey, and those of each year.
"""

import math
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths.effects import REEF_RATES, YEARLY_RATES
from spatfall.population.lengths.presets import PRIOR_LOG_SD
from spatfall.population.lengths.settings import LengthsSettings

LASTING = (*REEF_RATES, "spat_seen")
"""The lasting effects of a unit. The last is on the spat that its surveys report, over those that
the older oysters imply: spat are easily missed, and an assessment may credit them to planting."""
REEF_SDS = {
    "spat_reef_sd": 0.7,
    "deaths_reef_sd": 0.3,
    "growth_reef_sd": 0.15,
    "spat_seen_reef_sd": 0.2,
}
"""How far the logs of reefs' rates are expected to differ for good. Assumed."""
VISIT_SD = 0.2
"""The expected error of a visit beyond its stated one, on the scale of logs. Assumed."""
PRIOR_WEIGHT = 3
"""The number of observations that the expected value of a variance is worth."""

_NEEDS = {"box_half_life_days": "boxes", "tow_catchability": "tow", "bushel_catchability": "bushel"}
_JITTER = 1e-6


class Prior(NamedTuple):
    """A setting that all reefs share, and that the fit estimates."""

    name: str
    """The setting's key in the study."""
    value: Callable[[float], float]
    """The setting's value at a standard normal deviate."""
    changes: Callable[[float], dict[str, Any]]
    """The settings that a value stands for, by their dotted keys under `population`."""


DEATHS_TREND = Prior("deaths_trend_per_year", lambda deviate: 0.04 * deviate, lambda value: {})
"""The drift in ln(mortality rate) through the fitted years, as when oysters grow resistant to a
disease. The rates are those of the last fitted year, and stay so. It is the first of the priors."""


def own_priors(rates: LengthsSettings, held: Collection[str], seen: Collection[str]) -> list[Prior]:
    """Return the priors of the model's rates, but for those `held` or not bearing on `seen`.

    `seen` holds the kinds and the gears of the observations.
    """

    def lognormal(key: str) -> Prior:
        median, log_sd = getattr(rates, key), PRIOR_LOG_SD[key]
        return Prior(
            f"population.lengths.{key}",
            lambda deviate: median * math.exp(log_sd * deviate),
            lambda value: {f"lengths.{key}": value},
        )

    return [
        lognormal(key)
        for key in PRIOR_LOG_SD
        if key not in held and getattr(rates, key) and _NEEDS.get(key, "live") in seen
    ]


class Layout(NamedTuple):
    """The order of the unknowns in a vector: the shared ones, then blocks of one for each unit."""

    shared: int
    units: int
    start_blocks: int
    years: int

    @property
    def first_year_block(self) -> int:
        """The number of blocks before those of the years, which go by year and then by rate."""
        return len(LASTING) + self.start_blocks

    @property
    def blocks(self) -> int:
        """The number of blocks."""
        return self.first_year_block + len(YEARLY_RATES) * self.years

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return self.shared + self.blocks * self.units

    def block(self, number: int) -> slice:
        """Return the place of a block in the vector."""
        return slice(self.shared + number * self.units, self.shared + (number + 1) * self.units)

    def split(self, unknowns: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the shared deviates; and the lasting, starting and yearly effects, by unit."""
        blocks = unknowns[self.shared :].reshape(-1, self.units)
        lasting, starting, yearly = np.split(blocks, [len(LASTING), self.first_year_block])
        by_rate = yearly.reshape(-1, len(YEARLY_RATES), self.units).transpose(1, 0, 2)
        return unknowns[: self.shared], lasting, starting, by_rate


class EffectsPrior(NamedTuple):
    """The covariance of each block of effects: a sum of patterns, each with a variance."""

    layout: Layout
    start_sd: Floats
    """The doubt in each unit's first survey, (block, unit)."""
    neighbours: Floats
    """The correlation of the neighbours' effect between units."""

    def patterns(self, block: int) -> dict[str, Floats]:
        """Return a block's patterns by the name of their standard deviation. A start has none."""
        apart = np.eye(self.layout.units)
        if block < len(LASTING):
            return {f"{LASTING[block]}_reef_sd": apart}
        if block < self.layout.first_year_block:
            return {}
        rate = YEARLY_RATES[(block - self.layout.first_year_block) % len(YEARLY_RATES)]
        patterns = {"year": np.ones_like(apart), "neighbour": self.neighbours, "local": apart}
        return {f"{rate}_{scale}_sd": pattern for scale, pattern in patterns.items()}

    def covariance(self, block: int, variances: dict[str, float]) -> Floats:
        """Return a block's covariance between the units."""
        if not (patterns := self.patterns(block)):
            return np.diag(self.start_sd[block - len(LASTING)] ** 2)
        jitter = _JITTER * np.eye(self.layout.units)
        return sum((variances[name] * pattern for name, pattern in patterns.items()), jitter)

    def draw(
        self, blocks: range, variances: dict[str, float], random: np.random.Generator
    ) -> Floats:
        """Draw the effects of some blocks, as one vector. They may lie beyond the layout."""
        factors = (np.linalg.cholesky(self.covariance(block, variances)) for block in blocks)
        return np.ravel([factor @ random.standard_normal(len(factor)) for factor in factors])
