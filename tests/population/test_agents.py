"""The agent model against its equations, its calibration and a plain version of itself."""

import numpy as np
import pytest
from scipy import stats

from oyster_reefs import DAYS, IMMORTAL, WATER, inputs, run
from spatfall.core.errors import InputError
from spatfall.population.agents import calibrate, sensitivity
from spatfall.population.agents.conditions import conditions, step_response
from spatfall.population.agents.random_numbers import binomial, uniform
from spatfall.population.agents.settings import AgentSettings, Steps
from spatfall.population.reef.settings import Stock
from spatfall.population.reproductions.kjelland.calibration import cohort_lengths_mm


def test_the_defaults_are_those_that_the_calibration_gives():
    fit, default = calibrate(), AgentSettings()
    assert fit.mm_per_energy == pytest.approx(default.growth.mm_per_energy, rel=0.01)
    assert fit.mortality_scale == pytest.approx(default.mortality.scale, rel=0.01)
    at_new_year = cohort_lengths_mm(default, WATER, 4, day=365)
    assert at_new_year.tolist() == pytest.approx(Stock().lengths_mm, abs=2)


def test_calibration_recovers_known_scales():
    truth = AgentSettings(growth={"mm_per_energy": 0.08}, mortality={"scale": 1.3})
    deaths = conditions(truth, {name: WATER[name].values[:, None] for name in WATER}).death.mean()
    fit = calibrate(WATER, cohort_lengths_mm(truth, WATER, 3).to_dict(), deaths)
    assert fit[:2] == pytest.approx((0.08, 1.3), rel=1e-3)
    with pytest.raises(InputError, match="no scale makes"):
        calibrate(deaths_per_day=61)


def test_a_prolonged_value_needs_an_unbroken_run():
    steps = Steps(edges=[5], values=[1, 0], prolonged=[2, 0], days=3)
    water = np.array([[4, 4, 4, 4, 5, 4, 4, 4]]).T
    assert step_response(steps, water).ravel().tolist() == [1, 1, 2, 2, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("density", "factors"), [(1000, [0.5, 1, 1.5, 2.25]), (100, [0.25, 0.5, 1, 1.5])]
)
def test_fecundity_follows_equations_3_to_5(density, factors):
    result = run(stock={"low_relief_per_m2": density}, agents={**IMMORTAL, "oysters_per_agent": 1})
    per_oyster = (
        2 * 3 * np.sum(np.array([0.61, 0.24, 0.1, 0.05]) * factors * [0.5, 0.5, 0.75, 0.75])
    )
    assert result["recruits"].sum() == pytest.approx(per_oyster * density * 2e5, rel=2e-3)


def test_spat_follow_the_matrix_from_row_to_column_and_lost_larvae_stay_lost():
    def recruits(success, weighting):
        result = run(
            [[0, success], [0, 0]],
            recruitment={"weighting": weighting},
            agents={"oysters_per_agent": 10},
        )
        assert (
            result["spat_produced"].sel(reef="B").sum()
            == result["recruits"].sel(reef="A").sum()
            == 0
        )
        return result["recruits"].sum().item()

    assert recruits(0.03, "transport") == pytest.approx(recruits(0.3, "transport") / 10, rel=0.01)
    assert recruits(0.03, "shares") == pytest.approx(recruits(0.3, "transport"), rel=0.01)


def test_a_rotation_takes_its_reefs_in_turn_and_leaves_a_tenth_of_the_spat():
    result = run(
        scenario={"rotation": [["A"], ["B"], []]},
        years=4,
        agents={**IMMORTAL, "oysters_per_agent": 1},
    ).sel(replicate=1)
    taken = result["harvested"].to_series()
    assert [(str(time.date()), reef) for time, reef in taken.index[taken > 0]] == [
        ("2015-11-01", "A"), ("2016-11-01", "B"), ("2018-11-01", "A"),
    ]  # fmt: skip
    first = result.sel(reef="A", time=slice(None, "2015-11-01"))
    assert first["stock"][-1].item() == pytest.approx(
        0.1 * first["recruits"].sum().item(), rel=0.01
    )
    assert first["harvest_bushels"].sum() >= first["market_bushels"][-2] > 0
    assert "reuses the water and larval transport of 2015" in result.attrs["notes"]


