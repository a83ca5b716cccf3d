"""Larvae that swim by their age: North et al. (2008), as the LTRANS v.2b guide and code give them.

Every 30 s a larva chooses up or down, and a speed up to its top. Those choices amount to a mean
speed and a diffusivity, which hold at any time step. A depth mean has no halocline to cue them.
"""

from spatfall.core.compiled.jit import formula
from spatfall.particles.tracker.larva import Larva

BED_LAYER_M = 1.0
_SLOWEST_MM_S, _FASTEST_MM_S = 0.5, 3.0
_FIRST_SWIM_DAY = 0.5
_DECISION_S = 30.0


def virginica(larva: Larva) -> float:
    """Return the upward speed in mm/s of North's C. virginica."""
    if larva.is_competent:
        return _pediveliger(larva)
    return _veliger(larva, _virginica_up_probability(larva))


def ariakensis(larva: Larva) -> float:
    """Return the upward speed in mm/s of North's C. ariakensis."""
    if larva.is_competent:
        return _pediveliger(larva)
    return _veliger(larva, _ariakensis_up_probability(larva))


def kjelland(larva: Larva) -> float:
    """Return the upward speed in mm/s of Kjelland et al.'s (2015) larvae.

    They matched North's larvae in mixed water without printing their rules. So these are North's C.
    virginica, with the guide's pediveliger, which dives at full speed.
    """
    if not larva.is_competent:
        return _veliger(larva, _virginica_up_probability(larva))
    is_low = larva.above_bed_m <= BED_LAYER_M
    larva.wander_m2_s = is_low * (0.001 * _FASTEST_MM_S) ** 2 * _DECISION_S / 2
    return 0.0 if is_low else -_FASTEST_MM_S


@formula
def _veliger(larva: Larva, up_probability: float) -> float:
    """Swim at random, at a top speed that grows linearly with age until competence."""
    if larva.age_days < _FIRST_SWIM_DAY:
        return 0.0
    grown = (larva.age_days - _FIRST_SWIM_DAY) / (larva.competent_day - _FIRST_SWIM_DAY)
    return _random_swimming(
        larva, up_probability, _SLOWEST_MM_S + (_FASTEST_MM_S - _SLOWEST_MM_S) * grown
    )


@formula
def _pediveliger(larva: Larva) -> float:
    """Swim at random at the full top speed: mostly down, until within the bed layer."""
    return _random_swimming(larva, 0.5 - 0.3 * (larva.above_bed_m > BED_LAYER_M), _FASTEST_MM_S)


@formula
def _random_swimming(larva: Larva, up_probability: float, top_mm_s: float) -> float:
    """Return the mean speed of random choices, and set the diffusivity that they amount to."""
    mean = (2 * up_probability - 1) * top_mm_s / 2
    larva.wander_m2_s = 1e-6 * (top_mm_s**2 / 3 - mean**2) * _DECISION_S / 2
    return mean


@formula
def _virginica_up_probability(larva: Larva) -> float:
    if larva.age_days < 1.5:
        return 0.9
    if larva.age_days < 5:
        return 0.51
    if larva.age_days <= 8 or larva.is_competent:
        return 0.5
    aged = (larva.age_days - 8) / (larva.competent_day - 8)
    return 0.5 - 0.017 * aged * (larva.above_bed_m >= BED_LAYER_M)


@formula
def _ariakensis_up_probability(larva: Larva) -> float:
    if larva.age_days < 1.5:
        return 0.9
    if 2 < larva.age_days < 3.5:
        return 0.3 + 0.195 * (larva.age_days - 2) / 1.5
    return 0.495
