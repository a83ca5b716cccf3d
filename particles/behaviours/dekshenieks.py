"""Larvae that grow: Dekshenieks et al. (1993, 1996, 1997), as Narváez et al. (2012) ran them.

The tables are thinned from those of that run, in ROMS's behavior_oyster.in.
"""

import math

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula
from spatfall.particles.tracker.larva import Larva

EGG_UM, FEEDING_UM, COMPETENT_UM = 50.0, 75.0, 330.0
_YOLK_GROWTH_UM_DAY = 12.5
_MIN_SWIMMING, _MAX_SWIMMING = 0.64, 0.83  # shares of the time

# Each table's first column and first row are its axes.
# fmt: off
_GROWTH_FACTOR_BY_TEMPERATURE_AND_SALINITY = np.array([
    [0,  5, 7.5,  10,   12.5, 15,   17.5, 20,   25,   27.5],
    [15, 0, 0,    0,    0,    0,    0,    0,    0,    0],
    [18, 0, 0.47, 0.49, 0.52, 0.55, 0.56, 0.58, 0.56, 0.55],
    [20, 0, 0.48, 0.53, 0.57, 0.62, 0.63, 0.64, 0.62, 0.62],
    [24, 0, 0.49, 0.61, 0.68, 0.79, 0.81, 0.83, 0.81, 0.82],
    [28, 0, 0.49, 0.69, 0.78, 0.95, 0.99, 1.01, 1.00, 1.02],
    [32, 0, 0.49, 0.77, 0.88, 1.12, 1.18, 1.20, 1.19, 1.21],
])
_UM_DAY_BY_SIZE_AND_FOOD = np.array([
    [0,   0,    0.4,  1,    2,     3,     4,     5,     6],
    [75,  0.95, 5.71, 7.45, 6.09,  2.41,  0.46,  0.16,  0],
    [85,  0,    4.71, 7.44, 9.85,  8.93,  6.90,  4.82,  3.59],
    [105, 0,    3.63, 9.07, 19.27, 22.34, 21.09, 19.53, 17.98],
    [135, 0,    2.13, 5.33, 12.94, 21.60, 21.65, 21.44, 21.18],
    [170, 1.18, 3.13, 6.03, 10.89, 16.01, 16.84, 15.65, 14.28],
    [200, 1.69, 3.08, 5.16, 8.62,  12.09, 13.49, 18.27, 18.97],
    [255, 0,    1.76, 4.39, 8.78,  13.18, 17.57, 21.96, 24.08],
])
_MM_S_BY_TEMPERATURE_AND_SIZE = np.array([
    [0,  55, 75,   110,  150,  220,  300],
    [12, 0,  0,    0,    0,    0,    0],
    [15, 0,  0.18, 0.30, 0.25, 0.33, 0.66],
    [20, 0,  0.22, 0.33, 0.35, 0.50, 0.83],
    [25, 0,  0.33, 0.83, 0.83, 0.66, 1.00],
    [30, 0,  0.50, 1.25, 1.25, 1.00, 1.51],
    [35, 0,  0.75, 1.90, 1.90, 1.51, 2.28],
])
# fmt: on


def swim(larva: Larva) -> float:
    """Grow the larva, and return its upward speed in mm/s: its swimming less its sinking.

    `memory` holds the share of its time that the larva swims rather than sinks.
    """
    if not larva.size_um:
        larva.size_um, larva.memory = EGG_UM, (_MIN_SWIMMING + _MAX_SWIMMING) / 2
    size = min(larva.size_um + growth_um_day(larva) * larva.step_s / 86_400, COMPETENT_UM)
    larva.size_um, larva.is_competent = size, size >= COMPETENT_UM

    change = larva.salinity_change_per_hour * larva.step_s / 3600
    swimming = larva.memory + 0.0622 * max(change, 0.0) + 0.0668 * min(change, 0.0)
    larva.memory = swimming = min(max(swimming, _MIN_SWIMMING), _MAX_SWIMMING)
    speed = _bilinear(_MM_S_BY_TEMPERATURE_AND_SIZE, larva.temperature, size)
    return swimming * speed - (1 - swimming) * 2.665 * math.exp(0.0058 * (size - 220))


@formula
def growth_um_day(larva: Larva) -> float:
    """Return the growth in µm a day: on yolk at first, and then by size, food and turbidity."""
    factor = _bilinear(
        _GROWTH_FACTOR_BY_TEMPERATURE_AND_SALINITY, larva.temperature, larva.salinity
    )
    if larva.size_um <= FEEDING_UM:
        return factor * _YOLK_GROWTH_UM_DAY
    g_per_l = larva.tss / 1000
    factor *= 1 + 0.5 * g_per_l if g_per_l <= 0.1 else 0.375 * math.exp(-0.5 * (g_per_l - 2))
    return factor * _bilinear(_UM_DAY_BY_SIZE_AND_FOOD, larva.size_um, larva.food_mg_l)


@formula
def _bilinear(table: Floats, row_value: float, column_value: float) -> float:
    """Interpolate in a table bilinearly, level beyond its edges."""
    row, row_weight = _bracket(table[:, 0], row_value)
    column, column_weight = _bracket(table[0], column_value)
    above = (1 - column_weight) * table[row, column] + column_weight * table[row, column + 1]
    below = (1 - column_weight) * table[row + 1, column] + column_weight * table[
        row + 1, column + 1
    ]
    return (1 - row_weight) * above + row_weight * below


@formula
def _bracket(axis: Floats, value: float) -> tuple[int, float]:
    """Return the index of the axis's interval that holds `value`, and how far along it that is."""
    index = 1
    for other in range(2, len(axis) - 1):
        index += value >= axis[other]
    return index, min(max((value - axis[index]) / (axis[index + 1] - axis[index]), 0.0), 1.0)
