"""A behaviour without code: the life stages in a study, as a table of rules."""

from collections.abc import Callable

import numpy as np

from spatfall.particles.behaviours.settings import CUES, Cue, LifeStage, Target
from spatfall.particles.tracker.larva import Larva

_SENSE_OF_CUE_PAIR = ("tide_m_per_hour", "sun_height", "salinity_change_per_hour")
_RULE = np.dtype(
    [
        ("from_day", "f8"),
        ("cues", "i8"),  # a bit for each that must hold
        ("least_change", "f8"),
        ("speed_mm_s", "f8"),
        ("depths", "f8"),  # the target lies this many depths above the bed,
        ("metres", "f8"),  # and this many metres
        ("mortality_per_day", "f8"),
        ("competent", "?"),
    ],
    align=True,
)


def needed_senses(stages: list[LifeStage]) -> set[str]:
    """Return the senses that these stages' cues rest on."""
    cues = {cue for stage in stages for response in stage.responses for cue in response.when}
    return {_SENSE_OF_CUE_PAIR[CUES.index(cue) // 2] for cue in cues}


def swim_function(stages: list[LifeStage]) -> Callable[[Larva], float]:
    """Return the behaviour that follows these stages.

    It takes the first rule that holds: the oldest stage first, and its responses before itself.
    """
    rows = [
        _rule(stage, target, cues)
        for stage in reversed(stages)
        for target, cues in [*((each, each.when) for each in stage.responses), (stage, [])]
    ]
    rules, decides_competence = np.array(rows, _RULE), any(stage.competent for stage in stages)

    def swim(larva: Larva) -> float:
        tide, sun, change = larva.tide_m_per_hour, larva.sun_height, larva.salinity_change_per_hour
        for rule in rules:
            # A bit for each of CUES that holds, in their order.
            holding = (tide > 0) + 2 * (tide < 0) + 4 * (sun > 0) + 8 * (sun <= 0)
            holding += 16 * (change >= rule.least_change) + 32 * (change <= -rule.least_change)
            if larva.age_days >= rule.from_day and holding & rule.cues == rule.cues:
                break
        larva.mortality_per_day = rule.mortality_per_day
        if decides_competence:
            larva.is_competent = rule.competent
        gap_mm = 1000 * (rule.depths * larva.depth_m + rule.metres - larva.above_bed_m)
        return min(max(gap_mm / larva.step_s, -rule.speed_mm_s), rule.speed_mm_s)

    return swim


def _rule(stage: LifeStage, target: Target, cues: list[Cue]) -> tuple[float, ...]:
    """Return the _RULE row of a stage, or of one of its responses."""
    position = target if target.has_position else stage
    speed = stage.speed_mm_s if target.speed_mm_s is None else target.speed_mm_s
    # A larva bound for the bed or the surface keeps pressing on it.
    if position.below_surface_m is not None:
        depths, metres = 1, -position.below_surface_m or np.inf
    else:
        depths, metres = 0, position.above_bed_m or -np.inf
    return (
        stage.from_day,
        sum(1 << CUES.index(cue) for cue in set(cues)),
        stage.salinity_change_per_hour,
        (speed or 0) if position.has_position else 0,
        depths,
        metres,
        stage.mortality_per_day,
        stage.competent,
    )
