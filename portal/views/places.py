"""The front page, and regions, stations and assessments."""

from django.db.models import Count, F, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from spatfall.portal.access import (
    allow_get,
    allow_get_and_post,
    granted_regions,
    managers_only,
    may_change,
    visible,
)
from spatfall.portal.forms.surveys import AssessmentForm, RegionForm, StationForm
from spatfall.portal.models import RECORDS, Assessment, Region, Run, Station
from spatfall.portal.results.densities import densities_of
from spatfall.portal.views.pages import edit_page, post_data

_FORMS = {"region": RegionForm, "station": StationForm, "assessment": AssessmentForm}


def count_undeleted(children: str) -> Count:
    """Make an annotation that counts a record's children that are not deleted."""
    return Count(children, filter=Q(**{f"{children}__deletion": None}))


@allow_get
def home(request: HttpRequest) -> HttpResponse:
    """Show the regions, the assessments and the latest runs."""
    context = {
        "regions": Region.objects.annotate(size=count_undeleted("stations")).order_by("name"),
        "granted": list(granted_regions(request.user)),
        "assessments": Assessment.objects.annotate(size=count_undeleted("surveys")).order_by(
            "-year", "-id"
        ),
        "runs": visible(Run, request.user).defer("inputs", "results").select_related("owner")[:5],
    }
    return render(request, "home.html", context)


@allow_get
def region(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a region and its stations."""
    shown = get_object_or_404(Region, pk=pk)
    stations = shown.stations.annotate(size=count_undeleted("surveys")).order_by("name")
    context = {"record": shown, "stations": stations, "may_change": may_change(request.user, shown)}
    return render(request, "region.html", context)


@allow_get
def station(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a station, with the densities that each of its surveys found."""
    shown = get_object_or_404(Station, pk=pk)
    surveys = shown.surveys.select_related("assessment").prefetch_related("replicates")
    context = {
        "record": shown,
        "surveys": [
            (each, densities_of(list(each.replicates.all())))
            for each in surveys.order_by("-assessment__year", F("date").desc(nulls_last=True))
        ],
        "may_change": may_change(request.user, shown.region),
    }
    return render(request, "station.html", context)


@allow_get_and_post
@managers_only
def edit(request: HttpRequest, kind: str, pk: int | None = None) -> HttpResponse:
    """Add or edit a region, a station or an assessment."""
    stored = None if pk is None else get_object_or_404(RECORDS[kind], pk=pk)
    title = f"Edit {stored}" if stored else f"New {kind}"
    form = _FORMS[kind](
        post_data(request), instance=stored, initial={} if stored else request.GET.dict()
    )
    return edit_page(request, form, title=title)
