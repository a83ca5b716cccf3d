"""Helpers that the views share: forms, redirects and pagination."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render

from spatfall.portal.access import visible
from spatfall.portal.forms.base import RecordForm

_ROWS = 100


def post_data(request: HttpRequest) -> QueryDict | None:
    """Return a POST's data, or None so that a form is unbound."""
    return request.POST if request.method == "POST" else None


def form_page(
    request: HttpRequest, form: BaseForm, template: str = "form.html", **context: Any
) -> HttpResponse:
    """Render a form's page, with status 409 for an edit conflict and 400 for other errors."""
    status = 409 if getattr(form, "conflict", None) else 400 if form.errors else 200
    return render(request, template, {"form": form, **context}, status=status)


def edit_page(
    request: HttpRequest, form: RecordForm, template: str = "form.html", **context: Any
) -> HttpResponse:
    """Save a record's form and redirect to the record, or else show the form."""
    if form.saved_by(request.user):
        messages.success(request, f"Saved {form.instance}.")
        seen = visible(type(form.instance), request.user).filter(pk=form.instance.pk)
        return redirect(form.instance if seen.exists() else "home")  # another's, made private
    return form_page(request, form, template, record=form.instance, **context)


def paginate(request: HttpRequest, rows: Any) -> Page:
    """Return the page of rows that the query string asks for."""
    return Paginator(rows, _ROWS).get_page(request.GET.get("page"))
