"""How a survey's value scatters about the truth, and the scale on which that is near to normal.

Counts are Poisson, with a mean that is patchy between samples (gamma), so negative binomial. They
are compared through Anscombe's transform, which is a square root for few and a logarithm for many.
Estimates and weights are lognormal, and so is the rate behind a share that died. Every quantity
has a further lognormal error for each visit, whose size is estimated.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Bools, Floats

_USUAL_VISIT_SD = 0.3  # only shapes the transform
_LEAST_CULTCH_KG_M2 = 0.02
_SLOPE_SHRINKAGE = 10  # so that a few estimates set no rule
_TINY = 1e-12


class SamplingError(NamedTuple):
    """The errors of some rows, each as (row,)."""

    is_count: Bools
    is_share: Bools
    log_se: Floats
    least: Floats
    """What is added to a weight or an estimate before its logarithm is taken."""

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "SamplingError":
        """Read the errors from a table of observations."""
        kind, is_sampled = rows["kind"].to_numpy(), rows["gear"].to_numpy() != "estimate"
        is_weight = is_sampled & (kind == "cultch")
        least = np.where(is_weight, _LEAST_CULTCH_KG_M2 * rows["effort"].to_numpy(float), _TINY)
        is_count = is_sampled & np.isin(kind, ["live", "boxes"])
        return cls(is_count, kind == "mortality", rows["log_se"].to_numpy(float), least)

    def transform(self, found: Floats) -> Floats:
        """Put the values that surveys found on the scale of the comparison."""
        return np.where(self.is_count, self._anscombe(found + 3 / 8), self._log(found))

    def mean(self, expected: Floats) -> Floats:
        """Return the mean of `transform` over the surveys that could be made of these values."""
        typical = expected * np.exp(-(self.log_se**2) / 2)
        offset = 1 / 8 + np.exp(-1.3 * typical) / 4  # within 0.03 of Poisson's, at any mean
        return np.where(self.is_count, self._anscombe(typical + offset), self._log(expected))

    def variances(self, expected: Floats) -> tuple[Floats, Floats]:
        """Return the variance of `transform` from sampling, and that for a visit's error of 1."""
        shape = self._shape**2
        poisson = shape / (1 + shape * (expected + 3 / 8))
        slope_squared = np.where(self.is_count, poisson * expected**2 / (expected + 3 / 8), 1)
        # The transform of a rare count varies less, but is not let vanish, for one may be found.
        poisson = poisson * -np.expm1(-1.25 * (expected + 0.15))
        return self.is_count * poisson + slope_squared * self.log_se**2, slope_squared

    def simulate(self, expected: Floats, visit_sd: Floats, random: np.random.Generator) -> Floats:
        """Draw what surveys would find. `expected` is (row,) or (draw, row)."""
        sd = np.hypot(visit_sd, ~self.is_count * self.log_se)
        factor = np.exp(sd * random.standard_normal(expected.shape))
        patchiness = np.maximum(self.log_se**2, _TINY)
        mean = expected * factor * random.gamma(1 / patchiness, patchiness, expected.shape)
        counts = random.poisson(np.minimum(mean * self.is_count, 1e15))
        share = -np.expm1(-self._rate(expected) * factor)
        return np.where(self.is_count, counts, np.where(self.is_share, share, expected * factor))

    @property
    def _shape(self) -> Floats:
        return np.hypot(self.log_se, _USUAL_VISIT_SD)

    def _anscombe(self, count: Floats) -> Floats:
        return 2 * np.arcsinh(self._shape * np.sqrt(count))

    def _rate(self, share: Floats) -> Floats:
        return -np.log1p(-np.minimum(share, 1 - 1e-6))

    def _log(self, value: Floats) -> Floats:
        return np.log(np.where(self.is_share, self._rate(value), value) + self.least)


def with_level_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """Bring the error of each estimate to what it would be at its unit's usual value.

    An assessment states larger errors for its lower estimates. Weighting by those would discount
    the bad years, and so forecast too many oysters.
    """
    stated = rows[(rows["gear"] == "estimate") & (rows["log_se"] > 0) & (rows["value"] > 0)]
    logs = np.log(stated[["value", "log_se"]].astype(float))
    departures = logs - logs.groupby([stated["quantity"], stated["place"]]).transform("mean")
    value, error = departures["value"].to_numpy(), departures["log_se"].to_numpy()
    sums = pd.DataFrame({"cross": value * error, "square": value**2}, stated.index)
    sums = sums.groupby(stated["quantity"]).transform("sum")
    slope = np.minimum(sums["cross"] / (sums["square"] + _SLOPE_SHRINKAGE), 0)
    return rows.assign(
        log_se=(stated["log_se"] * np.exp(-slope * value)).combine_first(rows["log_se"])
    )
