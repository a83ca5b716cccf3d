"""The forms for regions, stations, assessments and surveys."""

from typing import Any

from django import forms
from django.db.models import QuerySet

from spatfall.portal.access import granted_regions
from spatfall.portal.forms.base import RecordForm, StyledFormMixin
from spatfall.portal.models import Assessment, Person, Region, Station, Survey, Upload


class RegionForm(RecordForm):
    """Adds or renames a region."""

    class Meta:
        model = Region
        fields = ["name"]


class StationForm(RecordForm):
    """Adds or edits a station."""

    class Meta:
        model = Station
        fields = ["region", "name", "code", "area_acres", "latitude", "longitude"]


class AssessmentForm(RecordForm):
    """Adds or edits an assessment."""

    class Meta:
        model = Assessment
        fields = ["year", "name"]


class SurveyForm(RecordForm):
    """Adds or edits a survey, at a station that the person may change."""

    class Meta:
        model = Survey
        fields = [
            "station",
            "assessment",
            "date",
            "area_acres",
            "label",
            "assumed_shell_g_m2",
            "cultch_includes_live",
            "notes",
        ]

    def __init__(self, *args: Any, person: Person, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        stations = Station.objects.filter(region__in=granted_regions(person))
        station = self.fields["station"]
        station.queryset = stations.select_related("region").order_by("region__name", "name")
        station.label_from_instance = lambda each: f"{each.region}: {each}"
        if self.instance.pk is None:
            self.fields["area_acres"].required = False
            self.fields["area_acres"].help_text = "Left blank, it is the station's usual area."

    def clean_area_acres(self) -> float | None:
        """Take the station's usual area in place of a blank."""
        area, station = self.cleaned_data["area_acres"], self.cleaned_data.get("station")
        if area is None and station and station.area_acres is None:
            self.add_error("area_acres", f"{station} has no usual area. Give this survey's.")
        return station.area_acres if area is None and station else area


class SurveyFilter(StyledFormMixin, forms.Form):
    """Filters the surveys by a page's query string."""

    _LOOKUPS = {"region": "station__region"}

    region = forms.ModelChoiceField(Region.objects.all(), required=False, empty_label="All")
    assessment = forms.ModelChoiceField(Assessment.objects.all(), required=False, empty_label="All")
    station = forms.ModelChoiceField(Station.objects.all(), required=False)
    upload = forms.ModelChoiceField(Upload.objects.all(), required=False)

    def surveys(self) -> QuerySet:
        """Return the surveys that match, once the form is valid."""
        chosen = {
            self._LOOKUPS.get(key, key): each for key, each in self.cleaned_data.items() if each
        }
        return Survey.objects.filter(**chosen).select_related("station__region", "assessment")


class RegionFilter(SurveyFilter):
    """A filter that needs a region, since stations of different regions may share a name."""

    region = forms.ModelChoiceField(Region.objects.all(), empty_label=None)
