"""The tracker's time loop."""

import numpy as np

from spatfall.core.arrays import Ints
from spatfall.core.compiled.jit import kernel
from spatfall.particles.tracker.block import SIZE, fill, give_back
from spatfall.particles.tracker.currents import Interval, look_ahead
from spatfall.particles.tracker.drifting import locate, set_out
from spatfall.particles.tracker.larva import Larvae
from spatfall.particles.tracker.living import live, sense, weaken
from spatfall.particles.tracker.paths import arrive, keep_wet, seek_bottom, travel
from spatfall.particles.tracker.rules import Rules
from spatfall.particles.tracker.terrain import Terrain

# Runge-Kutta: the weight of each current that is found, and how far ahead of it the next is sought.
_CLASSICAL = np.array([[1 / 6, 0.5], [1 / 3, 0.5], [1 / 3, 1.0], [1 / 6, np.nan]])
_MIDPOINT = np.array([[0.0, 0.5], [1.0, np.nan]])


@kernel
def advance(
    terrain: Terrain,
    interval: Interval,
    rules: Rules,
    steps: np.ndarray,
    larvae: Larvae,
    swimming: Ints,
    blocks: np.ndarray,
    passage: Ints,
) -> None:
    """Move the larvae listed in `swimming`. `blocks` is room to work in."""
    scheme, block, flow = _CLASSICAL if rules.fourth_order else _MIDPOINT, blocks[0], interval.flow
    for first in range(0, len(swimming), SIZE):
        fill(block, larvae, swimming[first : first + SIZE])
        for step in steps:
            locate(terrain, flow, step, block)
            set_out(rules, step, block)
            if rules.senses_water:
                sense(terrain, interval, step, block, larvae)
            if rules.behaviour:
                live(rules, step, block, larvae)
            if rules.can_die:
                weaken(rules, step, block, larvae)
            for stage in range(len(scheme) - 1):
                weight, ahead = scheme[stage, 0], scheme[stage, 1]
                look_ahead(terrain, flow, block, weight, ahead, step.when + ahead * step.stride)
            travel(terrain, interval, rules, step, block, larvae, scheme[-1, 0])
            seek_bottom(terrain, step, block, larvae, passage)
            if interval.has_dry_ground:
                keep_wet(terrain, flow, rules, step, block)
            arrive(block)
        give_back(block, larvae)
