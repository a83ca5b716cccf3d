"""Where the time of a step goes."""

import time
from collections import defaultdict

from spatfall.core.times import DAY_S
from spatfall.hydro.run.model import Model


def seconds_by_kernel(model: Model, days: int, spin_up_days: int = 1) -> dict[str, float]:
    """Return each kernel's CPU seconds in the mean step, without output."""
    start, step_s = model.period.seconds[0], model.settings.time_step_s
    solver, steps = model.solver(start), DAY_S // step_s
    spent: dict[str, float] = defaultdict(float)
    for day in range(spin_up_days + days):
        if day == spin_up_days:
            spent.clear()
        began = time.thread_time()
        solver.begin_day()
        forcing = model.step_forcing(start + day * DAY_S, steps, start)
        calls = solver.step_calls(forcing)
        spent["forcing"] += time.thread_time() - began
        for step in range(steps):
            forcing.step[0] = step
            for index, call in enumerate(calls):
                began = time.thread_time()
                call()
                spent[f"{index:02d} {call.__name__}"] += time.thread_time() - began
    return {name: total / (days * steps) for name, total in spent.items()}