def test_oysters_die_of_age_and_of_hunger():
    old = run(np.zeros((2, 2)), years=10, agents=IMMORTAL)["stock"].sum(["reef", "replicate"])
    assert old.sel(time="2024-01-01") > 0 == old.sel(time="2024-02-01")
    anoxic = WATER.assign(oxygen=("time", np.where(DAYS.month == 3, 0.0, 8)))
    hungry = run(water=anoxic, agents=IMMORTAL)["stock"].sum(["reef", "replicate"])
    assert hungry.sel(time="2015-03-01") > 0 == hungry.sel(time="2015-04-01")


def test_an_oyster_filters_as_powell_has_it():
    still = {"growth": {"mm_per_energy": 0, "variation": 0}, "oysters_per_agent": 1, **IMMORTAL}
    water = (WATER * 0).assign(salinity=lambda w: w.salinity + 5.5) + 0
    water["temperature"] += 20
    stock = {"age_shares": [1], "lengths_mm": [76]}
    january = run(water=water, agents=still, stock=stock).isel(time=1).sum()
    tissue_g = 9.6318e-6 * 76**2.743
    ml_per_minute = (10**0.669 * tissue_g**0.317) ** 0.96 * 20**0.95 / 2.95 / 2
    each = (january / january["stock"]).map(float)
    assert each["water_filtered"] == pytest.approx(ml_per_minute * 31 * 1440 / 1e6)
    assert each["wet_biomass"] == pytest.approx(tissue_g * 6.6667 / 1000)


@pytest.mark.parametrize("trials", [0, 1, 7, 59, 61, 2000, 10**9])
@pytest.mark.parametrize("probability", [0, 1e-8, 0.014, 0.016, 0.5, 0.9, 1])
def test_a_draw_is_the_binomials_quantile(trials, probability):
    levels = (np.arange(500) + 0.5) / 500
    drawn = np.array([binomial(trials, float(probability), level) for level in levels])
    exact = stats.binom.ppf(levels, trials, probability)
    assert abs(drawn - exact).mean() <= 0.005 * exact.std()


def test_random_numbers_are_uniform_and_unrelated_between_neighbours():
    levels = np.array([[uniform(key, day, 0) for day in range(100)] for key in range(100)])
    assert stats.kstest(levels.ravel(), "uniform").pvalue > 0.01
    for near in (np.roll(levels, 1, 0), np.roll(levels, 1, 1), np.roll(levels, (1, -1), (0, 1))):
        assert abs(np.corrcoef(levels.ravel(), near.ravel())[0, 1]) < 0.035


