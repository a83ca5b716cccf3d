"""The portal's quotas are held against the shell budget, given the same file directly."""

import re
from importlib.resources import files

import numpy as np
import pytest

from spatfall.core import palette
from spatfall.population import shell_budget
from spatfall.population.shell_budget.projection import station_totals
from spatfall.portal import demonstration
from spatfall.portal.models import Assessment, Profile, Region, Run, Survey
from spatfall.portal.results.balances import MEASURES, balance_groups, harvest_chart
from spatfall.portal.results.charts import COLOURS
from spatfall.portal.results.trends import trend_of
from spatfall.portal.wording import amount


@pytest.fixture
def direct(site, tmp_path):
    def direct(text=site.plain, effort=None, reading=None, **given):
        (tmp_path / "survey.csv").write_text(text)
        survey = shell_budget.read_survey(tmp_path / "survey.csv", reading)
        settings = shell_budget.ShellBudgetSettings.model_validate(given)
        if effort is None:
            return shell_budget.solve_quota(survey, settings)
        return station_totals(shell_budget.project(survey, settings, effort))

    return direct


def profile(visitor, kind, **typed):
    page = visitor.send(
        f"/profiles/{Profile.objects.filter(kind=kind)[0].pk}/copy", name="Own", **typed
    )
    assert page.status_code == 200, page.words
    return page.resolver_match.kwargs["pk"]


def assert_same(results, quota):
    expected = quota.as_dict()
    for name, figures in expected["stations"].items():
        assert results["quota"]["stations"][name] == pytest.approx(figures)
    for key in (
        "sack_sacks",
        "sack_sacks_low",
        "sack_sacks_high",
        "seed_sacks",
        "reef_mass_end_kg",
    ):
        assert results["total"][key] == pytest.approx(expected[key])
    assert expected["sack_sacks"] > 0


def test_the_quota_and_its_interval_are_the_models(site, direct):
    run, quota = site.user.solve(site.assessment), direct()
    assert_same(run.results, quota)
    low, best, high = (amount(quota.overall[f"sack_sacks{end}"]) for end in ("_low", "", "_high"))
    page = site.user.get(run.get_absolute_url())
    assert f"{best} sacks of sack oysters 90% interval: {low} to {high}" in page.words
    assert "Louisiana's growth and mortality (Cooper 2013) are assumed" in page.words


def test_every_choice_of_a_set_up_reaches_the_model(site, direct):
    user, ridge = site.user, site.survey.pk
    general = {"criterion": "both", "start_month": 9, "months": 10, "order": "start-of-month"}
    general |= {"sack_l": 40, "sack_from_mm": 70, "seed_from_mm": 20}
    cultch = {"0-estimate_g_m2": 900, "1-type": "Limestone", "1-estimate_g_m2": 50}
    typed = {
        "growth": profile(user, "growth", rate_per_year=0.6),
        "fishing": profile(user, "fishing", mode="sack-and-seed", seed_ratio=0.1, season=[11, 12]),
        f"mortality_{ridge}": profile(user, "mortality", adult_per_year=0.9),
        f"cultch_{ridge}": profile(user, "cultch", **cultch, **{"1-loss_per_month": 0.001}),
        f"fishing_{ridge}": profile(
            user, "fishing", mode="monthly", **{"1-sack": 1, "2-cultch": 0.2}
        ),
        f"multiplier_{ridge}": 0.5,
        f"measured_{ridge}": None,
    }
    run = user.solve(site.assessment, allowed_loss=2, level=80, **general, **typed)
    limestone = {"estimate_g_m2": 50, "loss_per_month": 0.001}
    monthly = {"sack": [1] + [0] * 11, "cultch": [0, 0.2] + [0] * 10}
    own = {
        "mortality": {"adult_per_year": 0.9},
        "cultch": {"estimate_g_m2": 900, "use_measured": False, "others": {"limestone": limestone}},
        "fishing": {"mode": "monthly", "monthly": monthly},
        "multiplier": 0.5,
    }
    expected = direct(
        **general,
        allowed_loss=0.02,
        interval={"level": 0.8},
        growth={"rate_per_year": 0.6},
        fishing={"mode": "sack-and-seed", "seed_ratio": 0.1, "season": [11, 12]},
        stations={"Ridge": own},
    )
    assert_same(run.results, expected)
    saved = user.get(f"/runs/{run.pk}/inputs").words
    assert "Limestone: share lost a month 0.001" in saved and "Open months Nov, Dec" in saved
    assert "January to December, cultch 0, 0.2, 0," in saved
    user.send(run.setup.get_absolute_url(), action="solve")
    assert Run.objects.first().inputs == run.inputs, "a saved set-up opens as it was left"


