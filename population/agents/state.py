"""What the agent model's kernels are given and what they change.

Agents that share a reef and every state variable form one group. Nothing but death can part them,
so a group lives through many days at once, and one binomial draw then decides how many survived.
That is the one-by-one model in distribution, at a cost that does not grow with the stock.
"""

from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints

GROUP = np.dtype(
    [
        ("rng_key", "i8"),  # the key to its random numbers
        ("agents", "i8"),
        ("reef", "i8"),
        ("age", "i8"),
        ("length_mm", "f8"),
        ("shell_g", "f8"),
        ("dry_tissue_g", "f8"),
        ("growth_factor", "f8"),  # multiplies growth
        ("reserves", "f8"),
        ("hungry_days", "i8"),
        ("spawned_in", "i8"),  # the last window in which it spawned, counted through the years
        ("survival", "f8"),  # the chance of having lived through the days since the last draw
        ("dying_length_mm", "f8"),  # the mean length of those that did not
    ]
)
Groups = np.ndarray
"""A record array of GROUP."""

# The rows of an interval's totals, (row, reef), in agents. They are the fields of `IntervalTotals`.
DEATHS, DEAD_SHELL_G, GROWN_SHELL_G, SPAT, FILTERED_M3 = range(5)


class AgentParameters(NamedTuple):
    """The agent model's settings, in the form that its kernels take."""

    energy_use: float
    max_reserves: float
    starvation_days: int
    max_age: int
    length_edges_mm: Floats
    """The upper edge of each band of length."""
    mm_per_energy: Floats
    """The growth for a unit of net energy, by band of length."""
    max_length_mm: float
    shell_at_1_mm_g: float
    shell_exponent: float
    growth_factors: Floats
    """The factor on growth in each of some equally common classes."""
    window: Ints
    """The spawning window that each day of the year, from 0, lies in; or -1."""
    least_reserves: float
    female_share: Floats
    """The share of females, by age."""
    spat_per_female: Floats
    """The spat from one spawning, (sparse or dense, age)."""
    dense_from: Floats
    """The number of agents from which a reef is dense, (reef,)."""
