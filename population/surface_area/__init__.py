"""The surface-area model of Solinger et al. (2022), and its reference points.

A `bed` gives a `life_table` and a `recruitment` curve, which `stepping` takes through the months.
`reference_points` and `risk` build on that, and `SurfaceAreaModel` is the way in.
"""

from spatfall.population.surface_area.bed import Bed, delaware_bed
from spatfall.population.surface_area.model import SurfaceAreaModel
from spatfall.population.surface_area.settings import Planting, Risk, Schedule

__all__ = ["Bed", "Planting", "Risk", "Schedule", "SurfaceAreaModel", "delaware_bed"]
