"""The surface-area model: its runs, reference points, fits and risk of collapse."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spatfall.core.errors import InputError
from spatfall.core.tasks import ignore_progress
from spatfall.pipeline.cluster.local import task_map
from spatfall.population.surface_area import (
    Bed,
    Planting,
    Risk,
    Schedule,
    SurfaceAreaModel,
    delaware_bed,
)
from spatfall.population.surface_area.fitted_bed import FittedBed
from spatfall.population.surface_area.risk import (
    initial_state,
    planting_by_month,
    recruitment_deviations,
)
from spatfall.population.surface_area.runs import run
from spatfall.population.surface_area.stepping import RunForcing
from validation import ROOT

CURVE = {"a_per_ha_month": 3.5e6, "b_per_ha": 0.01, "threshold_ha": 200}


def bed(**changes):
    return delaware_bed("shell-rock", **{"recruitment": CURVE} | changes)


def plain_run(fishing, disease):
    """The paper's equations as printed, a month at a time, with its two-part spin-up."""
    age = np.arange(1, 241)
    length = np.maximum(125 * (1 - np.exp(-0.25 * (age / 12 - 0.2))), 0)
    each = length * 2.71 * length**0.71 * 2 * 0.8 * 1e-10
    natural = -np.log(1 - np.where(length < 35, 0.9, np.where(age >= 156, 0.5, 0.1))) / 12
    oysters = np.exp(-np.cumsum(natural) + natural)
    oysters *= 4e9 / oysters.sum()
    first_recruits, box, cultch, months = oysters[0], 0, 0, []
    box_rate, cultch_rate = math.log(2) / 4.5, math.log(2) / 30
    surface = 0
    for month in range(-2000, 800):
        fished = -math.log(1 - fishing) / 12 * (length > 63) * (month >= 0)
        total = natural + fished - math.log(1 - disease) / 12 * (length > 40) * (month >= 200)
        left = oysters * np.exp(-total)
        caught = (oysters - left) * fished / total
        left[-1] = 0
        cultch = box * (1 - math.exp(-box_rate)) * 0.4 / 0.73 + cultch * math.exp(-cultch_rate)
        box = (oysters - left - caught) @ each * 2 * 0.8 * 0.73 + box * math.exp(-box_rate)
        spare = max(surface - 200, 0)
        recruits = first_recruits if month < -1000 else 3.5e6 * spare / (1 + 0.01 * spare)
        oysters = np.append(recruits, left[:-1])
        live = oysters @ each
        surface = live + box + max(cultch - 0.18 * (live + box), 0)
        months.append((surface, live, box, caught.sum(), oysters[length > 63].sum()))
    return np.array(months[-800:]).T


@pytest.mark.parametrize(("fishing", "disease"), [(0, 0), (0.2, 0.1), (0.4, 0.3)])
def test_a_run_agrees_with_the_plain_equations(fishing, disease):
    ours = SurfaceAreaModel(bed()).simulate(fishing, disease)
    names = ("surface_ha", "live_ha", "box_ha", "catch_per_month", "market_oysters")
    for name, plain in zip(names, plain_run(fishing, disease), strict=True):
        np.testing.assert_allclose(ours[name], plain, rtol=1e-5, atol=1e-9, err_msg=name)


def test_a_bed_that_settles_slowly_still_starts_settled():
    slow = bed(recruitment={"a_per_ha_month": 2.5e5, "b_per_ha": 1e-4, "threshold_ha": 0})
    surface = SurfaceAreaModel(slow).simulate(0, 0)["surface_ha"].values
    assert surface[-1] == pytest.approx(surface[0], rel=1e-9) and surface[0] > 100


shares = st.floats(0, 0.95)


@given(
    fishing=shares,
    disease=shares,
    adult=shares,
    oldest=st.integers(48, 300),
    born=st.floats(-1, 1),
    half_lives=st.tuples(st.floats(0.5, 24), st.floats(0.5, 20)),
    cv=st.floats(0, 3),
    tonnes=st.floats(1, 1e5),
)
def test_oysters_and_shell_balance(fishing, disease, adult, oldest, born, half_lives, cv, tonnes):
    changed = bed(
        recruitment=CURVE | {"a_per_ha_month": 1e12, "b_per_ha": 1},
        growth={"age_at_no_length_years": born},
        mortality={"adult_per_year": adult, "oldest_months": oldest},
        shell=dict(
            zip(("box_half_life_months", "cultch_half_life_years"), half_lives, strict=True)
        ),
    )
    model = FittedBed(changed, Schedule(), 1)
    planted, shell_parameters = planting_by_month(
        model, Planting(shell_tonnes=tonnes, every_years=3), 20
    )
    deviations = recruitment_deviations(Risk(years=20, replicates=10), cv, 1)[:1]
    forcing = RunForcing(np.array([model.curve]), deviations, planted)
    records = run(
        model.life_table,
        initial_state(model),
        model.life_table.fates(fishing, disease),
        forcing,
        240,
        shell_parameters,
    )
    months = {name: values[0] for name, values in records.items()}
    oysters = months["recruits_per_month"] - months["catch_per_month"] - months["deaths_per_month"]
    shell = months["shell_grown_ha"] + months["shell_planted_ha"]
    shell -= months["shell_landed_ha"] + months["shell_decayed_ha"]
    for stock, gain in ((months["oysters"], oysters), (months["shell_ha"], shell)):
        np.testing.assert_allclose(np.diff(stock), gain[1:], atol=1e-12 * stock.max(), rtol=0)
    assert min(values.min() for values in months.values()) >= 0


