"""Growth, mortality, cultch and fishing profiles. A new one starts as a copy."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from spatfall.portal.access import (
    allow_get,
    allow_get_and_post,
    may_manage,
    require_managing,
    visible,
)
from spatfall.portal.forms.profiles import FORMS
from spatfall.portal.models import Profile
from spatfall.portal.views.pages import edit_page, post_data


@allow_get
def listed(request: HttpRequest) -> HttpResponse:
    """List the profiles that the person may use, by kind."""
    profiles = visible(Profile, request.user).select_related("owner")
    by_kind = {kind: [each for each in profiles if each.kind == kind] for kind in Profile.KINDS}
    return render(request, "profiles.html", {"by_kind": by_kind})


@allow_get_and_post
def profile(request: HttpRequest, pk: int) -> HttpResponse:
    """Show or edit a profile."""
    stored = get_object_or_404(visible(Profile, request.user), pk=pk)
    if request.method == "POST":
        require_managing(request.user, stored)
    context = {"title": str(stored), "may_change": may_manage(request.user, stored)}
    form = FORMS[stored.kind](post_data(request), instance=stored)
    return edit_page(request, form, "profile.html", **context)


@allow_get_and_post
def copy(request: HttpRequest, pk: int) -> HttpResponse:
    """Make a new, private profile from another's values."""
    model = get_object_or_404(visible(Profile, request.user), pk=pk)
    blank = Profile(kind=model.kind, values=model.values, owner=request.user)
    form = FORMS[model.kind](
        post_data(request), instance=blank, initial={"source": f"From {model}."}
    )
    return edit_page(
        request, form, "profile.html", title=f"New {model.kind} profile", may_change=True
    )
