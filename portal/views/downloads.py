"""Files to take away."""

import json

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from spatfall.formats.output.csv_files import csv_text
from spatfall.portal.access import reads, visible
from spatfall.portal.exports import documents, tables
from spatfall.portal.exports.plain import plain_rows
from spatfall.portal.exports.workbooks import XLSX, workbook
from spatfall.portal.forms.surveys import RegionFilter
from spatfall.portal.models import Run
from spatfall.portal.views.pages import asked
from spatfall.portal.views.runs import run_as_asked


def _file(content: bytes, name: str, suffix: str, kind: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"{slugify(name) or 'spatfall'}.{suffix}")
    return HttpResponse(content, kind, headers={"Content-Disposition": disposition})


@reads
def choose(request: HttpRequest) -> HttpResponse:
    return render(request, "export.html", {"form": RegionFilter()})


@reads
def everything(request: HttpRequest) -> HttpResponse:
    content = workbook(tables.everything(request.user))
    return _file(content, f"spatfall {timezone.now().date()}", "xlsx", XLSX)


@reads
def surveys_csv(request: HttpRequest) -> HttpResponse:
    chosen = asked(form := RegionFilter(request.GET))
    content = csv_text(plain_rows(form.surveys())).encode("utf-8-sig")  # which Excel needs
    name = " ".join(str(each) for each in chosen.values() if each)
    return _file(content, name, "csv", "text/csv; charset=utf-8")


@reads
def run_workbook(request: HttpRequest, pk: int) -> HttpResponse:
    run, results = run_as_asked(request, pk)
    return _file(workbook(tables.of_run(run, results)), run.name, "xlsx", XLSX)


@reads
def run_json(request: HttpRequest, pk: int) -> HttpResponse:
    run = get_object_or_404(visible(Run, request.user), pk=pk)
    return _file(json.dumps(documents.of_run(run)).encode(), run.name, "json", "application/json")
