"""The error pages, which are JSON under /api/."""

from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string


def _problem(request: HttpRequest, status: int, title: str, text: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"error": text}, status=status)
    return render(request, "problem.html", {"title": title, "text": text}, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer with status 400."""
    usual = "The request is too large, or was sent to an address that is not the portal's own."
    text = str(exception) if isinstance(exception, BadRequest) else usual
    return _problem(request, 400, "That cannot be done", text)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer with status 403."""
    return _problem(request, 403, "Not allowed", str(exception))


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    """Answer with status 404."""
    text = "There is nothing here. It may be private, or deleted: the history can undo a deletion."
    return _problem(request, 404, "Not found", text)


def failed(request: HttpRequest) -> HttpResponse:
    """Answer with status 500, asking nothing of the database, which may be what failed."""
    text = "The portal's log has the details. Go back, and check whether your change was saved."
    if request.path.startswith("/api/"):
        return JsonResponse({"error": text}, status=500)
    page = render_to_string("problem.html", {"title": "Something went wrong", "text": text})
    return HttpResponse(page, status=500)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Answer a form whose CSRF token is missing or wrong."""
    text = "Nothing was saved. Allow cookies, open the page again, and send the form from there."
    return _problem(request, 403, "This form has expired", text)


def locked_out(request: HttpRequest, *_: Any, **__: Any) -> HttpResponse:
    """Answer with status 429 after too many wrong passwords."""
    minutes = settings.AXES_COOLOFF_TIME.seconds // 60
    text = f"Wait {minutes} minutes, or ask a manager for a link that sets a new password."
    return _problem(request, 429, "Too many wrong passwords", text)
