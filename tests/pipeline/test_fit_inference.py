"""The ensemble's emulator, sampler and intervals, on models that are formulae."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc
from simulated_gauges import red_noise

from spatfall.hydro.comparison.errors import SeriesErrors
from spatfall.pipeline.analysis.fit.emulator import Emulator
from spatfall.pipeline.analysis.fit.inference import Residuals, infer
from spatfall.pipeline.analysis.fit.members import Axis
from spatfall.pipeline.analysis.fit.sampler import sample
from spatfall.pipeline.study.sections.ranges import Range

UNIT = Axis("unit", Range(between=(0, 1)), is_integer=False)
POSITIONS = qmc.Halton(2, seed=0).random(16)


def hourly(stations, hours):
    times = pd.to_datetime(np.tile(np.arange(hours), stations), unit="h")
    return pd.DataFrame(
        {"variable": "salinity", "station": np.repeat(range(stations), hours), "time": times}
    )


def of_surveys(axes, positions, residuals):
    nothing = np.empty((len(positions), 0))
    return infer(axes, positions, Residuals(hourly(0, 0), nothing, residuals), 20, seed=0)


def test_the_sampler_finds_a_narrow_ridge():
    covariance = 1e-6 * np.array([[1, 0.95], [0.95, 1]])

    def misfit(points):
        away = points - [0.3, 0.8]
        return (away @ np.linalg.inv(covariance) * away).sum(axis=1) / 2

    draws = sample(misfit, 2, 2000, np.random.default_rng(0))
    assert draws.mean(axis=0) == pytest.approx([0.3, 0.8], abs=2e-4)
    assert np.cov(draws.T) == pytest.approx(covariance, rel=0.15)


def test_the_emulator_predicts_a_smooth_output_and_knows_that_it_cannot_predict_noise():
    def output(positions):
        return np.c_[np.exp(-2 * positions[:, 0]) * (1 + positions[:, 1]), positions[:, 0] ** 2]

    between = np.array([[0.4, 0.55]])
    weights = Emulator(POSITIONS, output(POSITIONS)).weights(between)
    assert weights @ output(POSITIONS) == pytest.approx(output(between), abs=0.005)

    noise = np.random.default_rng(0).normal(size=(len(POSITIONS), 200))
    posterior = of_surveys([UNIT, UNIT], POSITIONS, noise)
    assert posterior.explained < 0.1
    assert (12 * posterior.levels.var(axis=0) > 0.5).all()  # so neither counts as determined


def test_a_linear_model_has_its_exact_posterior_and_an_idle_setting_its_prior():
    slopes = np.full(100, 4.0)
    posterior = of_surveys([UNIT, UNIT], POSITIONS, np.outer(POSITIONS[:, 0] - 0.6, slopes))
    assert posterior.positions.mean(axis=0) == pytest.approx([0.6, 0.5], abs=0.02)
    assert posterior.positions.std(axis=0) == pytest.approx([1 / 40, 12**-0.5], rel=0.08)


def test_a_setting_of_few_whole_numbers_is_fitted_to_one_of_them():
    axis, values = Axis("count", Range(between=(1, 3)), is_integer=True), np.array([1.0, 2, 3])
    posterior = of_surveys([axis], axis.positions(values)[:, None], np.outer(values - 2, [30, 30]))
    assert set(axis.values(posterior.positions[:, 0])) <= {1, 2, 3}
    assert axis.values(posterior.best) == [2]


def test_the_errors_size_and_memory_are_found_at_uneven_times():
    rng, measured = np.random.default_rng(0), hourly(4, 3000)
    kept = rng.permutation(len(measured))[:8000]
    residuals = 0.5 * red_noise(rng, (4, 3000), kept=np.exp(-1 / 6)).ravel()
    errors = SeriesErrors(measured.iloc[kept], residuals[kept], 0)
    found = errors.variables["salinity"]
    assert (found.size, found.memory_s) == pytest.approx((0.5, 6 * 3600), rel=0.15)
    assert found.independent == pytest.approx(12_000 / 12, rel=0.2)


@pytest.mark.long
@pytest.mark.parametrize("kept", [0, 0.9])
def test_the_intervals_cover_the_truth_under_autocorrelation(kept):
    hours, positions = np.arange(240), np.linspace(0, 1, 6)[:, None]
    shape = np.outer([1, 2, 3, 4], 1 - np.exp(-hours / 60)).ravel()
    covered, errors = [], []
    for seed in range(60):
        rng = np.random.default_rng(seed)
        truth, noise = rng.random(), 0.3 * red_noise(rng, (4, 240), kept).ravel()
        water = (np.exp(positions) - np.exp(truth)) * shape - noise
        residuals = Residuals(hourly(4, 240), water, np.empty((6, 0)))
        draws = infer([UNIT], positions, residuals, 20, seed).positions
        low, median, high = np.quantile(draws, [0.05, 0.5, 0.95])
        covered.append(low < truth < high)
        errors.append((median - truth) / draws.std())
    assert np.mean(covered) >= 0.85
    assert np.std(errors) > 0.6  # and not by being far too wide
