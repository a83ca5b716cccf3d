"""The tables of the model's profiles, set-ups and runs: Cooper (2013), Figs. 12 and 13."""

from django.db import models
from django.utils import timezone

from spatfall.portal.models.records import Owned
from spatfall.portal.models.surveys import Assessment, Region


class Profile(Owned):
    """A named set of the shell budget's rates, for growth, mortality, cultch or fishing."""

    KINDS = ("growth", "mortality", "cultch", "fishing")

    kind = models.CharField(max_length=12, choices=[(kind, kind) for kind in KINDS])
    source = models.TextField("where the values come from", blank=True, max_length=2000)
    values = models.JSONField(default=dict, blank=True)
    """The settings of the shell budget's profile of this kind."""

    class Meta:
        ordering = ["id"]


class Setup(Owned):
    """A person's saved request for a run, which can be edited and run again."""

    PARENTS = ("assessment", "region")

    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="+")
    region = models.ForeignKey(Region, models.PROTECT, null=True, blank=True, related_name="+")
    choices = models.JSONField(default=dict, blank=True)
    """A `run_request.RunRequest`, as JSON."""

    class Meta:
        ordering = ["-id"]
        verbose_name = "set-up"


class Run(Owned):
    """A saved run of the shell budget.

    It holds its own copy of all that went in, so nothing done to the data later can reach it.
    """

    UNRECORDED = ("inputs", "results")

    when = models.DateTimeField(default=timezone.now)
    setup = models.ForeignKey(Setup, models.PROTECT, null=True, blank=True, related_name="+")
    summary = models.CharField(max_length=200)
    inputs = models.JSONField()
    results = models.JSONField()

    class Meta:
        ordering = ["-id"]