def test_a_sweep_is_its_runs_on_any_number_of_workers():
    model, fishing = SurfaceAreaModel(bed()), np.linspace(0, 0.5, 300)
    sweep = model.sweep(fishing, [0, 0.2])
    assert sweep.identical(model.sweep(fishing, [0, 0.2], task_map(2, ignore_progress)))
    for place in (0, 120, 299):
        cell = sweep.isel(fishing_per_year=place, disease_per_year=1)
        last = model.simulate(fishing[place], 0.2).isel(month=-1)
        for name in ("surface_ha", "catch_per_month", "cultch_kg_m2", "is_collapsed"):
            assert float(cell[name]) == pytest.approx(float(last[name]), rel=1e-12)


def test_the_steady_points_are_where_long_runs_end():
    long = SurfaceAreaModel(bed(), Schedule(months=12_000))
    points = SurfaceAreaModel(bed()).reference_points().sel(horizon="steady")
    best, limit = float(points["fishing_per_year"]), float(points["fishing_limit_per_year"])
    end_of_run = long.sweep(
        [best - 0.002, best, best + 0.002, limit, limit + 0.002], [0.1]
    ).squeeze()
    assert end_of_run["catch_per_month"].values.argmax() == 1
    for name in ("catch_per_month", "surface_ha", "market_oysters_m2", "cultch_kg_m2"):
        assert float(end_of_run[name][1]) == pytest.approx(float(points[name]), rel=1e-6)
    assert end_of_run["is_collapsed"].values.tolist() == [False] * 4 + [True]
    assert (end_of_run["is_lasting"] == ~end_of_run["is_collapsed"]).all()


def test_the_points_at_the_end_of_a_run_are_the_best_of_a_full_sweep():
    model = SurfaceAreaModel(bed())
    points = model.reference_points(0.2).sel(horizon="end_of_run")
    sweep = model.sweep(np.arange(600) / 1000, [0.2]).squeeze()
    assert points["fishing_per_year"] == sweep["catch_per_month"].idxmax()
    assert points["fishing_limit_per_year"] == sweep["fishing_per_year"][~sweep["is_collapsed"]][-1]


@pytest.mark.parametrize(("share", "risk"), [(0.98, 1), (1.02, 0)])
def test_a_bed_collapses_from_just_below_the_tipping_point(share, risk):
    points = SurfaceAreaModel(bed()).reference_points().sel(horizon="steady")
    best, tipping = float(points["fishing_per_year"]), float(points["tipping_surface_ha"])
    model = SurfaceAreaModel(bed(today={"surface_ha": share * tipping, "fishing_per_year": best}))
    calm = Risk(years=200, replicates=10, fishing_per_year=[best], recruitment_cv=0)
    assert model.collapse_risk(calm)["risk"].isel(year=-1) == risk
    assert ("below the tipping point" in model.reference_points().attrs["notes"]) == bool(risk)


def test_a_catch_from_a_dwindling_bed_is_not_passed_off_as_sustainable():
    points = SurfaceAreaModel(delaware_bed("medium-mortality")).reference_points()
    assert points["fishing_per_year"][1] > points["fishing_limit_per_year"][0]
    assert "still dwindling" in points.attrs["notes"]


def test_deviations_have_the_mean_cv_and_autocorrelation_asked_for():
    deviations = recruitment_deviations(
        Risk(years=40, replicates=20_000, autocorrelation=0.6), 0.7, seed=3
    )
    assert deviations.mean(axis=0) == pytest.approx(1, abs=0.025)
    assert deviations.std() == pytest.approx(0.7, rel=0.02)
    assert np.corrcoef(*np.log(deviations[:, -2:].T))[0, 1] == pytest.approx(0.6, abs=0.02)


def test_risk_rises_with_fishing_and_noise_and_falls_with_planting():
    def risk(cv, seed=1):
        settings = Risk(
            replicates=600,
            years=30,
            fishing_per_year=[0.15, 0.25],
            recruitment_cv=cv,
            planting=Planting(shell_tonnes=1000),
        )
        return SurfaceAreaModel(bed(), seed=seed).collapse_risk(settings)["risk"].isel(year=-1)

    noisy = risk(0.9)
    assert (risk(0) == 0).all() and (risk(0.5) < noisy).all()
    assert (noisy.diff("fishing_per_year") > 0).all() and (noisy.diff("plan") < 0).all()
    assert noisy.equals(risk(0.9)) and not noisy.equals(risk(0.9, seed=2))


