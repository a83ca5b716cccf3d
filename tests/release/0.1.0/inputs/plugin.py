"""A behaviour that reads every field of a larva, sets every one it may, and has a constant."""

SPEED_MM_S = 2.0
NAMES = __name__, __file__


def cues(larva):
    """Each field at about the same weight, so that a change in any one moves the larvae."""
    time = larva.age_days / larva.competent_day + larva.step_s / 60 + larva.sun_height
    place = larva.depth_m / 4 + larva.above_bed_m / 2 - larva.below_surface_m / 3
    flow = 10 * larva.current_m_s + 5 * larva.tide_m_per_hour + larva.salinity_change_per_hour
    water = larva.salinity / 20 + larva.temperature / 25 + larva.tss / 10 + larva.oxygen / 8
    return time + place + flow + water + larva.food_mg_l + larva.chance + larva.nature


def swim(larva):
    larva.memory = 0.9 * larva.memory + 0.1 * cues(larva)
    larva.size_um += larva.step_s / 600
    larva.is_competent = larva.size_um > 250
    larva.wander_m2_s = 1e-4
    larva.mortality_per_day = 0.01 * abs(larva.memory)
    return SPEED_MM_S * (1 - larva.memory / 9)
