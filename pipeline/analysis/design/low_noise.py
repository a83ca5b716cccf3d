"""The projection in which plans are searched for: one run that stands for the mean of many."""

from spatfall.core.arrays import Floats
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.starts import Starts


def for_search(projection: ProjectionInputs) -> ProjectionInputs:
    """Return the projection with as little chance as its model allows, in its years or its start.

    A search would otherwise fit its plans to one run of good and bad years, or one posterior draw.
    """
    settings = projection.settings
    quiet = MODELS[settings.model].search_settings(settings.model_settings)
    low_noise = projection.with_values({f"{settings.model}.{key}": quiet[key] for key in quiet})
    if not projection.starts:
        return low_noise
    # The settings hold the draws' medians already.
    draws = projection.starts.draws.isel(setting=[])
    return low_noise._replace(starts=Starts(draws.mean("draw", keepdims=True, keep_attrs=True)))


def mean_spat_weights(projection: ProjectionInputs) -> Floats:
    """Return the years' mean weights, (source, destination), for the surrogate.

    Those that are shares of the larvae are scaled so that a typical reef's sum to 1, as the others
    do. The surrogate would take very small ones for none.
    """
    weights = projection.spat_weights.mean(axis=0)
    if MODELS[projection.settings.model].follows_surveys and weights.any():
        return weights / weights.sum(axis=1).mean()
    return weights
