"""Signing in and out, one-time links, and a person's own password and tokens."""

import secrets

from axes.utils import reset
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LoginView
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from spatfall.portal import history
from spatfall.portal.access import allow_get_and_post, allow_post, granted_regions
from spatfall.portal.forms.people import (
    ChangePasswordForm,
    FirstManagerForm,
    NewPasswordForm,
    SignInForm,
    TokenForm,
)
from spatfall.portal.models import Invitation, Person
from spatfall.portal.models.people import digest
from spatfall.portal.views.pages import form_page, post_data


@login_not_required
@allow_get_and_post
def sign_in(request: HttpRequest) -> HttpResponse:
    """Show the sign-in form, and sign a person in."""
    context = {"has_manager": Person.objects.managing().exists()}
    view = LoginView.as_view(
        template_name="sign_in.html", form_class=SignInForm, extra_context=context
    )
    return view(request)


@allow_post
def sign_out(request: HttpRequest) -> HttpResponse:
    """Sign the person out."""
    auth.logout(request)
    return redirect("sign-in")


@login_not_required
@allow_get_and_post
def welcome(request: HttpRequest, secret: str) -> HttpResponse:
    """Use a one-time link, to set a password or to create the first manager."""
    with history.write_transaction():  # so that a link used twice at once still works once
        unused = Invitation.objects.filter(digest=digest(secret), expires__gt=timezone.now())
        invitation = unused.first()
        person = invitation and invitation.person
        is_first = invitation and not person and not Person.objects.managing().exists()
        if not (is_first or (person and person.is_active)):
            text = "It has been used, has expired, or has been replaced. Ask for another."
            context = {"title": "This link no longer works", "text": text}
            return render(request, "problem.html", context, status=404)
        if person:
            form, title = (
                NewPasswordForm(person, post_data(request)),
                f"A password for {person.username}",
            )
        else:
            form = FirstManagerForm(post_data(request), instance=Person(is_manager=True))
            title = "Create the manager"
        if not form.is_valid():
            return form_page(request, form, title=title, button="Save and sign in")
        person = form.save()
        invitation.delete()
        after = history.field_values(person) if is_first else None
        history.log_change(
            "added" if is_first else "set the password of", person, person, after=after
        )
    reset(username=person.username)
    auth.login(request, person, settings.AUTHENTICATION_BACKENDS[-1])
    return redirect("home")


@allow_get_and_post
def account(request: HttpRequest) -> HttpResponse:
    """Show a person's own account, and make tokens. A token's secret is shown only once."""
    person, form, secret = request.user, TokenForm(post_data(request)), None
    if form.is_valid():
        secret = secrets.token_urlsafe(32)
        form.instance.owner, form.instance.digest = person, digest(secret)
        with history.write_transaction():
            history.log_change("added", form.save(), person)
        form = TokenForm()
    page = form_page(request, form, "account.html", secret=secret, regions=granted_regions(person))
    page["Cache-Control"] = "no-store"
    return page


@allow_get_and_post
def password(request: HttpRequest) -> HttpResponse:
    """Change the person's own password."""
    person = request.user
    form = ChangePasswordForm(person, post_data(request))
    if not form.is_valid():
        return form_page(request, form, title="Change your password")
    form.save(commit=False)
    with history.write_transaction():
        person.save(update_fields=["password"])  # a manager may be changing the rest
        history.log_change("set the password of", person, person)
    auth.update_session_auth_hash(request, person)
    messages.success(request, "Your password is changed, and other browsers are signed out.")
    return redirect("account")


@allow_post
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    """Delete one of the person's own tokens."""
    with history.write_transaction():
        token = get_object_or_404(request.user.tokens, pk=pk)
        history.log_change("revoked", token, request.user)
        token.delete()
    messages.success(request, f"Revoked {token}.")
    return redirect("account")
