"""One oyster's day, by the equations of Powell et al. (1994).

Weights are of ash-free dry flesh. Compiled code is given each section of the settings as a record
with the same names.
"""

import math

from spatfall.core.compiled.jit import formula
from spatfall.population.energy_flow.settings import (
    Crowding,
    Filtration,
    Reproduction,
    Respiration,
)

_JUNE = 6


@formula
def filtration_ml_per_min(weight_g: float, temperature_c: float, given: Filtration) -> float:
    """Equations 4 and 5 (Doering and Oviatt 1986). None at or below 0 °C."""
    size = 10**given.size_log10 * weight_g**given.weight_exponent
    warmth = max(temperature_c, 0.0) ** given.temperature_exponent
    return size**given.size_exponent * warmth / given.divisor


@formula
def salinity_factor(salinity: float, given: Filtration) -> float:
    """Equation 6 (Loosanoff 1958): the share of filtration left in fresher water."""
    share = (salinity - given.least_salinity) / (given.full_salinity - given.least_salinity)
    return min(max(share, 0.0), 1.0)


@formula
def turbidity_factor(particles_mg_l: float, given: Filtration) -> float:
    """Equation 8 (Loosanoff and Tommers 1948), held between 0 and 1, which it leaves at 6.3 g/L."""
    load = max(particles_mg_l / given.clear_mg_l, 1.0)
    return max(1 - 0.01 * math.log10(load) / given.log10_load_per_percent, 0.0)


@formula
def crowding_loss(filtered_ml_per_h_m2: float, given: Crowding) -> float:
    """Equation 9 (Lund 1957): the share of the food that neighbours take first."""
    if given.most_loss == 0:
        return 0.0
    room = math.exp(-given.rate_h_m2_per_ml * filtered_ml_per_h_m2)
    return given.most_loss / ((given.most_loss / given.least_loss - 1) * room + 1)


@formula
def respiration_ul_per_h(weight_g: float, temperature_c: float, given: Respiration) -> float:
    """Equation 10 (Dame 1972), as oxygen for the whole oyster."""
    at_one_gram = given.at_0c_ul_per_h + given.per_degree_ul_per_h * temperature_c
    return max(at_one_gram, 0.0) * weight_g**given.weight_exponent


@formula
def freshness_factor(salinity: float, temperature_c: float, given: Respiration) -> float:
    """Equations 11 and 12 (Shumway and Koehn 1982): fresher water multiplies respiration."""
    if temperature_c < given.warm_from_c:
        ratio = given.cool_ratio_at_0c + given.cool_ratio_per_degree * temperature_c
    else:
        ratio = given.warm_ratio_at_0c + given.warm_ratio_per_degree * temperature_c
    freshness = (given.salt_salinity - salinity) / (given.salt_salinity - given.fresh_salinity)
    return 1 + (ratio - 1) * min(max(freshness, 0.0), 1.0)


@formula
def gonad_share(temperature_c: float, month: int, given: Reproduction) -> float:
    """Equations 13 and 14 (Soniat and Ray 1985). They may not hold north of Delaware Bay."""
    if month <= _JUNE:
        share = given.spring_share_at_0c + given.spring_share_per_degree * temperature_c
    else:
        share = given.autumn_share_at_0c + given.autumn_share_per_degree * temperature_c
    return min(max(share, 0.0), 1.0)


@formula
def female_share(length_mm: float, given: Reproduction) -> float:
    """From equation 16 (Kennedy 1982), which gives females per male."""
    ratio = max(given.females_per_male_at_0mm + given.females_per_male_per_mm * length_mm, 0.0)
    return ratio / (1 + ratio)


@formula
def eggs(female_gonad_cal: float, given: Reproduction) -> float:
    """Equation 17."""
    return female_gonad_cal / given.egg_cal_per_g / (given.egg_ng * 1e-9)