def test_each_stations_own_quota_adds_up_with_a_narrower_interval(site, direct):
    total, own = site.user.solve(site.assessment, solve="each").results["total"], direct().stations
    assert total["sack_sacks"] == pytest.approx(own["sack_sacks"].sum())
    above = own["sack_sacks_high"] - own["sack_sacks"]
    assert total["sack_sacks_high"] - total["sack_sacks"] == pytest.approx(np.hypot(*above))
    assert own["sack_sacks_low"].sum() < total["sack_sacks_low"] < total["sack_sacks"]


def test_a_given_effort_is_run_and_not_called_sustainable(site, direct):
    run = site.user.solve(site.assessment, action="try", effort=10)
    expected = direct(effort=0.1).sum().to_dict()
    assert {key: run.results["total"][key] for key in expected} == pytest.approx(expected)
    assert "10% a month, which was given" in site.user.get(run.get_absolute_url()).words


def test_a_harvest_above_the_surveyed_stock_is_said_to_rest_on_growth(site, direct):
    said = f"The survey found {amount(direct().overall['sack_stock_sacks'])} sacks of sack oysters"
    for effort in (1, 30):
        run = site.user.solve(site.assessment, action="try", effort=effort)
        assert (said in site.user.get(run.get_absolute_url()).words) == (effort == 30)


def test_shell_weighed_with_the_living_is_taken_so_at_that_station_alone(site, direct):
    site.user.send(f"/surveys/{site.survey.pk}/edit", cultch_includes_live="on")
    found = site.user.solve(site.assessment).results["stations"]
    as_weighed = direct().stations["cultch_start_kg"]
    assert found["Ridge"]["reef_mass_start_kg"] == pytest.approx(as_weighed["Ridge"])
    assert found["Cove"]["cultch_start_kg"] == pytest.approx(as_weighed["Cove"])


def test_a_reef_that_loses_shell_unfished_gets_no_harvest_and_a_planting(site):
    run = site.user.solve(
        site.assessment, cultch=profile(site.user, "cultch", **{"0-loss_per_month": 0.2})
    )
    words = site.user.get(run.get_absolute_url()).words
    assert ": 0 sacks of sack oysters" in words
    assert f"Planting {amount(run.results['quota']['planting_kg'] / 1000)} t of shell" in words


def test_unweighed_cultch_is_not_taken_for_none_unless_that_is_ticked(site):
    site.user.send(site.sheet.get_absolute_url(), grams_2=500)
    page = site.user.send(f"/setups/new?assessment={site.assessment.pk}", action="solve")
    assert "'limestone' was not measured at station Cove" in page.words
    notes = site.user.solve(site.assessment, unweighed_is_none="on").results["notes"]
    assert "The cultch 'limestone' is assumed absent from Cove." in notes


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"multiplier_{}": "half"}, "The multiplier of Ridge"),
        ({"multiplier_{}": "-1"}, "The multiplier of Ridge"),
        ({"months": 99}, "Months ahead : Input should be less than or equal to 36"),
        ({"seed_from_mm": 90}, "above the sack oysters' size"),
        ({"action": "try"}, "Give the effort to try"),
        ({"action": "try", "effort": 60, "multiplier_{}": 2}, "more than all there is"),
        ({"growth_{}": 10**9}, "no growth profile"),
        ({"measured_{}": None}, "was not measured at station Ridge"),
    ],
)
def test_a_set_up_that_cannot_run_says_why_and_saves_nothing(site, typed, said):
    typed = {key.format(site.survey.pk): value for key, value in typed.items()}
    page = site.user.send(f"/setups/new?assessment={site.assessment.pk}", **typed)
    assert (page.status_code, Run.objects.count()) == (400, 0)
    assert said in page.words
    assert not re.search(r"--\w|\w_\w", page.words), "it speaks of fields, not of keys"


