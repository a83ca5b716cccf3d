"""The history, deleting, and undoing a deletion."""

from django import forms
from django.contrib import messages
from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.core.errors import counted
from spatfall.portal import history
from spatfall.portal.access import (
    allow_get,
    allow_get_and_post,
    allow_post,
    may_manage,
    require_managing,
    visible,
    visible_changes,
)
from spatfall.portal.forms.base import StyledFormMixin, query_values
from spatfall.portal.models import RECORDS, Change, Record
from spatfall.portal.views.pages import paginate

_ACTIONS = ("added", "imported", "changed", "deleted", "restored")


class HistoryFilter(StyledFormMixin, forms.Form):
    """Filters the history by kind of record, action and record."""

    _ANY = {"": "All"}

    kind = forms.ChoiceField(
        required=False, choices=_ANY | {kind: kind for kind in (*RECORDS, "person")}
    )
    action = forms.ChoiceField(
        required=False,
        choices=_ANY | {each: each for each in _ACTIONS},
    )
    record_id = forms.IntegerField(required=False)


@allow_get
def listed(request: HttpRequest) -> HttpResponse:
    """List the history, newest first."""
    form = HistoryFilter(request.GET)
    chosen = {key: value for key, value in query_values(form).items() if value}
    changes = visible_changes(request.user).filter(**chosen).defer("before", "after")
    if not chosen:  # one upload's sheets would fill pages
        changes = changes.exclude(action="imported")
    page = paginate(request, changes.select_related("who"))
    context = {"form": form, "page": page, "is_filtered": bool(chosen)}
    return render(request, "history.html", context)


@allow_get
def change(request: HttpRequest, pk: int) -> HttpResponse:
    """Show one line of the history, with what it altered."""
    shown = get_object_or_404(visible_changes(request.user), pk=pk)
    context = {"change": shown, "can_be_undone": history.can_be_undone(shown)}
    if shown.kind in RECORDS:
        present = visible(RECORDS[shown.kind], request.user).filter(pk=shown.record_id)
        context |= {
            "record": present.first(),
            "may_undo": may_manage(request.user, _subject(shown)),
        }
    return render(request, "change.html", context)


@allow_post
def undo(request: HttpRequest, pk: int) -> HttpResponse:
    """Undo a deletion."""
    deletion = get_object_or_404(visible_changes(request.user), pk=pk, action="deleted")
    require_managing(request.user, _subject(deletion))
    try:
        record = history.undo(deletion, request.user)
    except ValidationError as error:
        raise BadRequest(error.messages[0]) from None
    messages.success(request, f"Restored {record}.")
    return redirect(record)


@allow_get_and_post
def delete(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """Ask before deleting a record, showing what goes with it, and then delete it."""
    if kind not in RECORDS:
        raise Http404
    record = get_object_or_404(visible(RECORDS[kind], request.user), pk=pk)
    require_managing(request.user, record)
    if request.method == "POST":
        try:
            return redirect("change", history.delete(record, request.user).pk)
        except (ValidationError, history.EditConflict):
            raise BadRequest("Someone has just changed or deleted this. Look again.") from None
    others = list(history.cascade(record).items())[1:]
    sizes = {model._meta.verbose_name: records.count() for model, records in others}
    along = [counted(size, name) for name, size in sizes.items() if size]
    return render(request, "delete.html", {"record": record, "along": along})


def _subject(change: Change) -> Record:
    return RECORDS[change.kind].everything.get(pk=change.record_id)
