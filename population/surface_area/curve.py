"""The recruitment curve (Eq. 13), and the surfaces at which it balances a bed's losses."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from spatfall.core.arrays import Floats


class Curve(NamedTuple):
    a_per_ha_month: float
    b_per_ha: float
    threshold_ha: float

    def recruits_per_month(self, surface_ha: ArrayLike) -> Floats:
        spare = np.maximum(np.asarray(surface_ha) - self.threshold_ha, 0)
        return self.a_per_ha_month * spare / (1 + self.b_per_ha * spare)

    def balances_ha(self, ha_per_recruit: Floats) -> tuple[Floats, Floats]:
        """The tipping point, below which a bed dwindles, and the surface at which it settles.

        They solve surface = ha_per_recruit × recruits(surface), and are NaN where nothing does.
        """
        a, b, threshold = self
        half = (ha_per_recruit * a - 1 - b * threshold) / (2 * b)
        squared = half**2 - threshold / b
        upper = half + np.sqrt(np.where((half > 0) & (squared >= 0), squared, np.nan))
        return threshold + threshold / (b * upper), threshold + upper


class Fit(NamedTuple):
    curve: Curve
    figures: pd.DataFrame | None = None
    """What it was fitted to, and in the column `fitted` what it gives for each."""
    notes: tuple[str, ...] = ()
    recruitment_cv: float | None = None
    """The scatter of a table's recruits about the curve."""
    resampled: tuple[Curve, ...] = ()
    """The curves of tables drawn at random from a table's rows."""
