"""The states in which surveys leave the reefs, from which plans are projected."""

from typing import NamedTuple

import xarray as xr

from spatfall.core.arrays import Floats
from spatfall.population.reef.model import ReefStart


class Starts(NamedTuple):
    """Draws of the settings and the reefs' state, at the New Year after the last survey."""

    draws: xr.Dataset
    """As fit/posterior.nc holds them: `value` by (draw, setting), `cultch` by (draw, reef), and
    each field of `ReefStart` by draw."""

    @property
    def first_year(self) -> int:
        """The year in which the plans begin."""
        return int(self.draws.attrs["first_year"])

    @property
    def typical_values(self) -> dict[str, float]:
        """The median of each setting that differs between draws, by its key under `population`."""
        return self.draws["value"].median("draw").to_series().to_dict()

    def values(self, number: int) -> dict[str, float]:
        """Return the settings of a replicate. Replicates take the draws in turn."""
        keys = self.draws["setting"].values.tolist()
        return dict(zip(keys, self._of("value", number).tolist(), strict=True))

    def reefs(self, number: int) -> ReefStart:
        """Return the oysters with which a replicate starts."""
        return ReefStart(*(self._of(name, number) for name in ReefStart._fields))

    def cultch_kg(self, number: int) -> Floats:
        """Return the cultch with which a replicate starts, (reef,)."""
        return self._of("cultch", number)

    def _of(self, name: str, number: int) -> Floats:
        by_draw = self.draws[name].values
        return by_draw[number % len(by_draw)].astype(float)
