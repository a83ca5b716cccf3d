"""The recruitment curve of Solinger et al. (2022, Eq. 13), and the equilibria that it gives."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatfall.core.arrays import Floats

HALF_SATURATION_RANGE = (1e-3, 30)
"""The range in which a fit seeks 1/b, as multiples of the largest surface that it is given."""


class RecruitmentCurve(NamedTuple):
    """A modified Beverton-Holt curve of spat against the effective surface above a threshold."""

    a_per_ha_month: float
    b_per_ha: float
    threshold_ha: float

    def recruits_per_month(self, surface_ha: ArrayLike) -> Floats:
        """Compute the spat that settle in a month on the whole bed's effective surface."""
        excess = np.maximum(np.asarray(surface_ha) - self.threshold_ha, 0)
        return self.a_per_ha_month * excess / (1 + self.b_per_ha * excess)

    def balances_ha(self, ha_per_recruit: Floats) -> tuple[Floats, Floats]:
        """Solve for the two equilibrium surfaces: the unstable tipping point, and the stable one.

        A bed below the first dwindles, and one above it settles at the second. They solve surface =
        ha_per_recruit × recruits(surface), and are NaN where nothing does.
        """
        a, b, threshold = self
        half = (ha_per_recruit * a - 1 - b * threshold) / (2 * b)
        discriminant = half**2 - threshold / b
        upper = half + np.sqrt(np.where((half > 0) & (discriminant >= 0), discriminant, np.nan))
        return threshold + threshold / (b * upper), threshold + upper


class RecruitmentFit(NamedTuple):
    """A bed's recruitment curve, with what it was fitted to and how well it is known."""

    curve: RecruitmentCurve
    data: pd.DataFrame | None = None
    """The observations, with the curve's value for each in the column `fitted`. None if the curve
    was given."""
    notes: tuple[str, ...] = ()
    recruitment_cv: float | None = None
    """The coefficient of variation of a table's recruits about the curve."""
    resampled: tuple[RecruitmentCurve, ...] = ()
    """The curves fitted to bootstrap resamples of a table's rows."""
