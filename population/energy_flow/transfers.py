"""Oysters moving between classes as they gain or lose flesh: equation 3, by Crank-Nicolson.

With A the tridiagonal matrix of the rates `up` and `down`, a step solves (I - A/2) m = x for the
values m half-way through it, and ends at 2m - x. No value turns negative while rates are below 2.
"""

from spatfall.core.arrays import Floats
from spatfall.core.compiled.jit import kernel
from spatfall.population.energy_flow.state import DIED_CAL, LENGTHENED, STARVED, Workspace


@kernel
def transfer(numbers: Floats, gonad_cal: Floats, work: Workspace, fluxes: Floats) -> None:
    """Move `numbers` (cohort, shell, flesh) and their gonad a substep; set `work.mean_oysters`."""
    classes = len(gonad_cal)
    _factorise(work)
    for flesh in range(classes):
        work.mean_oysters[flesh] = 0.0
    for cohort in range(len(numbers)):
        # Flesh cannot outgrow its shell: those that would are the next shell's heaviest.
        lengthening = 0.0
        for shell in range(classes):
            _step(numbers[cohort, shell], shell + 1, lengthening, work)
            lengthening = work.up[shell] * work.middle[shell]
            fluxes[LENGTHENED, shell] += lengthening
            fluxes[STARVED, shell] += work.down[0] * work.middle[0]
            for flesh in range(shell + 1):
                work.mean_oysters[flesh] += work.middle[flesh]
    _step(gonad_cal, classes, 0.0, work)
    fluxes[DIED_CAL, 0] += work.down[0] * work.middle[0]


@kernel
def _factorise(work: Workspace) -> None:
    """Set the Thomas algorithm's pivots, which serve every leading part of the matrix too."""
    up, down, pivot = work.up, work.down, work.pivot
    for j in range(len(pivot)):
        pivot[j] = 1 + (up[j] + down[j]) / 2
        if j:
            pivot[j] -= up[j - 1] * down[j] / (4 * pivot[j - 1])


@kernel
def _step(values: Floats, count: int, arriving: float, work: Workspace) -> None:
    """Advance the first `count` values, while `arriving` joins the last of them."""
    up, down, pivot, middle = work.up, work.down, work.pivot, work.middle
    last = count - 1
    from_below = 0.0
    for j in range(count):
        middle[j] = (values[j] + from_below + (arriving / 2 if j == last else 0.0)) / pivot[j]
        from_below = up[j] / 2 * middle[j]
    for j in range(last - 1, -1, -1):
        middle[j] += down[j + 1] / 2 * middle[j + 1] / pivot[j]
    for j in range(count):
        values[j] = 2 * middle[j] - values[j]
