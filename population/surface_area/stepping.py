"""The compiled monthly step of a bed: Eqs. 8 to 15 of Solinger et al. (2022).

Dead shell is carried as plain surface and weighted by its quality only where larvae meet it. That
is the paper's arithmetic in a form that has a budget.
"""

from typing import NamedTuple

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import formula, vectorised_kernel

# The columns of a record: what is there at a month's end, then what came and went during it.
RECORDED = (
    "oysters",
    "market_oysters",
    "live_ha",
    "box_ha",
    "cultch_ha",
    "shell_ha",
    "recruits_per_month",
    "catch_per_month",
    "deaths_per_month",
    "shell_grown_ha",
    "shell_planted_ha",
    "shell_landed_ha",
    "shell_decayed_ha",
)
_OYSTERS, _MARKET, _LIVE, _BOX, _CULTCH, _SHELL, _RECRUITS, _CATCH, _DEATHS = range(9)
_GROWN, _PLANTED, _LANDED, _DECAYED = range(9, 13)


class AgeClasses(NamedTuple):
    """One oyster's surface now and a month later, and whether it is fished, by month of age.

    The first age is one month.
    """

    surface_ha: Floats
    next_surface_ha: Floats
    is_market: Floats


class Fates(NamedTuple):
    """The fractions that a month leaves alive, lands, and kills on the bed, by run and age."""

    survive: Floats
    caught: Floats
    die: Floats


class ShellParameters(NamedTuple):
    """The quality and decay of dead shell, from `BedShell`, in the form that the kernel takes."""

    box_quality: float
    cultch_quality: float
    box_surface_ratio: float
    attached_share: float
    boxes_kept: float
    """The fraction of boxes that are still hinged after a month."""
    cultch_kept: float
    """The fraction of cultch that is left after a month."""
    freshness_kept: float = 0.0
    """The fraction of planted shell that is still clean after a month."""
    fresh_bonus: float = 0.0
    """The quality of newly planted shell, less that of cultch."""


class BedState(NamedTuple):
    """The oysters by run and age, and the unweighted surfaces of dead shell by run."""

    oysters: Floats
    boxes_ha: Floats
    cultch_ha: Floats
    fresh_ha: Floats
    """The part of the cultch that was planted and is still clean."""


class RunForcing(NamedTuple):
    """What drives a batch of runs: their recruitment and their planting."""

    curves: Floats
    """Each run's recruitment curve, as a row of a, b and the threshold."""
    deviations: Floats
    """The factors on recruitment, by run and year."""
    planted_ha: Floats
    """The surface of shell that is planted, by month."""


@formula
def beverton_holt(surface_ha: float, a: float, b: float, threshold_ha: float) -> float:
    """Compute a month's spat (Solinger et al. 2022, Eq. 13), held at zero below the threshold."""
    excess = max(surface_ha - threshold_ha, 0.0)
    return a * excess / (1 + b * excess)


@formula
def effective_cultch_ha(
    shell: ShellParameters, live: float, boxes: float, cultch: float, fresh: float
) -> float:
    """Weight cultch by its quality, and take off attached shell (Solinger et al. 2022, Eq. 11).

    The debit is taken from what is counted, and not from what is there.
    """
    attached = shell.attached_share * (live + shell.box_quality * boxes)
    return max(shell.cultch_quality * cultch + shell.fresh_bonus * fresh - attached, 0.0)


@formula
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for age in range(len(first)):
        total += first[age] * second[age]
    return total


@vectorised_kernel
def advance(
    ages: AgeClasses,
    fates: Fates,
    shell: ShellParameters,
    forcing: RunForcing,
    state: BedState,
    cohorts: Floats,
    records: Floats,
) -> None:
    """Advance `state`, filling `records` (run, record, RECORDED) at the ends of equal intervals.

    `cohorts` is workspace for every cohort of a run. A window slides along it, so ageing moves
    nothing.
    """
    months, oldest = len(forcing.planted_ha), len(ages.surface_ha)
    interval = months // records.shape[1]
    for run in range(len(state.oysters)):
        survive, caught, die = fates.survive[run], fates.caught[run], fates.die[run]
        a, b, threshold = forcing.curves[run, 0], forcing.curves[run, 1], forcing.curves[run, 2]
        boxes, cultch, fresh = state.boxes_ha[run], state.cultch_ha[run], state.fresh_ha[run]
        for age in range(oldest):
            cohorts[months + age] = state.oysters[run, age]
        live = _dot(state.oysters[run], ages.surface_ha)

        for month in range(months):
            oysters = cohorts[months - month : months - month + oldest]
            cultch += forcing.planted_ha[month]
            fresh += forcing.planted_ha[month]
            surface = live + shell.box_quality * boxes
            surface += effective_cultch_ha(shell, live, boxes, cultch, fresh)
            recruits = (
                beverton_holt(surface, a, b, threshold) * forcing.deviations[run, month // 12]
            )

            is_recorded = (month + 1) % interval == 0
            record = records[run, month // interval]
            if is_recorded:
                _record_flows(record, ages, survive, caught, die, oysters, recruits, shell)
                record[_PLANTED] = forcing.planted_ha[month]
                record[_DECAYED] = cultch * (1 - shell.cultch_kept)

            live, died = recruits * ages.surface_ha[0], 0.0
            for age in range(oldest):
                died += oysters[age] * die[age] * ages.surface_ha[age]
                oysters[age] *= survive[age]
                live += oysters[age] * ages.next_surface_ha[age]
            cohorts[months - month - 1] = recruits
            cultch = cultch * shell.cultch_kept + boxes * (1 - shell.boxes_kept)
            boxes = boxes * shell.boxes_kept + died * shell.box_surface_ratio
            fresh *= shell.cultch_kept * shell.freshness_kept

            if is_recorded:
                oysters = cohorts[months - month - 1 : months - month - 1 + oldest]
                record[_OYSTERS], record[_MARKET] = oysters.sum(), _dot(oysters, ages.is_market)
                record[_LIVE], record[_BOX] = live, shell.box_quality * boxes
                record[_CULTCH] = effective_cultch_ha(shell, live, boxes, cultch, fresh)
                record[_SHELL] = live * shell.box_surface_ratio + boxes + cultch

        for age in range(oldest):
            state.oysters[run, age] = cohorts[age]
        state.boxes_ha[run], state.cultch_ha[run], state.fresh_ha[run] = boxes, cultch, fresh


@formula
def _record_flows(
    record: Floats,
    ages: AgeClasses,
    survive: Floats,
    caught: Floats,
    die: Floats,
    oysters: Floats,
    recruits: float,
    shell: ShellParameters,
) -> None:
    """Record the month's recruits, catch and deaths, and the shell grown and landed."""
    catch, deaths, landed, grown = 0.0, 0.0, 0.0, recruits * ages.surface_ha[0]
    for age in range(len(oysters)):
        catch += oysters[age] * caught[age]
        deaths += oysters[age] * die[age]
        landed += oysters[age] * caught[age] * ages.surface_ha[age]
        grown += oysters[age] * survive[age] * (ages.next_surface_ha[age] - ages.surface_ha[age])
    record[_RECRUITS], record[_CATCH], record[_DEATHS] = recruits, catch, deaths
    record[_GROWN] = grown * shell.box_surface_ratio
    record[_LANDED] = landed * shell.box_surface_ratio
