"""The exports: workbooks, CSV and JSON."""

import json

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from spatfall.formats.output.csv_files import csv_text
from spatfall.portal.access import allow_get
from spatfall.portal.exports import serializers, tables
from spatfall.portal.exports.survey_csv import survey_rows
from spatfall.portal.exports.workbooks import XLSX, workbook
from spatfall.portal.forms.base import query_values
from spatfall.portal.forms.surveys import RegionFilter
from spatfall.portal.run_inputs import open_run
from spatfall.portal.views.runs import run_with_chosen_stations


def _file(content: bytes, name: str, suffix: str, kind: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(name) or 'spatfall'}.{suffix}")
    return HttpResponse(content, kind, headers={"Content-Disposition": disposition})


@allow_get
def choose(request: HttpRequest) -> HttpResponse:
    """Show the page of exports."""
    return render(request, "export.html", {"form": RegionFilter()})


@allow_get
def everything(request: HttpRequest) -> HttpResponse:
    """Send a workbook of all that the person may see."""
    content = workbook(tables.portal_sheets(request.user))
    return _file(content, f"spatfall {timezone.now().date()}", "xlsx", XLSX)


@allow_get
def surveys_csv(request: HttpRequest) -> HttpResponse:
    """Send one region's surveys as CSV."""
    chosen = query_values(form := RegionFilter(request.GET))
    content = csv_text(survey_rows(form.surveys())).encode("utf-8-sig")  # which Excel needs
    name = " ".join(str(each) for each in chosen.values() if each)
    return _file(content, name, "csv", "text/csv; charset=utf-8")


@allow_get
def run_workbook(request: HttpRequest, pk: int) -> HttpResponse:
    """Send a run's workbook, without any stations that are switched out."""
    run, results = run_with_chosen_stations(request, pk)
    return _file(workbook(tables.run_sheets(run, results)), run.name, "xlsx", XLSX)


@allow_get
def run_json(request: HttpRequest, pk: int) -> HttpResponse:
    """Send a saved run as the API gives it."""
    run = open_run(request.user, pk)
    return _file(
        json.dumps(serializers.serialize_run(run)).encode(), run.name, "json", "application/json"
    )
