"""Analysis of variance with Bonferroni's comparisons: Kjelland et al. (2015), section 6.

It tests differences against the chance in the model, which more replicates or smaller agents
shrink without limit. It says nothing of how sure one can be about real reefs. Replicates share
their luck across plans, which this test ignores, so it errs towards finding no difference.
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
    f: float
    degrees_of_freedom: tuple[int, int]
    p: float
    pairs: pd.DataFrame
    """By `scenario` and `other`: the `difference` of means, its `standard_error`, Bonferroni's
    `p`, and whether it is `beyond_chance` at 0.05."""


def final_bushels(population: xr.Dataset) -> pd.DataFrame:
    """Of market oysters on all reefs: a row a replicate, and a column a scenario."""
    final = population["market_bushels"].isel(time=-1).sum("reef")
    return final.transpose("replicate", "scenario").to_pandas()


def has_spread(replicates: pd.DataFrame) -> bool:
    """Whether there are scenarios to compare, and chance to compare them with."""
    return replicates.shape[1] > 1 and bool((replicates.nunique() > 1).any())


def anova(population: xr.Dataset) -> Anova:
    """Of the final market bushels, by scenario."""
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
