"""A run's results and inputs, and trends across years."""

from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from spatfall.core.errors import InputError
from spatfall.portal import budgets
from spatfall.portal.access import may_manage, reads, reads_and_writes, require_managing, visible
from spatfall.portal.forms.setup import RunForm
from spatfall.portal.forms.surveys import SurveyFilter
from spatfall.portal.forms.trends import TrendForm
from spatfall.portal.models import Region, Run
from spatfall.portal.results import accounts, answer
from spatfall.portal.results.inputs import described_profiles, described_settings
from spatfall.portal.results.trends import trend_charts, trend_of
from spatfall.portal.views.pages import asked, editing, posted
from spatfall.portal.wording import explained


def run_as_asked(request: HttpRequest, pk: int) -> tuple[Run, dict[str, Any]]:
    """The saved results, or with stations switched out, new ones from the saved inputs."""
    run = get_object_or_404(visible(Run, request.user), pk=pk)
    names = {str(station["survey"]): station["name"] for station in run.inputs["stations"]}
    ticked = set(request.GET.getlist("with")) if "with" in request.GET else set(names)
    left_out = {name for key, name in names.items() if key not in ticked}
    if len(left_out) == len(names):
        raise BadRequest("Every station is switched out. Go back, and tick at least one.")
    return run, budgets.compute(run.inputs, left_out) if left_out else run.results


@reads
def results(request: HttpRequest, pk: int) -> HttpResponse:
    run, found = run_as_asked(request, pk)
    measure = request.GET.get("measure", "mass")
    if measure not in accounts.MEASURES:
        raise BadRequest(f"The measure should be one of: {', '.join(accounts.MEASURES)}.")
    groups = accounts.groups_of(found, measure)
    by_name = {account.title: account for group in groups for account in group.accounts}
    context = {
        "record": run,
        "may_change": may_manage(request.user, run),
        "has_setup": run.setup and not run.setup.deletion_id and run.owner == request.user,
        "results": found,
        "answer": answer.answer_of(run.inputs, found),
        "stations": answer.station_rows(run.inputs, found),
        "is_narrowed": found is not run.results,
        "measures": accounts.MEASURES,
        "measure": measure,
        "groups": groups,
        "harvest": accounts.harvest_chart(found),
        "account": by_name.get(request.GET.get("of"), groups[-1].accounts[-1]),
    }
    return render(request, "run.html", context)


@reads_and_writes
def edit(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(visible(Run, request.user), pk=pk)
    require_managing(request.user, run)
    form = RunForm(posted(request), instance=run)
    return editing(request, form, title="Rename or publish this run")


@reads
def inputs(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(visible(Run, request.user), pk=pk)
    profiles = run.inputs["profiles"]
    context = {
        "record": run,
        "settings": described_settings(run.inputs),
        "profiles": described_profiles(run.inputs),
        "stations": [
            (station, [profiles[station["profiles"][kind]]["name"] for kind in budgets.SETTINGS])
            for station in run.inputs["stations"]
        ],
    }
    return render(request, "run_inputs.html", context)


@reads
def trends(request: HttpRequest) -> HttpResponse:
    place = asked(SurveyFilter(request.GET))
    region = place["region"] or Region.objects.first()
    if region is None:
        return render(request, "trends.html")
    typed = request.GET.dict() | {"region": str(region.pk)}
    if place["station"] and place["station"].region != region:  # the region has just been changed
        del typed["station"]
    form = TrendForm(typed, request.user, region)
    try:
        points = trend_of(asked(form), request.user)
    except InputError as error:
        raise BadRequest(explained(error)) from None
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
