"""From the share of released larvae that settle to the weight that a reef's spat is given.

The paper's fecundity is already net of larval loss, so the matrix cannot be applied as it is.
"""

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.population.projection.settings import Recruitment

_WORTH_A_NOTE = 1.25


def spat_weights(probability: Floats, recruitment: Recruitment) -> Floats:
    """Both are (year, source, destination)."""
    if recruitment.weighting == "transport":
        return probability / recruitment.reference_success
    success = probability.sum(axis=2, keepdims=True)
    return np.divide(probability, success, out=np.zeros_like(probability), where=success > 0)


def recruitment_note(probability: Floats, recruitment: Recruitment) -> str:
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
    if not 1 / _WORTH_A_NOTE < ratio < _WORTH_A_NOTE:
        note += (
            " That drives the trend of every plan: see population.recruitment.reference_success."
        )
    return note
