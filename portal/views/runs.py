"""A run's results and inputs, and trends across years."""

from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from spatfall.core.errors import InputError
from spatfall.portal import budgets
from spatfall.portal.access import (
    allow_get,
    allow_get_and_post,
    may_manage,
    require_managing,
    visible,
)
from spatfall.portal.forms.base import query_values
from spatfall.portal.forms.setup import RunForm
from spatfall.portal.forms.surveys import SurveyFilter
from spatfall.portal.forms.trends import TrendForm
from spatfall.portal.models import Profile, Region, Run
from spatfall.portal.results import answer, balances
from spatfall.portal.results.described_inputs import described_profiles, described_settings
from spatfall.portal.results.trends import trend_charts, trend_of
from spatfall.portal.run_inputs import open_run
from spatfall.portal.views.pages import edit_page, post_data
from spatfall.portal.wording import error_for_browser


def run_with_chosen_stations(request: HttpRequest, pk: int) -> tuple[Run, dict[str, Any]]:
    """Return a run and its results, which are worked out anew if stations are switched out."""
    run = open_run(request.user, pk)
    names = {str(station["survey"]): station["name"] for station in run.inputs["stations"]}
    ticked = set(request.GET.getlist("with")) if "with" in request.GET else set(names)
    left_out = {name for key, name in names.items() if key not in ticked}
    if len(left_out) == len(names):
        raise BadRequest("Every station is switched out. Go back, and tick at least one.")
    return run, budgets.compute(run.inputs, left_out) if left_out else run.results


@allow_get
def results(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a run's answer, stations, summary and timeline."""
    run, found = run_with_chosen_stations(request, pk)
    measure = request.GET.get("measure", "mass")
    if measure not in balances.MEASURES:
        raise BadRequest(f"The measure should be one of: {', '.join(balances.MEASURES)}.")
    groups = balances.balance_groups(found, measure)
    by_name = {balance.title: balance for group in groups for balance in group.balances}
    context = {
        "record": run,
        "may_change": may_manage(request.user, run),
        "has_setup": run.setup and not run.setup.deletion_id and run.owner == request.user,
        "results": found,
        "answer": answer.answer_of(run.inputs, found),
        "stations": answer.station_rows(run.inputs, found),
        "is_narrowed": found is not run.results,
        "measures": balances.MEASURES,
        "measure": measure,
        "groups": groups,
        "harvest": balances.harvest_chart(found),
        "balance": by_name.get(request.GET.get("of"), groups[-1].balances[-1]),
    }
    return render(request, "run.html", context)


@allow_get_and_post
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    """Rename or publish a run."""
    run = get_object_or_404(visible(Run, request.user), pk=pk)
    require_managing(request.user, run)
    form = RunForm(post_data(request), instance=run)
    return edit_page(request, form, title="Rename or publish this run")


@allow_get
def inputs(request: HttpRequest, pk: int) -> HttpResponse:
    """Show the settings, profiles and surveys that a run used."""
    run = open_run(request.user, pk)
    profiles = run.inputs["profiles"]
    context = {
        "record": run,
        "settings": described_settings(run.inputs),
        "profiles": described_profiles(run.inputs),
        "stations": [
            (station, [profiles[station["profiles"][kind]]["name"] for kind in Profile.KINDS])
            for station in run.inputs["stations"]
        ],
    }
    return render(request, "run_inputs.html", context)


@allow_get
def trends(request: HttpRequest) -> HttpResponse:
    """Show a region's stock, cultch and quota from one assessment to the next."""
    place = query_values(SurveyFilter(request.GET))
    region = place["region"] or Region.objects.first()
    if region is None:
        return render(request, "trends.html")
    typed = request.GET.dict() | {"region": str(region.pk)}
    if place["station"] and place["station"].region != region:  # the region has just been changed
        del typed["station"]
    form = TrendForm(typed, request.user, region)
    try:
        points = trend_of(query_values(form), request.user)
    except InputError as error:
        raise BadRequest(error_for_browser(error)) from None
    context = {
        "form": form,
        "region": region,
        "points": points,
        "charts": trend_charts(points),
        "takes_seed": any(each.total.get("seed_sacks") for each in points),
        "starts_late": any(each.starts_late for each in points),
        "stations_differ": len({each.areas for each in points}) > 1,
        "notes": list(dict.fromkeys(note for each in points for note in each.notes)),
    }
    return render(request, "trends.html", context)
