"""The tables of where and when surveys were made: Cooper (2013), Fig. 11."""

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models.functions import Lower
from django.urls import reverse
from django.utils import timezone

from spatfall.portal.models.records import Record, bounded_float_field, unique_unless_deleted

MIN_ACRES, MAX_ACRES = 0.001, 1_000_000
FIRST_YEAR, LAST_YEAR = 1850, 2200


class Region(Record):
    """A group of stations, and the unit in which people are granted the right to edit."""

    name = models.CharField(max_length=120)
    is_demonstration = models.BooleanField("made up for a demonstration", default=False)

    class Meta:
        ordering = ["name"]
        constraints = [
            unique_unless_deleted("region_once", "There is a region of that name.", Lower("name"))
        ]

    def __str__(self) -> str:
        return self.name


class Station(Record):
    """A reef or place that is surveyed."""

    PARENTS = ("region",)

    region = models.ForeignKey(Region, models.PROTECT, related_name="stations")
    name = models.CharField(max_length=120)
    code = models.CharField(max_length=30, blank=True)
    area_acres = bounded_float_field(
        "usual area, acres",
        MIN_ACRES,
        MAX_ACRES,
        help_text="New surveys start with it. Each survey keeps its own area.",
    )
    latitude = bounded_float_field("latitude, °N", -90, 90)
    longitude = bounded_float_field("longitude, °E", -180, 180, help_text="West is negative.")

    class Meta:
        ordering = ["name"]
        constraints = [
            unique_unless_deleted(
                "station_once", "The region has a station of that name.", "region", Lower("name")
            )
        ]

    def __str__(self) -> str:
        return self.name


class Assessment(Record):
    """One round of surveys, over all regions."""

    USUAL_NAME = "Stock assessment"

    year = models.IntegerField(
        validators=[MinValueValidator(FIRST_YEAR), MaxValueValidator(LAST_YEAR)]
    )
    name = models.CharField(max_length=120, default=USUAL_NAME)

    class Meta:
        ordering = ["-year", "-id"]
        constraints = [
            unique_unless_deleted(
                "assessment_once", "That year has one of that name.", "year", Lower("name")
            )
        ]

    def __str__(self) -> str:
        return f"{self.year} {self.name}"

    def get_absolute_url(self) -> str:
        """Return the path of the list of this assessment's surveys."""
        return f"{reverse('surveys')}?assessment={self.pk}"


class Upload(Record):
    """A file that was imported. Deleting it deletes its surveys."""

    PARENTS = ("region",)

    region = models.ForeignKey(Region, models.PROTECT, related_name="+")
    name = models.CharField("file", max_length=255)
    sha256 = models.CharField(max_length=64)
    who = models.ForeignKey("Person", models.PROTECT, related_name="+")
    when = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        """Return the path of the list of this upload's surveys."""
        return f"{reverse('surveys')}?upload={self.pk}"


class PendingUpload(models.Model):
    """A file's cells, kept while its preview is looked at. It is not yet data."""

    region = models.ForeignKey(Region, models.CASCADE, related_name="+")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    who = models.ForeignKey("Person", models.CASCADE, related_name="+")
    when = models.DateTimeField(default=timezone.now)
    tables = models.TextField()


class Survey(Record):
    """One visit to a station."""

    PARENTS = ("station", "assessment", "upload")
    UNRECORDED = ("source",)

    station = models.ForeignKey(Station, models.PROTECT, related_name="surveys")
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="surveys")
    label = models.CharField(
        max_length=120,
        blank=True,
        help_text="Only for a second survey in one assessment, such as “after the storm”.",
    )
    date = models.DateField(null=True, blank=True)
    area_acres = bounded_float_field("area, acres", MIN_ACRES, MAX_ACRES, needed=True)
    assumed_shell_g_m2 = bounded_float_field(
        "shell to assume, g/m²",
        0,
        1e6,
        help_text="For replicates whose shell was not weighed. Soniat et al. (2012) take 5,000 "
        "for a sound reef. A cultch profile's own estimate comes first.",
    )
    cultch_includes_live = models.BooleanField(
        "the shell was weighed with the living oysters on it", default=False
    )
    notes = models.TextField(
        blank=True, max_length=10_000, help_text="Shown with every quota that uses this survey."
    )
    upload = models.ForeignKey(
        Upload, models.PROTECT, null=True, blank=True, related_name="surveys"
    )
    source = models.CharField(max_length=64, blank=True, db_index=True)
    """A digest of the file and of the survey's place in it."""

    class Meta:
        ordering = ["-assessment__year", "-assessment_id", "station__name", "id"]
        constraints = [
            unique_unless_deleted(
                "survey_once",
                "This station has a survey in that assessment. Give this one another label.",
                "station",
                "assessment",
                Lower("label"),
            )
        ]

    def __str__(self) -> str:
        return f"{self.station}, {self.occasion}"

    @property
    def occasion(self) -> str:
        """The assessment's name, with the survey's label if it has one."""
        return f"{self.assessment} ({self.label})" if self.label else str(self.assessment)
