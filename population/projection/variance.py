"""Analysis of variance with Bonferroni's comparisons: Kjelland et al. (2015), section 6.

It tests differences against the model's own random noise, which more replicates shrink without
limit. It says nothing of how sure one can be about real reefs. Plans share common random numbers,
which this test ignores, so it errs towards finding no difference.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy import special

from spatfall.core.errors import InputError

ALPHA = 0.05


class Anova(NamedTuple):
    """A one-way analysis of variance, with a comparison of each pair of scenarios."""

    f: float
    degrees_of_freedom: tuple[int, int]
    p: float
    pairs: pd.DataFrame
    """By `scenario` and `other`: the `difference` of means, its `standard_error`, Bonferroni's
    `p`, and whether it is `beyond_chance` at 0.05."""


def final_bushels(population: xr.Dataset) -> pd.DataFrame:
    """Return the final market bushels on all reefs: a row a replicate, a column a scenario."""
    final = population["market_bushels"].isel(time=-1).sum("reef")
    return final.transpose("replicate", "scenario").to_pandas()


def has_spread(replicates: pd.DataFrame) -> bool:
    """Return whether there are scenarios to compare, and noise to compare them against."""
    return replicates.shape[1] > 1 and bool((replicates.nunique() > 1).any())


def anova(population: xr.Dataset) -> Anova:
    """Test whether the scenarios' final market bushels differ by more than their replicates do."""
    replicates = final_bushels(population)
    if not has_spread(replicates):
        remedy = "Run two scenarios or more, with replicates that differ."
        raise InputError("there is no variance to analyse", remedy)
    count, groups = replicates.shape
    freedom, means = (groups - 1, groups * (count - 1)), replicates.mean()
    within = replicates.var().mean()
    f = count * means.var() / within

    index = pd.MultiIndex.from_tuples(combinations(means.index, 2), names=["scenario", "other"])
    pairs = pd.DataFrame({"difference": [means[one] - means[two] for one, two in index]}, index)
    pairs["standard_error"] = np.sqrt(2 * within / count)
    t = pairs["difference"].abs() / pairs["standard_error"]
    pairs["p"] = np.minimum(2 * special.stdtr(freedom[1], -t) * len(pairs), 1)
    pairs["beyond_chance"] = pairs["p"] < ALPHA
    return Anova(float(f), freedom, float(special.fdtrc(*freedom, f)), pairs)
