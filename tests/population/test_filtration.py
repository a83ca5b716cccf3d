"""The two published forms of Powell's filtration formulae, against each other."""

import numpy as np
import pytest

from spatfall.population.reef import filtration
from spatfall.population.reef.filtration_coefficients import POWELL_1994


def test_the_size_term_is_the_same_multiplied_out():
    weight_g = np.geomspace(1e-7, 30, 50)
    exact = filtration.size_term(weight_g, POWELL_1994)
    assert filtration.published_size_term(weight_g) == pytest.approx(exact, rel=1e-14)


def test_equation_8_differs_from_equation_7_only_by_its_rounding():
    particles_mg_l = np.r_[0, np.geomspace(0.1, 20_000, 50)]
    exact = filtration.log10_load(particles_mg_l, POWELL_1994)
    assert filtration.published_log10_load(particles_mg_l) == pytest.approx(exact, abs=1.4e-4)
