"""The two sensitivity analyses of Kjelland et al. (2015), section 5.4."""

from collections.abc import Mapping

import xarray as xr

from spatfall.core.errors import InputError, suggestion
from spatfall.core.tasks import TaskMap, serial_map
from spatfall.population.projection.project import project
from spatfall.population.projection.settings import PopulationSettings

DENSITY_CHANGES = (-0.5, -0.25, 0, 0.25, 0.5)
CUT_OFF_CHANGES = (-0.2, -0.1, 0, 0.1, 0.2)


def sensitivity(
    settings: PopulationSettings,
    scenario: str,
    areas_m2: xr.DataArray | Mapping[str, float],
    water: xr.Dataset,
    probability: xr.DataArray,
    seed: int = 0,
    map_tasks: TaskMap = serial_map,
) -> xr.Dataset:
    """Run the paper's two sensitivity analyses on one scenario.

    The result holds its market bushels on all reefs, by change, replicate and time. In
    `sanctuary_density` the high-relief reefs start with more or fewer oysters. In `cut_off`, the
    density from which a reef is more fecund is moved. A change of 0.1 is 10% more.
    """
    if scenario not in settings.scenarios:
        raise InputError(
            f"there is no scenario '{scenario}'", suggestion(scenario, settings.scenarios)
        )
    if settings.model != "agents" or not settings.scenarios[scenario].high_relief:
        cause = f"the analyses vary the agents on high-relief reefs, and '{scenario}' has none"
        raise InputError(cause, "Choose the agents, and a scenario with high_relief.")
    settings = settings.model_copy(update={"scenarios": {scenario: settings.scenarios[scenario]}})
    stock, agents = settings.stock, settings.agents

    def bushels(**changed: object) -> xr.DataArray:
        varied = settings.model_copy(update=changed)
        result = project(varied, areas_m2, water, probability, seed, map_tasks)
        return result["market_bushels"].sum("reef").sel(scenario=scenario, drop=True)

    def with_density(factor: float) -> xr.DataArray:
        densities = {reef: factor * each for reef, each in stock.high_relief_per_m2.items()}
        return bushels(stock=stock.model_copy(update={"high_relief_per_m2": densities}))

    def with_cut_off(factor: float) -> xr.DataArray:
        cut_off = {"dense_from_per_m2": factor * agents.spawning.dense_from_per_m2}
        spawning = agents.spawning.model_copy(update=cut_off)
        return bushels(agents=agents.model_copy(update={"spawning": spawning}))

    analyses = {
        "sanctuary_density": (with_density, xr.Variable("density_change", [*DENSITY_CHANGES])),
        "cut_off": (with_cut_off, xr.Variable("cut_off_change", [*CUT_OFF_CHANGES])),
    }
    return xr.Dataset(
        {
            name: xr.concat([run(1 + change) for change in changes.values], changes)
            for name, (run, changes) in analyses.items()
        }
    )
