"""Setting the model up, and running it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from spatfall.portal.access import allow_get, allow_get_and_post, visible
from spatfall.portal.forms.base import query_values
from spatfall.portal.forms.setup import ScopeForm, SetupForm
from spatfall.portal.models import Run, Setup
from spatfall.portal.views.pages import form_page, paginate, post_data


@allow_get
def listed(request: HttpRequest) -> HttpResponse:
    """List the runs and set-ups that the person may see."""
    runs = visible(Run, request.user).defer("inputs", "results").select_related("owner")
    setups = visible(Setup, request.user).select_related("assessment", "region")
    context = {"form": ScopeForm(), "page": paginate(request, runs), "setups": setups}
    return render(request, "quotas.html", context)


@allow_get_and_post
def new(request: HttpRequest) -> HttpResponse:
    """Start a set-up for the assessment and region in the query string."""
    scope = query_values(ScopeForm(request.GET))
    name = f"{scope['region'] or 'All regions'}, {scope['assessment']}"[:120]
    return _page(request, Setup(owner=request.user, name=name, **scope))


@allow_get_and_post
def setup(request: HttpRequest, pk: int) -> HttpResponse:
    """Edit and run one of the person's own set-ups."""
    return _page(request, get_object_or_404(Setup, pk=pk, owner=request.user))


def _page(request: HttpRequest, shown: Setup) -> HttpResponse:
    form = SetupForm(post_data(request), instance=shown, person=request.user)
    if form.saved_by(request.user):
        return redirect(form.run)
    return form_page(request, form, "setup.html", record=shown)
