"""The weights that turn a connectivity matrix into each reef's spat.

A published model's fecundity is already net of larval loss, so the matrix cannot be applied as it
is.
"""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.reef.settings import Recruitment

_NOTABLE_RATIO = 1.25


def spat_weights(probability: Floats, recruitment: Recruitment) -> Floats:
    """Return the weight of a source's spat at each destination, (year, source, destination)."""
    if recruitment.weighting == "transport":
        return probability / recruitment.reference_success
    success = probability.sum(axis=2, keepdims=True)
    return np.divide(probability, success, out=np.zeros_like(probability), where=success > 0)


def recruitment_note(probability: Floats, recruitment: Recruitment) -> str:
    """Return the note that tells a reader how the matrix scales the model's fecundity."""
    if recruitment.weighting == "shares":
        return (
            "Each reef's spat is shared out in full, however few of its larvae settle. This is "
            "Kjelland's way, and it hides a reef that loses nearly all of them."
        )
    success = probability.sum(axis=2).mean()
    ratio = success / recruitment.reference_success
    note = (
        f"Recruitment is the model's own at a transport success of "
        f"{recruitment.reference_success:.0%} (assumed). Here it averages {success:.0%}, so a "
        f"typical reef has {ratio:.2f} times the model's fecundity."
    )
    if not 1 / _NOTABLE_RATIO < ratio < _NOTABLE_RATIO:
        note += (
            " That drives the trend of every plan: see population.recruitment.reference_success."
        )
    return note


def assumed_recruitment_note(values: dict[str, float]) -> str:
    """Return the note on the recruitment that a model assumes, from its values by dotted key."""
    stated = " and ".join(f"population.{key} is {value:.4g}" for key, value in values.items())
    return (
        "Recruitment is assumed, and not fitted to surveys: it is set so that the starting stock "
        "of low relief would hold its own, unfished, in an average year of good water. "
        f"So {stated}. The plans can be compared, but whether the stock is rising or falling is "
        "not known. Variants keep these values. Give them yourself before you rerun with other "
        "water, larvae or rates, or new ones will make up for the change."
    )
