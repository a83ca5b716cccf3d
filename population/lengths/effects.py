"""Good and bad reefs and years: the random effects on spat, deaths and growth."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.lengths.settings import LengthsSettings

YEARLY_RATES = ("spat", "deaths")
"""The rates that have good and bad years."""
REEF_RATES = (*YEARLY_RATES, "growth")
"""The rates in which a fit lets reefs differ for good."""


class Effects(NamedTuple):
    """The logs of the factors on a replicate's rates."""

    of_years: Floats
    """The passing effects, (rate of `YEARLY_RATES`, year, reef)."""
    of_reefs: Floats
    """The lasting effects, (rate of `REEF_RATES`, reef)."""


def neighbour_correlation(places_m: Floats, neighbour_km: float) -> Floats:
    """Return the correlation of the neighbours' effect between reefs at `places_m`, (reef, 2)."""
    x, y = places_m.T
    return np.exp(-np.hypot(x[:, None] - x, y[:, None] - y) / (1000 * neighbour_km))


def neighbour_factor(places_m: Floats, neighbour_km: float) -> Floats:
    """Return a matrix that turns independent normal deviates into neighbours' effects."""
    if not np.ptp(places_m, axis=0).any():
        return np.ones((len(places_m), 1))
    return _cholesky(np.asarray(places_m, float).tobytes(), neighbour_km)


@lru_cache(maxsize=1)  # every draw has the same reefs
def _cholesky(places: bytes, neighbour_km: float) -> Floats:
    correlation = neighbour_correlation(np.frombuffer(places).reshape(-1, 2), neighbour_km)
    factor = np.linalg.cholesky(correlation + 1e-9 * np.eye(len(correlation)))
    factor.flags.writeable = False
    return factor


def lingering(shocks: Floats, persistence: float, before: Floats | None = None) -> Floats:
    """Turn independent years' effects, (rate, year, reef), into ones whose deaths linger.

    It is a first-order autoregression of the same variance, which goes on from the year `before`.
    """
    effects = shocks.copy()
    deaths = effects[YEARLY_RATES.index("deaths")]
    for year, shock in enumerate(deaths):
        if before is not None:
            deaths[year] = persistence * before + np.sqrt(1 - persistence**2) * shock
        before = deaths[year]
    return effects


def tempered(effects: Floats, bad_year_ratio: float) -> Floats:
    """Shorten the upper tail of drawn effects on deaths, in effects by (rate, year, reef)."""
    is_deaths = (np.array(YEARLY_RATES) == "deaths")[:, None, None]
    return np.where(is_deaths & (effects > 0), bad_year_ratio * effects, effects)


def draw_years(rates: LengthsSettings, neighbours: Floats, years: int, rng_key: int) -> Floats:
    """Draw independent years' effects, (rate, year, reef). Their median is 0.

    Each part has a stream of its own, so more years or reefs leave the shared effects as they were.
    """
    reefs, effects = len(neighbours), []
    for number, rate in enumerate(YEARLY_RATES):
        shared, near, local = (
            getattr(rates, f"{rate}_{scale}_sd")
            * np.random.default_rng([rng_key, number, part]).standard_normal((years, columns))
            for part, (scale, columns) in enumerate(
                [("year", 1), ("neighbour", neighbours.shape[1]), ("local", reefs)]
            )
        )
        effects.append(shared + near @ neighbours.T + local)
    return np.array(effects)
