"""Managers add people and grant them regions. Nobody ever sees another's password."""

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.portal import history
from spatfall.portal.access import allow_get, allow_get_and_post, allow_post, managers_only
from spatfall.portal.forms.people import PersonForm
from spatfall.portal.models import Invitation, Person
from spatfall.portal.models.people import INVITATION_DAYS
from spatfall.portal.views.pages import form_page, post_data


@allow_get
@managers_only
def everyone(request: HttpRequest) -> HttpResponse:
    """List the people, with their regions."""
    return render(request, "people.html", {"people": Person.objects.prefetch_related("regions")})


@allow_get_and_post
@managers_only
def person(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    """Add or edit a person. A new one gets a link that sets their password."""
    stored = None if pk is None else get_object_or_404(Person, pk=pk)
    title = str(stored or "Add a person")
    form = PersonForm(post_data(request), instance=stored)
    if not form.saved_by(request.user):
        return form_page(request, form, title=title)
    if stored is None and form.instance.is_active:
        return _link_page(request, form.instance)
    messages.success(request, f"Saved {form.instance}.")
    return redirect("people" if request.user != stored or stored.is_manager else "home")


@allow_post
@managers_only
def link(request: HttpRequest, pk: int) -> HttpResponse:
    """Make a new link that sets a person's password."""
    invited = get_object_or_404(Person, pk=pk)
    if not invited.is_active:
        raise BadRequest(f"{invited} may not sign in. Allow that first.")
    return _link_page(request, invited)


def _link_page(request: HttpRequest, invited: Person) -> HttpResponse:
    with history.write_transaction():
        address = request.build_absolute_uri(Invitation.issue(invited))
        history.log_change("made a link for", invited, request.user)
    context = {"invited": invited, "address": address, "days": INVITATION_DAYS}
    page = render(request, "link.html", context)
    page["Cache-Control"] = "no-store"
    return page