@pytest.mark.parametrize("amount", [{"shell_tonnes": 690}, {"shell_kg_m2": 690 / 4700}])
def test_planted_shell_ages_into_cultch(amount):
    """690 tonnes has 11.1 ha of surface. On a barren bed nothing else adds any."""
    model = SurfaceAreaModel(bed(today={"surface_ha": 1e-12}))
    planting = Planting(**amount, first_year=2, last_year=5, every_years=3)
    projected = model.collapse_risk(Risk(years=9, replicates=10, planting=planting))
    months = 12 * (np.arange(1, 10)[:, None] - [1, 4])
    left = 11.1 * 0.5 ** (months / 30) * (0.4 + 0.6 * 0.5 ** (months / 4.5)) * (months > 0)
    surface = projected["surface_ha"].sel(plan="planting", fishing_per_year=0, quantile=0.5)
    np.testing.assert_allclose(surface, left.sum(axis=1), atol=1e-9)


@pytest.mark.parametrize("threshold", [{"threshold_ha": 200}, {}])
def test_a_curve_is_recovered_from_its_surfaces(threshold):
    truth = SurfaceAreaModel(bed())
    surfaces = [
        {"fishing_per_year": fishing, "disease_per_year": disease}
        | {"surface_ha": float(truth.simulate(fishing, disease)["surface_ha"][-1])}
        for fishing, disease in ((0.05, 0), (0.1, 0.15), (0.27, 0.1))
    ]
    surveyed = bed(recruitment={"surfaces": surfaces} | threshold)
    assert SurfaceAreaModel(surveyed).curve == pytest.approx(truth.curve, rel=1e-3)
    assert (
        SurfaceAreaModel(surveyed, Schedule(months=300)).curve == SurfaceAreaModel(surveyed).curve
    )


def surveyed_bed(path, surface, deviations):
    """Counted at 6 months, after five of the juveniles' 90% a year."""
    spare = np.maximum(surface - 200, 0)
    recruits = 12 * 3.5e6 * spare / (1 + 0.01 * spare) * 0.1 ** (5 / 12) * deviations
    np.savetxt(path, np.c_[surface, recruits], "%f", ",", header="surface_ha,recruits", comments="")
    return bed(recruitment={"table": {"file": path, "age_months": 6, "resamples": 60}})


def test_a_curve_is_recovered_from_a_table_with_years_of_no_recruits(tmp_path):
    model = SurfaceAreaModel(surveyed_bed(tmp_path / "t.csv", np.linspace(100, 1200, 23), 1))
    assert model.curve == pytest.approx(SurfaceAreaModel(bed()).curve, rel=1e-3)


def test_a_noisy_table_gives_the_mean_curve_its_scatter_and_an_interval(tmp_path):
    rng = np.random.default_rng(1)
    deviations = rng.lognormal(-math.log(1.36) / 2, math.sqrt(math.log(1.36)), 1500)
    model = SurfaceAreaModel(
        surveyed_bed(tmp_path / "t.csv", rng.uniform(150, 1300, 1500), deviations)
    )
    truth, points = SurfaceAreaModel(bed()).reference_points(), model.reference_points()
    assert model.curve.recruits_per_month(700) == pytest.approx(3.5e6 * 500 / 6, rel=0.04)
    for name in ("fishing_per_year", "catch_per_month"):
        low, high = points[f"{name}_interval"].values
        assert low < truth[name][0] < high < 1.5 * low
    projected = model.collapse_risk(Risk(years=2, replicates=10))
    assert float(projected["recruitment_cv"]) == pytest.approx(0.6, rel=0.1)


def test_a_table_that_says_little_comes_with_a_warning(tmp_path):
    deviations = np.random.default_rng(1).lognormal(0, 0.8, 8)
    few = surveyed_bed(tmp_path / "t.csv", np.linspace(500, 1200, 8), deviations)
    assert "does not settle the curve" in SurfaceAreaModel(few).reference_points().attrs["notes"]


def test_a_bed_twice_the_size_gives_twice_the_catch_at_the_same_fishing():
    twice = CURVE | {"b_per_ha": 0.005, "threshold_ha": 400}
    large = SurfaceAreaModel(Bed(like="shell-rock", area_ha=940, recruitment=twice))
    ratio = large.reference_points() / SurfaceAreaModel(bed()).reference_points()
    assert ratio["catch_per_month"].values == pytest.approx(2)
    for name in ("fishing_per_year", "market_oysters_m2", "cultch_kg_m2"):
        assert ratio[name].values == pytest.approx(1)


def test_the_manuals_python_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/msy.md").read_text("utf-8"), re.S)
    names = {}
    exec(code, names)
    assert names["grid"]["catch_per_month"].shape == (2, 3)


@pytest.mark.parametrize("rate", [10, 1, -0.1, math.nan])
def test_a_mortality_that_is_not_a_share_is_refused(rate):
    with pytest.raises(InputError, match="not a yearly mortality"):
        SurfaceAreaModel(bed()).simulate(rate)