def test_a_profile_that_the_model_would_refuse_is_refused_at_its_field(site):
    path = f"/profiles/{Profile.objects.first().pk}/copy"
    page = site.user.send(path, name="Own", swing_per_year=2)
    assert "Keep it within “Growth rate, per year”" in page.words
    for field, said in (("per_sack_coefficient", "in a sack"), ("shell_coefficient_g", "of shell")):
        assert f"{said}, not 10" in site.user.send(path, name="Own", **{field: 1.767}).words


def test_a_resurveyed_station_is_counted_once(site):
    site.user.bring_in(site.plain.replace("07-1", "09-1"), site.bay, label="again")
    run = site.user.solve(site.assessment)
    assert [each["date"][:7] for each in run.inputs["stations"]] == ["2024-09"] * 2
    assert "made in September, but the budget starts in August" in " ".join(run.results["notes"])
    assert "made in September" in site.user.get(run.setup.get_absolute_url()).words
    page = site.user.send(run.setup.get_absolute_url(), **{f"use_{site.survey.pk}": "on"})
    assert "Ridge would be counted twice" in page.words


def test_a_saved_run_is_untouched_by_anything_done_to_its_data(site):
    own = profile(site.user, "growth", rate_per_year=0.6)
    run = site.user.solve(site.assessment, growth=own)
    paths = [f"/runs/{run.pk}{end}" for end in ("/inputs", ".json", f"?with={site.survey.pk}")]

    def seen():
        return [getattr(page := site.user.get(path), "words", page.text) for path in paths]

    before = seen()
    site.user.send(site.sheet.get_absolute_url(), live_82=99)
    site.user.send(f"/profiles/{own}", rate_per_year=0.7, name="Other")
    site.manager.send(f"/stations/{site.survey.station_id}/edit", name="Renamed")
    site.user.send(run.setup.get_absolute_url(), action="solve")
    assert Run.objects.first().results["total"] != run.results["total"]
    site.user.send(f"/delete/profile/{own}")
    assert "no growth profile" in site.user.send(run.setup.get_absolute_url()).words
    site.manager.send(f"/delete/region/{site.bay.pk}")
    assert seen() == before


def test_a_station_switched_out_leaves_the_quota_of_the_rest(site, direct):
    path = site.user.solve(site.assessment).get_absolute_url()
    alone = direct(stations={"Cove": {"include": False}}).overall["sack_sacks"]
    words = site.user.get(f"{path}?with=&with={site.survey.pk}").words
    assert f"{amount(alone)} sacks of sack oysters" in words
    assert "Cove 40 Switched out" in words
    assert "tick at least one" in site.user.get(f"{path}?with=").words


@pytest.mark.parametrize("measure", MEASURES)
def test_every_account_balances_month_by_month(site, measure):
    run = site.user.solve(site.assessment, fishing=Profile.objects.get(name="Everything alike").pk)
    groups = balance_groups(run.results, measure)
    for balance in (each for group in groups for each in group.balances):
        moved = sum(balance.flows.values())[:-1]
        assert np.diff(balance.stock) == pytest.approx(moved, abs=1e-6 * balance.stock.max())
    if measure == "sacks":
        fished = sum(-group.balances[-1].flows["Fished"].sum() for group in groups)
        assert fished == pytest.approx(
            run.results["quota"]["sack_sacks"] + run.results["quota"]["seed_sacks"]
        )
    shown = groups[0].balances[1]
    page = site.user.get(run.get_absolute_url(), {"measure": measure, "of": shown.title})
    assert f"Sep {amount(shown.stock[1])} " in page.words


