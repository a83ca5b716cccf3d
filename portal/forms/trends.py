"""The form of the page of trends."""

from typing import Any

from django import forms

from spatfall.population.shell_budget import ShellBudgetSettings
from spatfall.portal.forms.base import StyledFormMixin
from spatfall.portal.forms.profiles import MONTHS
from spatfall.portal.forms.setup import CRITERIA, UNWEIGHED, profile_options
from spatfall.portal.models import Person, Region, Station


class TrendForm(StyledFormMixin, forms.Form):
    """Chooses whose trend to show, and under which profiles."""

    region = forms.ModelChoiceField(Region.objects.all(), empty_label=None)
    station = forms.ModelChoiceField(Station.objects.all(), required=False, empty_label="All")
    criterion = forms.ChoiceField(label="What may not be lost", choices=CRITERIA)
    start_month = forms.TypedChoiceField(
        label="First month", choices=[(0, "After each survey"), *MONTHS], coerce=int
    )
    same_stations = forms.BooleanField(label="Only stations surveyed every time", required=False)
    unweighed_is_none = forms.BooleanField(label=UNWEIGHED, required=False)

    def __init__(self, query: dict[str, str], person: Person, region: Region) -> None:
        options = profile_options(person)
        usual = {kind: own[0][0] for kind, own in options.items()}
        usual |= ShellBudgetSettings().model_dump(include={"criterion", "start_month"})
        super().__init__({"region": region.pk, **usual, **query})
        self.fields["station"].queryset = region.stations.all()
        for kind, own in options.items():
            field = forms.TypedChoiceField(label=kind.capitalize(), choices=own, coerce=int)
            self.fields[kind] = field

    def selects(self) -> list[Any]:
        """Return the fields that are drop-down lists."""
        return [field for field in self if field.widget_type == "select"]
