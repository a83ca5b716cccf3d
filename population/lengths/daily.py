"""The kernel that sums each day's rates over an interval, and carries the burden of Dermo."""

from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, kernel
from spatfall.core.compiled.simd import WIDTH, Lanes, lanes, load_slice, store_slice, to_tuple
from spatfall.population.lengths import responses as by
from spatfall.population.lengths.responses import Responses

GROWTH, WATER_DEATHS, DERMO_DAYS, DRILL_DAYS, SPAWNS, FILTERED, SET, CRAB_DAYS, SEASON = range(9)
"""The columns of an interval's sums, (reef, column). Days are weighted by how fully they count.
`SEASON` is the spawns that its warmth allows, and `SET` is those times the survival of new spat.
The first seven are in the order of the columns by salinity that are their factors."""
SUM_COUNT = 9


class Water(NamedTuple):
    """The daily water, each as (day, reef), or as (day, 1) if all reefs share it.

    The last three have no rows if they are not given.
    """

    temperature: Floats
    salinity: Floats
    oxygen: Floats
    tss: Floats
    exposure: Floats


@formula
def _place(table: Floats, value: float) -> tuple[int, float]:
    """Return the row of a table below a value, and the share of the way to the next."""
    steps = min(max(value * by.STEPS_PER_UNIT, 0.0), len(table) - 1.001)
    return int(steps), steps - int(steps)


@formula
def _at(table: Floats, place: tuple[int, float], column: int) -> float:
    row, share = place
    return table[row, column] + share * (table[row + 1, column] - table[row, column])


@formula
def _row_at(table: Floats, value: float) -> tuple[Lanes, Lanes]:
    """Return a table's columns at a value. It must have eight, which are taken four at a time."""
    row, share = _place(table, value)
    below, above = table[row], table[row + 1]
    left, right = load_slice(below, 0), load_slice(below, WIDTH)
    left = left + share * (load_slice(above, 0) - left)
    return left, right + share * (load_slice(above, WIDTH) - right)


@formula
def _on(values: Floats, day: int, reef: int) -> float:
    return values[day, min(reef, values.shape[1] - 1)]


class _Day(NamedTuple):
    """A day's rates on a reef, before salinity has its say."""

    growth: float
    stress: float
    other_deaths: float
    dermo_warmth: float
    hunting: float
    spawning: float
    filtration: float
    setting: float


@formula
def _day(curves: Responses, water: Water, day: int, reef: int) -> _Day:
    left, right = _row_at(curves.temperature, _on(water.temperature, day, reef) - by.COLDEST_C)
    by_t = to_tuple(left) + to_tuple(right)
    stress, deaths = by_t[by.FRESHET], by_t[by.HEAT]
    feeding = submerged = pumping = thriving = 1.0
    if len(water.oxygen):
        oxygen = _place(curves.oxygen, _on(water.oxygen, day, reef))
        feeding *= _at(curves.oxygen, oxygen, by.FEEDING)
        deaths += stress * _at(curves.oxygen, oxygen, by.SUFFOCATION)
    if len(water.tss):
        solids = _place(curves.solids, _on(water.tss, day, reef) / by.SOLIDS_UNIT_MG_L)
        pumping = _at(curves.solids, solids, by.FEEDING)
        thriving = _at(curves.solids, solids, by.THRIVING)
    if len(water.exposure):
        exposure = _on(water.exposure, day, reef)
        submerged -= exposure
        deaths += by_t[by.AIR] * exposure**6
    feeding *= submerged
    return _Day(
        growth=feeding * thriving * by_t[by.GROWTH],
        stress=stress,
        other_deaths=deaths,
        dermo_warmth=by_t[by.DERMO],
        hunting=submerged * by_t[by.PREDATORS],
        spawning=by_t[by.SPAWNING],
        filtration=feeding * pumping * by_t[by.FILTRATION],
        setting=submerged * by_t[by.SPAWNING],
    )


@formula
def _add_day(curves: Responses, today: _Day, salinity: float, burden: float, sums: Floats) -> float:
    """Add a day to a reef's sums, four columns at a time, and return its new burden of Dermo."""
    left, right = _row_at(curves.salinity, salinity)
    by_s = to_tuple(left) + to_tuple(right)
    infection = curves.dermo_infection_per_day * today.dermo_warmth * by_s[by.DERMO]
    carried = (burden + infection) / (1 + infection + by_s[by.CLEARANCE])

    left = left * lanes(today.growth, today.stress, 0.0, today.hunting)
    left = left + lanes(0.0, today.other_deaths, carried**2 * today.dermo_warmth, 0.0)
    right = right * lanes(today.spawning, today.filtration, today.setting, 0.0)
    right = right + lanes(0.0, 0.0, 0.0, today.hunting)
    store_slice(sums, GROWTH, load_slice(sums, GROWTH) + left)
    store_slice(sums, SPAWNS, load_slice(sums, SPAWNS) + right)
    sums[SEASON] += today.spawning
    return carried


@kernel
def sum_days(
    curves: Responses, water: Water, first_day: int, end_day: int, burden: Floats, sums: Floats
) -> None:
    """Sum the daily rates of an interval, and carry each reef's `burden` of Dermo through it."""
    sums[:] = 0.0
    columns = max(water.temperature.shape[1], water.oxygen.shape[1], water.tss.shape[1])
    is_shared = max(columns, water.exposure.shape[1]) == 1
    for day in range(first_day, end_day):
        if is_shared:  # only salinity can differ among the reefs
            today = _day(curves, water, day, 0)
            for reef in range(len(burden)):
                salinity = _on(water.salinity, day, reef)
                burden[reef] = _add_day(curves, today, salinity, burden[reef], sums[reef])
        else:
            for reef in range(len(burden)):
                today, salinity = _day(curves, water, day, reef), _on(water.salinity, day, reef)
                burden[reef] = _add_day(curves, today, salinity, burden[reef], sums[reef])
