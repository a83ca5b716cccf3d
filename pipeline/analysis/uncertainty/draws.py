"""The futures in which plans are compared: each has its own years, settings and luck."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.pipeline.analysis.ranges import check_range
from spatfall.pipeline.study.sections.decisions import Range
from spatfall.pipeline.study.study import Study

_YEARS, _SETTINGS = 1, 2  # what a stream of random numbers is for


class Draw(NamedTuple):
    number: int
    """From 0. It has the luck of the replicate of that number."""
    years: list[int]
    """Of water and larvae, for each year of the projection."""
    values: dict[str, float]
    """For each range: the setting's value, or the factor on it."""


def draws(
    study: Study, ranges: Mapping[str, Range], own_years: Sequence[int], all_years: Sequence[int]
) -> list[Draw]:
    """The settings are a Latin hypercube: each range is covered evenly, however few the draws."""
    assert study.uncertainty
    count, manner = study.uncertainty.draws, study.uncertainty.years
    columns = {}
    for names, span in ranges.items():
        random = np.random.default_rng([study.seed, _SETTINGS, *names.encode()])
        levels = (random.permutation(count) + random.random(count)) / count
        columns[names] = _values(span, levels, check_range(study, names, span)).tolist()

    random, years = np.random.default_rng([study.seed, _YEARS]), np.tile(own_years, (count, 1))
    if manner == "resample":
        years = random.choice(all_years, years.shape)
    elif manner == "shuffle":
        years = random.permuted(years, axis=1)
    return [
        Draw(at, years[at].tolist(), {names: each[at] for names, each in columns.items()})
        for at in range(count)
    ]


def _values(span: Range, levels: Floats, is_whole: bool) -> Floats:
    low, high = span.ends
    if span.times:
        return low * (high / low) ** levels
    return np.floor(low + (high + 1 - low) * levels) if is_whole else low + (high - low) * levels
