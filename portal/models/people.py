"""Who may sign in, and the secrets that they hold. Only a secret's digest is kept."""

import hashlib
import secrets
from datetime import timedelta

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone

INVITATION_DAYS = 7


def digest(secret: str) -> str:
    """Return the SHA-256 of a link's or token's secret, which is all that is stored of it."""
    return hashlib.sha256(secret.encode()).hexdigest()


class PersonManager(BaseUserManager):
    """The Django manager of `Person`."""

    def managing(self) -> models.QuerySet:
        """Return the portal's managers who can sign in."""
        managers = self.filter(is_manager=True, is_active=True)
        return managers.exclude(password__startswith=UNUSABLE_PASSWORD_PREFIX)


class Person(AbstractBaseUser):
    """An account. It is never deleted, so that the history can always say who."""

    USERNAME_FIELD = "username"

    username = models.CharField(max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    name = models.CharField("full name", max_length=120, blank=True)
    is_manager = models.BooleanField(
        "manager",
        default=False,
        help_text="Changes and deletes data everywhere, and adds people, regions and stations.",
    )
    is_active = models.BooleanField("may sign in", default=True)
    regions = models.ManyToManyField(
        "Region", blank=True, related_name="people", verbose_name="may change data in"
    )
    version = models.PositiveIntegerField(default=1)

    objects = PersonManager()

    class Meta:
        ordering = ["username"]

    def __str__(self) -> str:
        return self.name or self.username

    def get_absolute_url(self) -> str:
        """Return the path of the page that edits this person."""
        return reverse("person", args=[self.pk])


class Invitation(models.Model):
    """A link that works once: to set a person's password or, with no person, to make a manager."""

    digest = models.CharField(max_length=64, unique=True)
    person = models.ForeignKey(Person, models.CASCADE, null=True)
    expires = models.DateTimeField()

    @classmethod
    def issue(cls, person: Person | None) -> str:
        """Make a link in place of any earlier one for that person, and return its path."""
        secret = secrets.token_urlsafe(32)
        cls.objects.filter(person=person).delete()
        expires = timezone.now() + timedelta(days=INVITATION_DAYS)
        cls.objects.create(digest=digest(secret), person=person, expires=expires)
        return reverse("welcome", args=[secret])


class Token(models.Model):
    """Lets a program use the API as its owner."""

    digest = models.CharField(max_length=64, unique=True)
    owner = models.ForeignKey(Person, models.CASCADE, related_name="tokens")
    name = models.CharField("what the token is for", max_length=120)
    made = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
