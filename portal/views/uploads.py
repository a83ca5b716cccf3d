"""Choosing a spreadsheet, previewing it, and importing it."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.core.errors import InputError, counted
from spatfall.portal import history
from spatfall.portal.access import granted_regions, reads_and_writes, require_region
from spatfall.portal.forms.upload import FileForm
from spatfall.portal.models import PendingUpload, Upload
from spatfall.portal.uploads.files import receive
from spatfall.portal.uploads.preview import Preview
from spatfall.portal.uploads.reading import MOST_PROBLEMS, Problem
from spatfall.portal.uploads.roles import ROLES
from spatfall.portal.views.pages import form_page, posted


@reads_and_writes
def choose(request: HttpRequest) -> HttpResponse:
    person = request.user
    if not (person.is_manager or granted_regions(person)):
        raise PermissionDenied("You have no region to change. A manager can grant one.")
    form = FileForm(
        posted(request), request.FILES or None, person=person, initial=request.GET.dict()
    )
    if form.is_valid():
        try:
            pending = receive(form.cleaned_data["file"], form.cleaned_data["region"], person)
        except InputError as error:
            form.add_error("file", str(error))
        else:
            return redirect("preview", pending.pk)
    earlier = Upload.objects.select_related("region", "who")[:50]
    return form_page(request, form, "uploads.html", earlier=earlier)


@reads_and_writes
def preview(request: HttpRequest, pk: int) -> HttpResponse:
    own = PendingUpload.objects.filter(who=request.user, region__deletion=None)
    pending = get_object_or_404(own, pk=pk)
    require_region(request.user, pending.region)
    shown = Preview(pending, posted(request))
    if shown.is_accepted:
        try:
            with history.writing():
                plan = shown.held_against_the_database()
                upload = plan.carry_out() if shown.is_ready else None
        except ValidationError as error:
            shown.problems += map(Problem, error.messages)
        else:
            if upload:
                messages.success(request, f"Imported {counted(len(plan.new), 'survey')}.")
                return redirect(upload)
    context = {"preview": shown, "roles": ROLES, "most": MOST_PROBLEMS}
    is_refused = request.method == "POST" and (shown.problems or not shown.plan)
    return render(request, "preview.html", context, status=400 if is_refused else 200)
