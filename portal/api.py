"""The JSON API, which authenticates by bearer token alone, so a page cannot borrow a sign-in."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any

import pydantic
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import BadRequest, ValidationError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt

from spatfall.core.errors import InputError, suggestion
from spatfall.portal import budgets, history
from spatfall.portal.access import View, visible
from spatfall.portal.exports import serializers
from spatfall.portal.forms.base import query_values
from spatfall.portal.forms.surveys import SurveyFilter
from spatfall.portal.models import Profile, Survey, Token
from spatfall.portal.models.people import digest
from spatfall.portal.run_inputs import open_run
from spatfall.portal.run_request import RunRequest
from spatfall.portal.wording import error_for_browser, validation_errors


class NamedRunRequest(RunRequest):
    """The body of `POST runs`: a request for a run, with the name to list it under."""

    name: str = pydantic.Field("Run through the API", max_length=120, pattern=r"^[^\x00-\x1f]+$")
    """The run's name in the list of runs."""


def _endpoint(*methods: str) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @csrf_exempt
        @login_not_required
        @wraps(view)
        def guarded(request: HttpRequest, **kwargs: Any) -> HttpResponse:
            scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
            token = Token.objects.filter(
                digest=digest(secret.strip()), owner__is_active=True
            ).first()
            if token is None or scheme.lower() != "bearer":
                cause = "Send 'Authorization: Bearer TOKEN', with a token from your account's page."
                return _refusal(401, cause, {"WWW-Authenticate": "Bearer"})
            if request.method not in methods:
                return _refusal(405, f"Use {methods[0]}.", {"Allow": ", ".join(methods)})
            request.user = token.owner
            return view(request, **kwargs)

        return guarded

    return guard


def _refusal(status: int, cause: str, headers: dict[str, str]) -> JsonResponse:
    return JsonResponse({"error": cause}, status=status, headers=headers)


@_endpoint("GET", "HEAD")
def surveys(request: HttpRequest) -> HttpResponse:
    """List the surveys that match the query's filters."""
    form = SurveyFilter(request.GET)
    for key in request.GET.keys() - form.fields.keys():
        raise BadRequest(f"There is no filter '{key}'. {suggestion(key, form.fields)}")
    query_values(form)
    return JsonResponse(
        {"surveys": [serializers.serialize_survey(each) for each in form.surveys()]}
    )


@_endpoint("GET", "HEAD")
def survey(request: HttpRequest, pk: int) -> HttpResponse:
    """Return one survey with its data sheets."""
    found = get_object_or_404(Survey, pk=pk)
    sheets = [serializers.serialize_sheet(sheet) for sheet in found.replicates.all()]
    return JsonResponse(serializers.serialize_survey(found) | {"replicates": sheets})


@_endpoint("GET", "HEAD")
def profiles(request: HttpRequest) -> HttpResponse:
    """List the profiles that the token's owner may use."""
    found = visible(Profile, request.user).values("id", "kind", "name", "source", "values")
    return JsonResponse({"profiles": list(found)})


@_endpoint("POST")
def new_run(request: HttpRequest) -> HttpResponse:
    """Run the shell budget as the body asks, and save that as a private run."""
    try:
        choices = NamedRunRequest.model_validate(json.loads(request.body))
        made = budgets.new_run(choices.name, choices, request.user)
        history.save(made, request.user)
    except pydantic.ValidationError as error:
        causes = (f"{key or 'the body'}: {cause}." for key, cause in validation_errors(error))
        raise BadRequest(" ".join(causes)) from None
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise BadRequest(f"The body is not JSON: {error}.") from None
    except InputError as error:
        raise BadRequest(error_for_browser(error)) from None
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    location = {"Location": reverse("api-run", args=[made.pk])}
    return JsonResponse(serializers.serialize_run(made), status=201, headers=location)


@_endpoint("GET", "HEAD")
def run(request: HttpRequest, pk: int) -> HttpResponse:
    """Return a saved run with its inputs and results."""
    return JsonResponse(serializers.serialize_run(open_run(request.user, pk)))
