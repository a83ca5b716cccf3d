"""The fit to surveys: its errors, its derivatives, and what it makes of simulated surveys."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from spatfall.population.fitting import laplace, posterior, tables, verdicts
from spatfall.population.fitting.jacobian import jacobian
from spatfall.population.fitting.problem import Problem, Surveyed
from spatfall.population.fitting.sampling_error import SamplingError, with_level_errors
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings
from validation import simulated_surveys as simulated

LAST_DAY = date(2004, 12, 31)


def surveyed_from(path, settings, inputs, last_day=None, **keys):
    of_file = MonitoringSettings(file=path, **keys)
    return Surveyed(settings, inputs, read_observations(of_file, inputs.reef_names, 76, last_day))


@pytest.fixture(scope="module")
def bay(tmp_path_factory):
    random, path = np.random.default_rng(3), tmp_path_factory.mktemp("bay") / "surveys.csv"
    settings, inputs = simulated.estuary(3, 5, random)
    return path, settings, inputs, simulated.simulate(inputs, path, random)


@pytest.fixture(scope="module")
def fitted(bay):
    surveyed = surveyed_from(*bay[:3], LAST_DAY)
    problem = Problem(surveyed, LAST_DAY)
    return problem, posterior.run_chain(problem, Problem(surveyed, like=problem), 0, 20, seed=1)


def errors(count, **columns):
    usual = {"kind": "live", "gear": "quadrat", "effort": 1.0, "log_se": 0.3}
    return SamplingError.of(pd.DataFrame(usual | columns, range(count)))


@pytest.mark.parametrize("mean", [0.2, 1, 5, 40, 3000])
def test_the_transform_of_counts_has_the_mean_and_variance_that_the_fit_takes(mean):
    error, expected = errors(40_000), np.full(40_000, float(mean))
    found = error.transform(error.simulate(expected, 0.0, np.random.default_rng(0)))
    sd = error.variances(expected)[0][0] ** 0.5
    assert abs(found.mean() - error.mean(expected)[0]) < 0.06 * sd
    assert (0.7 if mean < 2 else 0.9) * sd < found.std() < 1.1 * sd


def test_a_mortality_is_lognormal_in_its_rate():
    error = errors(40_000, kind="mortality", gear="estimate", log_se=0.4)
    died = error.simulate(np.full(40_000, 0.6), 0.3, np.random.default_rng(0))
    assert died.max() < 1 and np.median(died) == pytest.approx(0.6, abs=0.005)
    assert error.transform(died).std() == pytest.approx(0.5, rel=0.02)


def test_low_estimates_are_not_discounted_but_a_poor_one_is():
    value = np.exp(np.random.default_rng(0).normal(0, 1, 600))
    log_se = 0.5 * value**-0.4 * np.where(np.arange(600) == 7, 5, 1)
    labels = {"gear": "estimate", "quantity": "wild_spat", "place": 0}
    level = with_level_errors(pd.DataFrame(labels | {"value": value, "log_se": log_se}))["log_se"]
    assert level.drop(7).between(0.48, 0.54).all() and level[7] > 2.4


def test_the_derivatives_are_those_of_moving_each_unknown_alone(bay):
    problem = Problem(surveyed_from(*bay[:3]), date(2003, 12, 31))
    unknowns = np.random.default_rng(0).normal(0, 0.2, problem.layout.size)
    base = problem.predicted(problem.hindcast(unknowns))
    plain = np.column_stack(
        [
            (problem.predicted(problem.hindcast(unknowns + step)) - base) / 1e-3
            for step in 1e-3 * np.eye(len(unknowns))
        ]
    )
    place = problem.rows["place"].to_numpy()[problem.fitted]
    through_larvae = plain[place != 0, problem.layout.shared :: problem.layout.units]
    assert abs(through_larvae).max() > 0.03
    assert jacobian(problem, unknowns, True, lambda: None) == pytest.approx(plain, abs=0.01)


def test_growth_is_recovered_and_what_no_survey_bears_on_is_not_called_determined(bay, fitted):
    table = tables.settings_table(*fitted).set_index("setting")
    growth = table.loc[key := "population.lengths.growth_per_year"]
    assert fitted[1]["has_converged"].all() and growth["determined"]
    assert growth["median"] == pytest.approx(bay[3][key], rel=0.3)
    assert not table.loc["population.lengths.half_cover_m2_m2", "determined"]
    assert "population.lengths.tow_catchability" not in table.index


def test_the_hindcast_has_every_reef_year_and_quantity_once(bay, fitted):
    hindcast = tables.forecast_tables(*fitted, seed=1)["hindcast"]
    quantities = {"spat", "small", "market", "boxes", "wild_spat", "natural_mortality"}
    assert set(hindcast["quantity"]) == quantities and len(hindcast) == 3 * 5 * 6
    assert hindcast["median"].between(hindcast["low"], hindcast["high"]).all()
    assert hindcast["held_out"].tolist() == (hindcast["year"] > 2004).tolist()
    counted = pd.read_csv(bay[0]).groupby(["reef", "date"])["market"].mean() * simulated.AREA_M2
    assert hindcast.query("quantity == 'market'")["observed"].tolist() == pytest.approx([*counted])


def test_held_out_surveys_move_the_plans_start_and_nothing_else(bay, fitted, tmp_path):
    sheet = pd.read_csv(bay[0])
    sheet.loc[sheet["date"] > "2005", "spat"] *= 8
    sheet.to_csv(tmp_path / "richer.csv", index=False)
    surveyed = surveyed_from(tmp_path / "richer.csv", *bay[1:3], LAST_DAY)
    problem = Problem(surveyed, LAST_DAY)
    richer = posterior.run_chain(problem, Problem(surveyed, like=problem), 0, 5, seed=1)
    for name in ("shared", "sds", "amount"):
        assert np.array_equal(richer[name], fitted[1][name][:5])
    young, before = (
        np.median(each["oysters"][..., :6].sum((1, 2))) for each in (richer, fitted[1])
    )
    assert young > 2 * before


def test_a_stopped_fit_goes_on_from_its_last_step(fitted, tmp_path, monkeypatch):
    (problem, whole_way), steps = fitted, []

    def counting(*arguments):
        steps.append(1)
        if len(steps) == 5:
            raise KeyboardInterrupt
        return jacobian(*arguments)

    monkeypatch.setattr(laplace, "jacobian", counting)
    with pytest.raises(KeyboardInterrupt):
        posterior.run_chain(problem, None, 0, 2, 1, tmp_path)
    resumed = posterior.run_chain(problem, None, 0, 2, 1, tmp_path)
    assert len(steps) == whole_way["steps"] + 2  # the one that was cut short, and that at the mode
    assert np.array_equal(resumed["shared"], whole_way["shared"][:2])


def test_a_fit_that_is_cut_short_or_finds_two_answers_says_so(fitted, monkeypatch):
    problem, chain = fitted
    assert verdicts.convergence_warnings(problem, [chain, chain]) == []
    elsewhere = chain | {"mode": chain["mode"] + 3 * chain["mode_sd"]}
    assert (
        "from two starting points" in verdicts.convergence_warnings(problem, [chain, elsewhere])[0]
    )
    far_worse = elsewhere | {"log_evidence": chain["log_evidence"] - 50}
    assert verdicts.convergence_warnings(problem, [far_worse, chain]) == []
    monkeypatch.setattr(laplace, "MOST_STEPS", 2)
    short = posterior.run_chain(problem, None, 0, 2, 1)
    assert "did not converge in 2 steps" in verdicts.convergence_warnings(problem, [short])[0]


@pytest.mark.parametrize(
    ("columns", "keys", "market"),
    [
        ("gear_m2\n2", {}, 60 / 2 * 50_000),
        ("gear_m2\n40", {"gear": "tow"}, 60 / 40 / 0.3 * 50_000),
        ("gear_m2\n2", {"units": {"R0": ["R0", "R1"]}}, 60 / 2 * 100_000),
        ("bushels\n1", {}, None),
    ],
)
def test_a_hindcast_starts_with_what_the_first_survey_found(bay, tmp_path, columns, keys, market):
    heading, size = columns.split()
    text = f"reef,date,spat,small,market,{heading}\nR0,2002-04-09,30,90,60,{size}\n"
    (tmp_path / "one.csv").write_text(text)
    problem = Problem(surveyed_from(tmp_path / "one.csv", *bay[1:3], **keys))
    hindcast = problem.hindcast(np.zeros(problem.layout.size))
    rows = problem.rows.assign(
        amount=hindcast.amount, found=hindcast.amount * hindcast.sampled_share
    )
    start = rows[rows["is_start"]].set_index("quantity")
    # The size limit lies inside a class, across which the two groups mix a little.
    assert start["found"].to_dict() == pytest.approx(start["value"].to_dict(), rel=0.04)
    assert market is None or start.loc["market", "amount"] == pytest.approx(market, rel=0.04)
