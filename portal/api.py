"""The JSON API. It knows people by their tokens alone, so a page cannot borrow a sign-in."""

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
from spatfall.portal.choices import Choices
from spatfall.portal.exports import documents
from spatfall.portal.forms.surveys import SurveyFilter
from spatfall.portal.models import Profile, Run, Survey, Token
from spatfall.portal.models.people import digest
from spatfall.portal.views.pages import asked
from spatfall.portal.wording import explained, refusals


class NamedChoices(Choices):
    name: str = pydantic.Field("Run through the API", max_length=120, pattern=r"^[^\x00-\x1f]+$")


def _endpoint(*methods: str) -> Callable[[View], View]:
    def guard(view: View) -> View:
        @csrf_exempt
        @login_not_required
        @wraps(view)
        def guarded(request: HttpRequest, **parts: Any) -> HttpResponse:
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
            return view(request, **parts)

        return guarded

    return guard


def _refusal(status: int, cause: str, headers: dict[str, str]) -> JsonResponse:
    return JsonResponse({"error": cause}, status=status, headers=headers)


@_endpoint("GET", "HEAD")
def surveys(request: HttpRequest) -> HttpResponse:
    form = SurveyFilter(request.GET)
    for key in request.GET.keys() - form.fields.keys():
        raise BadRequest(f"There is no filter '{key}'. {suggestion(key, form.fields)}")
    asked(form)
    return JsonResponse({"surveys": [documents.of_survey(each) for each in form.surveys()]})


@_endpoint("GET", "HEAD")
def survey(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Survey, pk=pk)
    sheets = [documents.of_sheet(sheet) for sheet in found.replicates.all()]
    return JsonResponse(documents.of_survey(found) | {"replicates": sheets})


@_endpoint("GET", "HEAD")
def profiles(request: HttpRequest) -> HttpResponse:
    found = visible(Profile, request.user).values("id", "kind", "name", "source", "values")
    return JsonResponse({"profiles": list(found)})


@_endpoint("POST")
def new_run(request: HttpRequest) -> HttpResponse:
    try:
        choices = NamedChoices.model_validate(json.loads(request.body))
        made = budgets.new_run(choices.name, choices, request.user)
        history.save(made, request.user)
    except pydantic.ValidationError as error:
        causes = (f"{key or 'the body'}: {cause}." for key, cause in refusals(error))
        raise BadRequest(" ".join(causes)) from None
    except (json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise BadRequest(f"The body is not JSON: {error}.") from None
    except InputError as error:
        raise BadRequest(explained(error)) from None
    except ValidationError as error:
        raise BadRequest(" ".join(error.messages)) from None
    location = {"Location": reverse("api-run", args=[made.pk])}
    return JsonResponse(documents.of_run(made), status=201, headers=location)


@_endpoint("GET", "HEAD")
def run(request: HttpRequest, pk: int) -> HttpResponse:
    return JsonResponse(documents.of_run(get_object_or_404(visible(Run, request.user), pk=pk)))