def test_trends_follow_the_years_and_leave_a_gap_where_cultch_is_unknown(site, direct):
    rows = [line for line in site.plain.splitlines() if "Cove" not in line]
    earlier = "\n".join(line.rpartition(",")[0] for line in rows).replace("2024", "2022")
    site.manager.bring_in(earlier, site.bay, assumed_shell_g_m2=1)
    Survey.objects.update(assumed_shell_g_m2=None)
    asked = dict.fromkeys((*Profile.KINDS, "station", "same_stations"))
    asked |= {
        "region": site.bay,
        "criterion": "cultch",
        "start_month": 0,
        "unweighed_is_none": False,
    }
    then, now = trend_of(asked, site.user.person)
    assert then.per_m2 == pytest.approx([0, (30 + 36) / 3, (12 + 8 + 25) / 3])
    assert (then.total, then.cultch_g_m2) == ({}, None)
    assert now.total["sack_sacks"] == pytest.approx(direct().overall["sack_sacks"])
    assert now.sack_stock_sacks == pytest.approx(direct().overall["sack_stock_sacks"])
    words = site.user.get("/trends").words
    assert "2022 Stock assessment has no quota" in words
    assert "stations or their areas differ" in words
    assert "areas differ" not in site.user.get("/trends?same_stations=on").words


def test_the_demonstration_is_loaded_once_and_labelled_wherever_it_shows(bare):
    demonstration.load()
    demonstration.load()
    region, survey = Region.objects.get(is_demonstration=True), Survey.objects.first()
    run = bare.user.solve(Assessment.objects.first())
    assert_same(run.results, shell_budget.solve_quota(shell_budget.demo_survey()))
    records = (region, survey.station, survey, survey.replicates.first(), run)
    for path in (f"/trends?region={region.pk}", *(each.get_absolute_url() for each in records)):
        assert "counts are made up" in bare.user.get(path).words


def test_the_months_harvests_add_up_to_the_quota(site):
    run = site.user.solve(site.assessment, fishing=Profile.objects.get(name="Everything alike").pk)
    drawn = sum(bar[-1] for part in harvest_chart(run.results)["series"] for bar in part["bars"])
    assert drawn == pytest.approx(
        sum(run.results["total"][f"{of}_sacks"] for of in ("sack", "seed"))
    )


def test_a_quadrat_larger_than_its_station_is_named_by_runs_and_trends(site):
    site.user.send(site.sheet.get_absolute_url(), gear_m2=9000)
    site.user.send(f"/surveys/{site.survey.pk}/edit", area_acres=1)
    for page in (
        site.user.send(f"/setups/new?assessment={site.assessment.pk}"),
        site.user.get("/trends"),
    ):
        assert "Quadrat A of station Ridge is larger than its station" in page.words


def test_a_manager_can_withdraw_a_published_profile(site):
    own = profile(site.user, "growth", is_published="on")
    assert "Saved Own" in site.manager.send(f"/profiles/{own}", is_published=None).words
    assert site.outsider.get(f"/profiles/{own}").status_code == 404


def test_a_trend_starts_as_a_set_up_does_unless_told_otherwise(bare):
    bare.manager.bring_in(bare.plain.replace("-07-", "-03-"), bare.bay)
    for month, query in ((8, ""), (4, "?start_month=0")):
        run = bare.user.solve(Assessment.objects.get(), start_month=month)
        words = bare.user.get(f"/trends{query}").words
        assert f" {amount(run.results['total']['sack_sacks'])} " in words
        assert ("not made just before" in words) == (month == 8)


def test_the_charts_have_the_palettes_colours():
    styles = files("spatfall.portal").joinpath("static/portal.css").read_text("utf-8")
    assert re.findall(r"\.colour-\d { color: (#\w+)", styles) == [*palette.SERIES[:COLOURS]]
