"""The one run in which a design is searched for stands for the mean of many."""

import numpy as np
import pytest
import xarray as xr

from lengths_cases import AREA_M2, set_up
from spatfall.pipeline.analysis.design.low_noise import for_search
from spatfall.population.lengths.classes import shares_at
from spatfall.population.projection.management import plans
from spatfall.population.projection.replicate import totals
from spatfall.population.projection.starts import Starts


def bushels(projection, number):
    (plan,) = plans(projection.settings, projection.reef_names).values()
    return totals(projection, plan, 0, number).final_market_bushels


def test_average_years_give_the_mean_of_good_and_bad_ones():
    projection = set_up({}, years=6)
    mean = np.mean([bushels(projection, number) for number in range(60)])
    assert bushels(for_search(projection), 0) == bushels(for_search(projection), 1)
    assert bushels(for_search(projection), 0) == pytest.approx(mean, rel=0.2)


def test_it_starts_from_the_mean_of_the_posterior():
    def projection(per_m2, spreads):
        oysters = AREA_M2 * np.multiply.outer(np.c_[per_m2], shares_at(60))
        draws = xr.Dataset(
            {
                "value": (("draw", "setting"), np.c_[spreads]),
                "oysters": (("draw", "reef", "length"), oysters),
                "boxes": (("draw", "reef", "length"), 0 * oysters),
                "cultch": (("draw", "reef"), np.full((len(per_m2), 1), 5.0 * AREA_M2)),
                "dermo_burden": (("draw", "reef"), np.zeros((len(per_m2), 1))),
                "deaths_effect": (("draw", "reef"), np.zeros((len(per_m2), 1))),
                "effects": (("draw", "rate", "reef"), np.zeros((len(per_m2), 3, 1))),
            },
            {"setting": ["lengths.spat_year_sd"]},
            {"first_year": 2001},
        )
        return for_search(set_up({}, years=3)._replace(starts=Starts(draws)))

    spread, alike = projection([20, 180], [0.5, 0.5]), projection([100], [0.5])
    assert bushels(spread, 0) == bushels(spread, 1) == pytest.approx(bushels(alike, 2))
