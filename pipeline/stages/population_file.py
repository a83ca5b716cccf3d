"""The replicates' way into population.nc, which for hundreds of reefs is too large to hold."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np
import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.formats.output.netcdf_pieces import writing_pieces
from spatfall.pipeline.stages.finite import require_finite
from spatfall.pipeline.stages.work import Arrays
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.outputs import OUTPUTS, UNKNOWN_WITHOUT_AGES
from spatfall.population.projection.project import as_dataset
from spatfall.population.projection.replicate import Replicate

_BY_RUN = Replicate._fields[1:]
_SPLIT = ("scenario", "replicate")


def as_task_result(runs: Sequence[Replicate]) -> Arrays:
    """Stack some runs for a task's file. An output that never varies is kept as one value."""
    outputs = {name: _compact(np.array([run.outputs[name] for run in runs])) for name in OUTPUTS}
    return outputs | {name: [getattr(run, name) for run in runs] for name in _BY_RUN}


def write_population(
    path: Path, inputs: ProjectionInputs, scenarios: list[str], results: Iterable[Arrays]
) -> Floats:
    """Write the tasks' results as `as_dataset` lays them out, holding one task's at a time.

    Return the spat that were spawned, as the replicates' mean, (scenario, year, reef).
    """
    settings, pieces = inputs.settings, _pieces(inputs, scenarios, results)
    spawned = np.zeros((len(scenarios), settings.years, len(inputs.reef_names)))
    piece = next(pieces, None)
    assert piece
    by_plan = [name for name, each in piece[1].data_vars.items() if "scenario" in each.dims]
    frame = piece[1].drop_vars([*by_plan, *_SPLIT])
    frame = frame.assign_coords(scenario=scenarios, replicate=np.arange(settings.replicates) + 1)
    means: dict[str, Floats] = {}
    with writing_pieces(path, frame, _SPLIT) as write:
        while piece:
            plan, dataset, its_spawned = piece
            require_finite(dataset, "the oysters", UNKNOWN_WITHOUT_AGES)
            first, last = dataset["replicate"].values[[0, -1]]
            places = {"scenario": slice(plan, plan + 1), "replicate": slice(first - 1, last)}
            pooled = [name for name in by_plan if "replicate" not in dataset[name].dims]
            write(dataset[[name for name in by_plan if name not in pooled]], places)
            share = dataset.sizes["replicate"] / settings.replicates
            spawned[plan] += share * its_spawned
            for name in map(str, pooled):
                means[name] = means.get(name, 0.0) + share * dataset[name].values.astype(float)
            if last == settings.replicates:
                whole = {name: means.pop(str(name)).astype(dataset[name].dtype) for name in pooled}
                write(dataset[pooled].copy(data=whole), places)
            piece = next(pieces, None)
    return spawned


def _pieces(
    inputs: ProjectionInputs, scenarios: list[str], results: Iterable[Arrays]
) -> Iterator[tuple[int, xr.Dataset, Floats]]:
    """Yield each task's runs of each plan: the plan's index, their dataset and their mean spawn."""
    count, done = inputs.settings.distinct_replicates, 0
    shape = 12 * inputs.settings.years + 1, len(inputs.reef_names)
    for result in results:
        runs = [
            Replicate({name: np.broadcast_to(result[name][at], shape) for name in OUTPUTS}, *rest)
            for at, rest in enumerate(zip(*(result[name] for name in _BY_RUN), strict=True))
        ]
        for plan, numbered in groupby(enumerate(runs, done), lambda each: each[0] // count):
            numbers, own = zip(*numbered, strict=True)
            dataset = as_dataset(inputs, [scenarios[plan]], list(own))
            dataset = dataset.assign_coords(replicate=dataset["replicate"] + numbers[0] % count)
            yield plan, dataset, np.mean([run.spawned for run in own], axis=0)
        done += len(runs)


def _compact(values: Floats) -> Floats:
    """Cut outputs, (run, time, reef), to (run, 1, 1) if they are all 0 or all unknown."""
    is_constant = np.isnan(values).all() if np.isnan(values.flat[0]) else not values.any()
    return values[:, :1, :1].copy() if is_constant else values
