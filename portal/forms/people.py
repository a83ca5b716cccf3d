"""The forms for accounts, grants and tokens."""

from typing import Any

from django import forms
from django.contrib.auth.forms import (
    AuthenticationForm,
    BaseUserCreationForm,
    PasswordChangeForm,
    SetPasswordForm,
    UsernameField,
)
from django.core.exceptions import ValidationError

from spatfall.portal import history
from spatfall.portal.forms.base import RecordForm, StyledFormMixin
from spatfall.portal.models import Person, Region, Token


class SignInForm(StyledFormMixin, AuthenticationForm):
    """Asks for a username and password."""


class NewPasswordForm(StyledFormMixin, SetPasswordForm):
    """Sets a password from a one-time link."""


class ChangePasswordForm(StyledFormMixin, PasswordChangeForm):
    """Changes a password, given the old one."""


class FirstManagerForm(StyledFormMixin, BaseUserCreationForm):
    """Creates the first manager of a new portal."""

    class Meta:
        model = Person
        fields = ["username", "name"]
        field_classes = {"username": UsernameField}


class PersonForm(RecordForm):
    """Lets a manager add or edit a person, and grant them regions."""

    class Meta:
        model = Person
        fields = ["username", "name", "regions", "is_manager", "is_active"]
        widgets = {"regions": forms.CheckboxSelectMultiple}

    def write(self, who: Person) -> None:
        """Save the person and their grants, unless that would leave no manager."""
        person = self.instance
        with history.write_transaction():
            stored = history.stored_copy(person)
            before = _described(stored) if stored else {}
            if stored:
                person.password, person.version = stored.password, stored.version + 1
            else:
                person.set_unusable_password()
            person.full_clean()
            person.save()
            # A deleted region's grants are kept, for when that is undone.
            kept = Region.everything.filter(people=person).exclude(deletion=None)
            person.regions.set([*self.cleaned_data["regions"], *kept])
            if not Person.objects.managing().exists():
                raise ValidationError("That would leave no manager who can sign in.")
            history.log_change(
                "changed" if stored else "added", person, who, before, _described(person)
            )


def _described(person: Person) -> dict[str, Any]:
    return history.field_values(person) | {"regions": ", ".join(map(str, person.regions.all()))}


class TokenForm(StyledFormMixin, forms.ModelForm):
    """Names a new token for the API."""

    class Meta:
        model = Token
        fields = ["name"]
