"""The guard against numbers that overflow, and the message that names their likely cause."""

from collections.abc import Mapping

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import RunError
from spatfall.population.projection.inputs import ProjectionInputs
from spatfall.population.projection.management import Plan
from spatfall.population.projection.models import MODELS
from spatfall.population.projection.outputs import OUTPUTS, UNKNOWN_WITHOUT_AGES

_LARGEST = 1e30  # so that sums over reefs and years still fit single precision
_IS_ALWAYS_KNOWN = np.array([name not in UNKNOWN_WITHOUT_AGES for name in OUTPUTS])
_ABSURD_PER_M2 = 1e9


def check_outputs(records: Floats) -> None:
    """Raise OverflowError if any of `records`, (time, output, reef), is too large or no number."""
    largest = np.maximum(records.max(axis=2), -records.min(axis=2))
    if not largest[:, _IS_ALWAYS_KNOWN].max() < _LARGEST:
        raise OverflowError


def overflow_error(
    inputs: ProjectionInputs, plan: Plan, year: int, outputs: Mapping[str, Floats]
) -> RunError:
    """Return the error for an overflow in `year`, which counts from 0 and is -1 at the start."""
    under = f"Under the plan {plan.name}" if plan.name else "Under one of the plans"
    when = f"in year {year + 1} of {inputs.settings.years}" if year >= 0 else "at the start"
    return RunError(
        f"{under}, the oysters or their shell grew past all bounds {when}: a number overflowed, "
        f"or is not finite. {_likely_cause(inputs, plan, year, outputs)}"
    )


def _likely_cause(
    inputs: ProjectionInputs, plan: Plan, year: int, outputs: Mapping[str, Floats]
) -> str:
    settings, model = inputs.settings, MODELS[inputs.settings.model]
    section = f"population.{settings.model}"
    if year < 0:
        return "Check population.stock, population.shell and the reefs' areas."
    given_per_m2 = {
        "the plan's plant_shell_kg_m2": plan.planted_shell_kg_m2.max(),
        "the plan's plant_seed.per_m2": max((seed.per_m2 for seed, _ in plan.seedings), default=0),
        "population.recruitment.outside_spat_per_m2": inputs.outside_spat_per_m2.max(),
        "population.stock": plan.density_per_m2.max(),
    }
    for words, amount in given_per_m2.items():
        if amount > _ABSURD_PER_M2:
            return f"Lower {words} ({amount:g})."

    fecundity = f"{section}.{model.fecundity_key}" if model.fecundity_key else "its fecundity"
    remedies = [f"lower {fecundity}"]
    ratio = inputs.spat_weights.sum(axis=2).mean()
    if settings.recruitment.weighting == "transport" and ratio > 1:
        reference = settings.recruitment.reference_success
        remedies.insert(
            0,
            f"raise population.recruitment.reference_success from {reference:g} to about "
            f"{ratio * reference:.2g}, as it gives the reefs {ratio:.3g} times the model's "
            "fecundity",
        )
    stock = outputs["stock"].sum(axis=1)
    if not (stock > _ABSURD_PER_M2 * inputs.areas_m2.sum()).any() and year == 0:
        return f"Check any value that you changed under {section} or population.recruitment."
    return f"Births outrun deaths, so {'; or '.join(remedies)}; or run fewer years."
