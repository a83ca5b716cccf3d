"""The Monte Carlo draws: each has its own years, settings and random numbers."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spatfall.pipeline.analysis.ranges import check_range, quantiles
from spatfall.pipeline.study.sections.ranges import Range
from spatfall.pipeline.study.study import Study

RANGES_KEY = "uncertainty.ranges"
_YEARS, _SETTINGS = 1, 2  # what a stream of random numbers is for


class Draw(NamedTuple):
    """One Monte Carlo draw, in which every plan is run."""

    number: int
    """The draw's index, from 0. It has the random numbers of the replicate of that number."""
    years: list[int]
    """The year of water and larvae for each year of the projection."""
    values: dict[str, float]
    """The value drawn from each range: the setting's own, or the factor on it."""


def draws(
    study: Study, ranges: Mapping[str, Range], own_years: Sequence[int], all_years: Sequence[int]
) -> list[Draw]:
    """Make the study's draws. Settings form a Latin hypercube, which covers each range evenly.

    `own_years` are the projection's years of water, and `all_years` those to resample from.
    """
    assert study.uncertainty
    count, year_sampling = study.uncertainty.draws, study.uncertainty.years
    columns = {}
    for names, span in ranges.items():
        random = np.random.default_rng([study.seed, _SETTINGS, *names.encode()])
        levels = (random.permutation(count) + random.random(count)) / count
        effect = check_range(study, names, span, RANGES_KEY)
        columns[names] = quantiles(span, levels, effect.is_integer).tolist()

    random, years = np.random.default_rng([study.seed, _YEARS]), np.tile(own_years, (count, 1))
    if year_sampling == "resample":
        years = random.choice(all_years, years.shape)
    elif year_sampling == "shuffle":
        years = random.permuted(years, axis=1)
    return [
        Draw(
            number, years[number].tolist(), {names: each[number] for names, each in columns.items()}
        )
        for number in range(count)
    ]
