"""The history, deleting, and undoing a deletion."""

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.core.errors import counted
from spatfall.portal import history
from spatfall.portal.access import (
    may_manage,
    reads,
    reads_and_writes,
    require_managing,
    visible,
    visible_changes,
    writes,
)
from spatfall.portal.forms.base import Plain
from spatfall.portal.models import RECORDS, Change, Record
from spatfall.portal.views.pages import asked, paged

_ACTIONS = ("added", "imported", "changed", "deleted", "restored")


class HistoryFilter(Plain, forms.Form):
    _ANY = {"": "All"}

    kind = forms.ChoiceField(
        required=False, choices=_ANY | {kind: kind for kind in (*RECORDS, "person")}
    )
    action = forms.ChoiceField(
        required=False,
        choices=_ANY | {each: each for each in _ACTIONS},
    )
    record_id = forms.IntegerField(required=False)


@reads
def listed(request: HttpRequest) -> HttpResponse:
    form = HistoryFilter(request.GET)
    chosen = {key: value for key, value in asked(form).items() if value}
    changes = visible_changes(request.user).filter(**chosen).defer("before", "after")
    if not chosen:  # one upload's sheets would fill pages
        changes = changes.exclude(action="imported")
    page = paged(request, changes.select_related("who"))
    context = {"form": form, "page": page, "is_filtered": bool(chosen)}
    return render(request, "history.html", context)


@reads
def change(request: HttpRequest, pk: int) -> HttpResponse:
    shown = get_object_or_404(visible_changes(request.user), pk=pk)
    context = {"change": shown, "is_in_force": history.is_in_force(shown)}
    if shown.kind in RECORDS:
        present = visible(RECORDS[shown.kind], request.user).filter(pk=shown.record_id)
        context |= {
            "record": present.first(),
            "may_undo": may_manage(request.user, _subject(shown)),
        }
    return render(request, "change.html", context)


@writes
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    deletion = get_object_or_404(visible_changes(request.user), pk=pk, action="deleted")
    require_managing(request.user, _subject(deletion))
    try:
        record = history.undo(deletion, request.user)
    except ValidationError as error:
        raise BadRequest(error.messages[0]) from None
    messages.success(request, f"Restored {record}.")
    return redirect(record)


@reads_and_writes
def delete(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    if kind not in RECORDS:
        raise Http404
    record = get_object_or_404(visible(RECORDS[kind], request.user), pk=pk)
    require_managing(request.user, record)
    if request.method == "POST":
        try:
            return redirect("change", history.delete(record, request.user).pk)
        except (ValidationError, history.Overtaken):
            raise BadRequest("Someone has just changed or deleted this. Look again.") from None
    others = list(history.dependants(record).items())[1:]
    sizes = {model._meta.verbose_name: records.count() for model, records in others}
    along = [counted(size, name) for name, size in sizes.items() if size]
    return render(request, "delete.html", {"record": record, "along": along})


def _subject(change: Change) -> Record:
    return RECORDS[change.kind].everything.get(pk=change.record_id)
