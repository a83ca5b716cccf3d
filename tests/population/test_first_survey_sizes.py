"""A first survey that only counts size groups starts with sizes that suit those counts."""

import numpy as np
import pandas as pd
import pytest

from spatfall.population.fitting.first_surveys import first_survey, with_every_size
from spatfall.population.lengths.classes import CLASSES, COHORTS, LENGTH_MM, OLDER, share_between

GROUPS = [(0, 25), (25, 75), (75, np.inf)]
USUAL = np.exp(-LENGTH_MM / 60)


def started_from(truth: np.ndarray) -> np.ndarray:
    """Count the oysters of each class in three groups, and return the classes that they start."""
    visit = pd.DataFrame(GROUPS, columns=["low_mm", "high_mm"]).assign(
        value=[truth @ share_between(*group) for group in GROUPS],
        kind="live", cohort="any", gear="quadrat", effort=1.0, log_se=0.1,
        place=0, year=2015, day=280,
    )  # fmt: skip
    usual = np.zeros((COHORTS, CLASSES))
    usual[OLDER] = USUAL
    unmeasured = pd.DataFrame({"low_mm": [], "count": []})
    return first_survey(visit, unmeasured, with_every_size(usual)).living.sum((0, 1))


def test_a_new_reef_starts_with_its_seed_just_past_spat():
    truth = 1000 * np.exp(-0.5 * ((LENGTH_MM - 15) / 13) ** 2)
    started, seed = started_from(truth), share_between(25, 75)
    assert started @ seed == pytest.approx(truth @ seed)
    true_mm, started_mm = (np.average(LENGTH_MM, weights=each * seed) for each in (truth, started))
    assert started_mm == pytest.approx(true_mm, abs=3)


def test_a_reef_like_the_usual_one_keeps_its_sizes():
    assert started_from(100 * USUAL) == pytest.approx(100 * USUAL, rel=1e-3)
