"""The patchiness between samples: the squared CV of their true densities, which is 1/k.

Counts are negative binomial, with variance μ + φμ². φ is pooled over visits by moments.
"""

import numpy as np
import pandas as pd

ASSUMED_PATCHINESS = 1.0
"""φ where too few samples are replicated to estimate it."""
_LEAST, _MOST = 0.01, 10.0
_FEWEST_DEGREES = 3


def pooled_patchiness(samples: pd.DataFrame, are_counts: bool) -> float | None:
    """Estimate φ from samples' `visit`, `value` and `effort`, or give None if too few tell of it.

    At a visit, the mean square of the densities (less Poisson's part) is 1 + φ times the mean
    product of two different samples. Both are divided by the squared mean, as in Morisita's index,
    so a rich visit counts no more than a poor one, and one wild sample has a bounded effect.
    """
    value, effort = samples["value"], samples["effort"]
    density = value / effort
    own = (value * (value - 1)).clip(lower=0) / effort**2 if are_counts else density**2
    terms = pd.DataFrame(
        {"n": 1, "value": value, "sum": density, "squares": density**2, "own": own}
    )
    visits = terms.groupby(samples["visit"].to_numpy()).sum()
    pairs = (visits["sum"] ** 2 - visits["squares"]).clip(lower=0)
    visits = visits.assign(pairs=pairs)[(visits["n"] > 1) & (visits["own"] + pairs > 0)]
    n, scale = visits["n"], visits["own"] + visits["pairs"]
    if (n - 1).sum() < _FEWEST_DEGREES:
        return None
    # Sparse counts say little of what lies beyond Poisson's scatter.
    weight = (n - 1) * ((visits["value"] / (visits["value"] + n)) ** 2 if are_counts else 1)
    square = (weight * n * visits["own"] / scale).sum()
    product = (weight * n / (n - 1) * visits["pairs"] / scale).sum()
    return float(np.clip(square / product - 1, _LEAST, _MOST)) if product else _MOST
