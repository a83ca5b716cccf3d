"""Surveys and their data sheets."""

import re

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.portal.access import (
    allow_get,
    allow_get_and_post,
    granted_regions,
    may_change,
    require_region,
)
from spatfall.portal.forms.base import query_values
from spatfall.portal.forms.sheet import SheetForm
from spatfall.portal.forms.surveys import SurveyFilter, SurveyForm
from spatfall.portal.models import Assessment, Replicate, Survey
from spatfall.portal.results.densities import densities_of, size_chart
from spatfall.portal.views.pages import edit_page, form_page, paginate, post_data
from spatfall.portal.views.places import count_undeleted


@allow_get
def listed(request: HttpRequest) -> HttpResponse:
    """List the surveys that match the query's filters."""
    chosen = query_values(form := SurveyFilter(request.GET))
    surveys = (
        form.surveys().annotate(size=count_undeleted("replicates")).order_by(*Survey._meta.ordering)
    )
    context = {
        "form": form,
        "chosen": chosen,
        "region": chosen["upload"].region if chosen["upload"] else chosen["region"],
        "page": paginate(request, surveys),
        "may_change": granted_regions(request.user).exists(),
    }
    return render(request, "surveys.html", context)


@allow_get
def survey(request: HttpRequest, pk: int) -> HttpResponse:
    """Show a survey, with its data sheets, densities and sizes."""
    shown = get_object_or_404(Survey, pk=pk)
    sheets = list(shown.replicates.all())
    types = sorted({kind for sheet in sheets for kind in sheet.cultch_g})
    rows = [
        (
            sheet,
            [*sheet.live_by_stage(), sum(sheet.boxes.values()), sum(sheet.valves.values())],
            [sheet.cultch_g.get(kind) for kind in types],
        )
        for sheet in sheets
    ]
    is_granted = may_change(request.user, shown.station.region)
    context = {"record": shown, "rows": rows, "types": types, "may_change": is_granted}
    context |= {"densities": densities_of(sheets), "chart": size_chart(sheets)}
    return render(request, "survey.html", context)


@allow_get_and_post
def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Add or edit a survey."""
    stored, initial = None if pk is None else get_object_or_404(Survey, pk=pk), {}
    if stored:
        require_region(request.user, stored.station.region)
    elif request.user.is_manager or granted_regions(request.user):
        initial = {"assessment": Assessment.objects.first()} | request.GET.dict()
    else:
        raise PermissionDenied("You have no region to change. A manager can grant one.")
    title = f"Edit {stored}" if stored else "New survey"
    form = SurveyForm(post_data(request), instance=stored, initial=initial, person=request.user)
    return edit_page(request, form, title=title)


@allow_get_and_post
def new_sheet(request: HttpRequest, pk: int) -> HttpResponse:
    """Add a data sheet, starting with what a crew repeats from one sheet to the next."""
    parent = get_object_or_404(Survey, pk=pk)
    require_region(request.user, parent.station.region)
    blank = Replicate(survey=parent, name="1", date=parent.date)
    if last := parent.replicates.last():
        blank.name = _following(last.name)
        for field in ("date", "gear", "gear_m2", "collectors"):
            setattr(blank, field, getattr(last, field))
    return _sheet_page(request, blank)


@allow_get_and_post
def sheet(request: HttpRequest, pk: int) -> HttpResponse:
    """Show or edit a data sheet."""
    stored = get_object_or_404(Replicate, pk=pk)
    if request.method == "POST":
        require_region(request.user, stored.survey.station.region)
    return _sheet_page(request, stored)


def _sheet_page(request: HttpRequest, shown: Replicate) -> HttpResponse:
    parent, title = shown.survey, f"Replicate {shown.name}" if shown.pk else "New data sheet"
    form = SheetForm(post_data(request), instance=shown)
    if not form.saved_by(request.user):
        is_granted = may_change(request.user, parent.station.region)
        context = {"record": shown, "survey": parent, "title": title, "may_change": is_granted}
        return form_page(request, form, "sheet.html", **context)
    messages.success(request, f"Saved replicate {shown.name}.")
    if request.POST.get("then") != "next":
        return redirect(parent)
    following = parent.replicates.filter(pk__gt=shown.pk).first()
    return redirect(following) if following else redirect("new-replicate", parent.pk)


def _following(name: str) -> str:
    if numbered := re.fullmatch(r"(.*?)([0-9]+)", name):
        return f"{numbered[1]}{int(numbered[2]) + 1:0{len(numbered[2])}}"
    return chr(ord(name) + 1) if re.fullmatch("[A-Ya-y]", name) else ""
