"""Who may see and do what. Strangers are kept out by Django's LoginRequiredMiddleware."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods

from spatfall.portal.models import RECORDS, Change, Owned, Person, Record, Region

View = Callable[..., HttpResponse]

allow_get = require_http_methods(["GET", "HEAD"])
allow_get_and_post = require_http_methods(["GET", "HEAD", "POST"])
allow_post = require_http_methods(["POST"])


def managers_only(view: View) -> View:
    """Decorate a view so that it refuses everyone but managers."""

    @wraps(view)
    def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
        if not request.user.is_manager:
            raise PermissionDenied("Only a manager can do this.")
        return view(request, **kwargs)

    return guarded


def granted_regions(person: Person) -> QuerySet:
    """Return the regions whose data a person may change: all of them, for a manager."""
    return Region.objects.all() if person.is_manager else person.regions.all()


def may_change(person: Person, region: Region) -> bool:
    """Tell whether a person may add and edit surveys in a region."""
    return granted_regions(person).filter(pk=region.pk).exists()


def require_region(person: Person, region: Region) -> None:
    """Raise PermissionDenied unless the person may change the region's data."""
    if not may_change(person, region):
        raise PermissionDenied(
            f"You may read {region}, but not change it. A manager can grant that."
        )


def visible(model: type[Record], person: Person) -> QuerySet:
    """Return the records of a model that a person may see: all but others' private ones."""
    if issubclass(model, Owned):
        return model.objects.filter(Q(owner=person) | Q(is_published=True))
    return model.objects.all()


def may_manage(person: Person, record: Record) -> bool:
    """Tell whether a person may delete a record, or edit a profile, set-up or run.

    Built-in profiles are nobody's to change.
    """
    if not isinstance(record, Owned):
        return person.is_manager
    if record.owner_id is None:
        return False
    return record.owner_id == person.pk or (person.is_manager and record.is_published)


def require_managing(person: Person, record: Record) -> None:
    """Raise PermissionDenied unless the person may manage the record."""
    if not may_manage(person, record):
        whose = "its owner or a manager" if isinstance(record, Owned) else "a manager"
        is_built_in = isinstance(record, Owned) and record.owner_id is None
        raise PermissionDenied(
            "This comes with the portal. Make a copy to change."
            if is_built_in
            else f"Only {whose} can do this."
        )


def visible_changes(person: Person) -> QuerySet:
    """Return the history that a person may read.

    Others' private records are left out, and so are others' accounts except for managers.
    """
    changes = Change.objects.filter(Q(private_to=None) | Q(private_to=person))
    return changes if person.is_manager else changes.filter(Q(kind__in=RECORDS) | Q(who=person))


def security_headers(respond: View) -> View:
    """Make the middleware that sets the Content-Security-Policy and Cache-Control headers.

    A page may load and run only the portal's own files, and no cache may keep it for others.
    """

    def middleware(request: HttpRequest) -> HttpResponse:
        response = respond(request)
        response["Content-Security-Policy"] = (
            "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
        )
        response.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware
