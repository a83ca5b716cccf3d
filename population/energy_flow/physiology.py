"""One oyster's day, by the equations of Powell et al. (1994).

Weights are of ash-free dry flesh. Compiled code is given each section of the settings as a record
with the same names. The formulae of filtration, which other models share, are in `reef.filtration`.
"""

import math

from spatfall.core.compiled.jit import formula
from spatfall.population.energy_flow.settings import (
    Crowding,
    Filtration,
    Reproduction,
    Respiration,
)
from spatfall.population.reef import filtration

_JUNE = 6

_size_term = formula(filtration.size_term)
_filtration_ml_per_min = formula(filtration.filtration_ml_per_min)
_log10_load = formula(filtration.log10_load)
_turbidity_factor = formula(filtration.turbidity_factor)
salinity_factor = formula(filtration.salinity_factor)


@formula
def filtration_ml_per_min(weight_g: float, temperature_c: float, coefficients: Filtration) -> float:
    """Return the filtration rate in clear, salt water: equations 4 and 5."""
    return _filtration_ml_per_min(_size_term(weight_g, coefficients), temperature_c, coefficients)


@formula
def turbidity_factor(particles_mg_l: float, coefficients: Filtration) -> float:
    """Return the share of filtration left in turbid water: equations 7 and 8."""
    return _turbidity_factor(_log10_load(particles_mg_l, coefficients), coefficients)


@formula
def crowding_loss(filtered_ml_per_h_m2: float, coefficients: Crowding) -> float:
    """Return the share of the food that neighbours take first: equation 9 (Lund 1957)."""
    if coefficients.most_loss == 0:
        return 0.0
    decay = math.exp(-coefficients.rate_h_m2_per_ml * filtered_ml_per_h_m2)
    return coefficients.most_loss / (
        (coefficients.most_loss / coefficients.least_loss - 1) * decay + 1
    )


@formula
def respiration_ul_per_h(weight_g: float, temperature_c: float, coefficients: Respiration) -> float:
    """Return the oxygen that a whole oyster uses: equation 10 (Dame 1972)."""
    at_one_gram = coefficients.at_0c_ul_per_h + coefficients.per_degree_ul_per_h * temperature_c
    return max(at_one_gram, 0.0) * weight_g**coefficients.weight_exponent


@formula
def freshness_factor(salinity: float, temperature_c: float, coefficients: Respiration) -> float:
    """Return the factor on respiration in fresher water.

    This is equations 11 and 12 (Shumway and Koehn 1982).
    """
    if temperature_c < coefficients.warm_from_c:
        ratio = coefficients.cool_ratio_at_0c + coefficients.cool_ratio_per_degree * temperature_c
    else:
        ratio = coefficients.warm_ratio_at_0c + coefficients.warm_ratio_per_degree * temperature_c
    freshness = (coefficients.salt_salinity - salinity) / (
        coefficients.salt_salinity - coefficients.fresh_salinity
    )
    return 1 + (ratio - 1) * min(max(freshness, 0.0), 1.0)


@formula
def gonad_share(temperature_c: float, month: int, coefficients: Reproduction) -> float:
    """Return the share of an adult's net production that goes to gonad.

    This is equations 13 and 14 (Soniat and Ray 1985), which may not hold north of Delaware Bay.
    """
    if month <= _JUNE:
        share = (
            coefficients.spring_share_at_0c + coefficients.spring_share_per_degree * temperature_c
        )
    else:
        share = (
            coefficients.autumn_share_at_0c + coefficients.autumn_share_per_degree * temperature_c
        )
    return min(max(share, 0.0), 1.0)


@formula
def female_share(length_mm: float, coefficients: Reproduction) -> float:
    """Return the share of females, from the females per male of equation 16 (Kennedy 1982)."""
    ratio = max(
        coefficients.females_per_male_at_0mm + coefficients.females_per_male_per_mm * length_mm, 0.0
    )
    return ratio / (1 + ratio)


@formula
def eggs(female_gonad_cal: float, coefficients: Reproduction) -> float:
    """Return the number of eggs that the females' gonad makes: equation 17."""
    return female_gonad_cal / coefficients.egg_cal_per_g / (coefficients.egg_ng * 1e-9)
