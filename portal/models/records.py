"""What all data has in common: a version, a history, and a deletion that can be undone."""

from typing import Any, ClassVar

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Change(models.Model):
    """One line of the history. Lines are only ever added."""

    when = models.DateTimeField(default=timezone.now)
    who = models.ForeignKey("Person", models.PROTECT, null=True, related_name="+")
    action = models.CharField(max_length=20)
    kind = models.CharField(max_length=20)
    record_id = models.BigIntegerField()
    label = models.TextField()
    before = models.JSONField(default=dict)
    after = models.JSONField(default=dict)
    private_to = models.ForeignKey("Person", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        indexes = [models.Index(fields=["kind", "record_id"])]


class UndeletedManager(models.Manager):
    """A Django manager that leaves out deleted records."""

    def get_queryset(self) -> models.QuerySet:
        """Return the records that are not deleted."""
        return super().get_queryset().filter(deletion=None)


class Record(models.Model):
    """The base of every versioned table. Save and delete records through `history` alone."""

    PARENTS: ClassVar[tuple[str, ...]] = ()
    """Deleting one of these deletes the record too."""
    UNRECORDED: ClassVar[tuple[str, ...]] = ()
    """Fields that the history leaves out."""

    version = models.PositiveIntegerField(default=1)
    deletion = models.ForeignKey(Change, models.PROTECT, null=True, blank=True, related_name="+")

    objects = UndeletedManager()
    everything = models.Manager()

    class Meta:
        abstract = True

    def get_absolute_url(self) -> str:
        """Return the path of this record's page."""
        return reverse(self._meta.model_name, args=[self.pk])

    @property
    def kind_of_record(self) -> str:
        """The model's name in lower case, which a template cannot reach through `_meta`."""
        return self._meta.model_name


class Owned(Record):
    """A record that its owner alone sees until it is published. Built-in ones have no owner."""

    name = models.CharField(max_length=120)
    owner = models.ForeignKey("Person", models.PROTECT, null=True, blank=True, related_name="+")
    is_published = models.BooleanField(
        "published", default=False, help_text="Everyone who signs in can see and use it."
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


def bounded_float_field(
    label: str, low: float, high: float, *, needed: bool = False, **kwargs: Any
) -> Any:
    """Make a model's field for a number between two limits."""
    within = [MinValueValidator(low), MaxValueValidator(high)]
    return models.FloatField(label, null=not needed, blank=not needed, validators=within, **kwargs)


def unique_unless_deleted(name: str, message: str, *parts: Any) -> models.UniqueConstraint:
    """Make a constraint of uniqueness among the records that are not deleted."""
    return models.UniqueConstraint(
        *parts,
        name=name,
        condition=models.Q(deletion__isnull=True),
        violation_error_message=message,
    )