def one_by_one(random, water, matrix, years):
    """The paper's model, written plainly: every agent on every day. Two reefs of 300 agents.

    Reef 1 is harvested. Gives each reef's agents, and their market agents and dry tissue.
    """
    daily = conditions(AgentSettings(), {name: water[name].values[:, None] for name in water})
    growth_factors = np.exp(0.15 * stats.zscore(stats.norm.ppf((np.arange(15) + 0.5) / 15)))
    growth_factors /= growth_factors.mean()
    reef, age = np.repeat([0, 1], 300), np.tile(np.repeat([1, 2, 3, 4], [183, 72, 30, 15]), 2)
    growth_factor = random.choice(growth_factors, 600)
    length = np.array([0, 23, 52, 72, 85])[age] * growth_factor
    reserves, spawned = np.minimum(random.uniform(0, 10, 600), 8), np.zeros(600, bool)
    for year in range(years):
        age = age + (year > 0)
        spat = np.zeros(2)
        for day in range(1, 366):
            stage = age.clip(max=1)
            net = daily.energy[0, stage, day - 1] - 1.2
            reserves = np.minimum(reserves + net, 8)
            band = np.searchsorted([37, 72, 120], length, "right")
            length = (
                length + net.clip(0) * growth_factor * 0.05 * np.array([1.8, 0.7, 0.46, 0.2])[band]
            )
            if 203 <= day <= 209 or 212 <= day <= 214:
                spawned &= day not in (203, 212)
                fecundity = daily.fecundity[0, day - 1]
                spawns = (age > 0) & ~spawned & (reserves >= 1.2) & (fecundity > 0)
                spawned |= spawns
                dense = np.bincount(reef, age > 0, 2) >= 180  # 200 a square metre
                table = np.array([[0, 0.25, 0.5, 1, 1.5], [0, 0.5, 1, 1.5, 2.25]])
                female = random.random(len(age)) < np.where(age < 3, 0.5, 0.75)
                factor = table[dense[reef].astype(int), age.clip(max=4)]
                spat += np.bincount(reef, 3 * factor * fecundity * female * spawns, 2)
            lives = (random.random(len(age)) >= daily.death[0, stage, day - 1]) & (reserves > 0)
            if day == 298:
                lives &= (reef == 0) | (length < 40) | (random.random(len(age)) >= 0.5)
            state = [each[lives] for each in (reef, age, growth_factor, length, reserves, spawned)]
            if day in (209, 214):
                homes = np.repeat([0, 1], (spat @ matrix / 0.3 + random.random(2)).astype(int))
                spat_growth, spat = random.choice(growth_factors, len(homes)), np.zeros(2)
                new = (
                    homes,
                    0 * homes,
                    spat_growth,
                    0.3 * spat_growth,
                    4 + 0 * spat_growth,
                    homes < 0,
                )
                state = [np.concatenate(both) for both in zip(state, new, strict=True)]
            reef, age, growth_factor, length, reserves, spawned = state
    return [*np.bincount(reef, None, 2), (length >= 76).sum(), (9.6318e-6 * length**2.743).sum()]


def test_groups_agree_in_distribution_with_agents_one_by_one():
    water = WATER.assign(
        oxygen=("time", np.where(abs(DAYS.day_of_year - 203) < 2, 2.0, 8)),  # spawning is put off
        salinity=WATER["salinity"] - 3,
    )
    matrix, random = np.array([[0.2, 0.15], [0.05, 0.2]]), np.random.default_rng(0)
    plain = np.array([one_by_one(random, water, matrix, 2) for _ in range(120)])
    scenario = {"rotation": [["B"]], "harvest": {"share": 0.5, "min_length_mm": 40}}
    stock = {"low_relief_per_m2": 1000 / 3}
    end = run(matrix, scenario, water, 9e4, years=2, replicates=400, stock=stock).isel(time=-1)
    totals = (end["market_bushels"].sum("reef") * 300, end["biomass"].sum("reef") * 1000)
    grouped = np.column_stack([end["stock"], *totals]) / 1e5
    for ours, theirs in zip(grouped.round(6).T, plain.T, strict=True):
        assert stats.ks_2samp(ours, theirs, method="asymp").pvalue > 0.01
        assert ours.mean() == pytest.approx(theirs.mean(), abs=3 * theirs.std() / np.sqrt(92))
        assert ours.std() == pytest.approx(theirs.std(), rel=0.2)


def test_the_sensitivity_analyses_vary_what_they_say():
    settings, *reefs = inputs(
        scenario={"high_relief": "all"},
        stock={"high_relief_per_m2": 210},
        agents={**IMMORTAL, "oysters_per_agent": 1},
        years=4,
    )
    result = sensitivity(settings, "plan", *reefs).sel(replicate=1)
    start = result["sanctuary_density"].isel(time=0)
    assert (start / start[2]).values == pytest.approx([0.5, 0.75, 1, 1.25, 1.5], rel=0.01)
    end = result["cut_off"].isel(time=-1).values  # the first year is dense up to a cut-off of 210
    assert end[0] == end[1] == end[2] > 1.1 * end[3] == 1.1 * end[4]
