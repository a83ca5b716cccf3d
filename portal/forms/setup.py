"""The form of a model set-up: what holds for the whole run, and a row for each survey."""

from typing import Any

from django import forms
from pydantic import ValidationError

from spatfall.core.errors import InputError
from spatfall.population.shell_budget import ShellBudgetSettings
from spatfall.portal import budgets, history
from spatfall.portal.access import visible
from spatfall.portal.forms.base import RecordForm, StyledFormMixin, number_field, plain_number
from spatfall.portal.forms.profiles import MONTHS
from spatfall.portal.models import Assessment, Person, Profile, Region, Run, Setup, Survey
from spatfall.portal.run_inputs import having_sheets, latest_of_each, middle_date, starts_late
from spatfall.portal.run_request import RunRequest
from spatfall.portal.wording import error_for_browser, validation_errors

CRITERIA = {
    "cultch": "Cultch",
    "reef-mass": "Reef mass: cultch and the shells of the living",
    "both": "Both",
}
UNWEIGHED = "Other cultch that was never weighed at a station is absent there"
_UNCONVERTED_SETTINGS = (
    "criterion",
    "start_month",
    "months",
    "order",
    "sack_l",
    "sack_from_mm",
    "seed_from_mm",
)
_GONE = "(deleted, or now private)"


def profile_options(person: Person) -> dict[str, list[tuple[str, str]]]:
    """Return the number and label of each profile that a person may use, by kind."""
    options: dict[str, list[tuple[str, str]]] = {kind: [] for kind in Profile.KINDS}
    for profile in visible(Profile, person).select_related("owner"):
        whose = "" if profile.owner in (None, person) else f" ({profile.owner})"
        options[profile.kind].append((str(profile.pk), f"{profile}{whose}"))
    return options


class ScopeForm(StyledFormMixin, forms.Form):
    """Chooses the assessment and region of a new set-up."""

    assessment = forms.ModelChoiceField(Assessment.objects.all(), empty_label=None)
    region = forms.ModelChoiceField(Region.objects.all(), required=False, empty_label="All regions")


class RunForm(RecordForm):
    """Renames or publishes a saved run."""

    class Meta:
        model = Run
        fields = ["name", "is_published"]


class SetupForm(RecordForm):
    """Edits a set-up. Saving it runs the model, and leaves the saved run in `run`."""

    criterion = forms.ChoiceField(label="What may not be lost", choices=CRITERIA)
    allowed_loss = number_field("Allowed loss, %", "Below 0, a gain is required.", max_value=99.9)
    solve = forms.ChoiceField(
        label="Where it may not be lost",
        choices={"together": "Over all stations", "each": "At each station"},
    )
    start_month = forms.TypedChoiceField(
        label="First month",
        help_text="Ideally the one after the survey.",
        choices=MONTHS,
        coerce=int,
    )
    months = forms.IntegerField(label="Months ahead")
    order = forms.ChoiceField(
        label="Each month's fishing takes from",
        choices={
            "after-mortality": "What death and decay leave (Cooper)",
            "start-of-month": "The stock at its start (Soniat et al.)",
        },
    )
    sack_l = number_field("A sack's volume, L")
    sack_from_mm = number_field("Sack oysters from, mm")
    seed_from_mm = number_field("Seed from, mm")
    level = number_field("The interval's level, %", min_value=50, max_value=99.9)
    unweighed_is_none = forms.BooleanField(label=UNWEIGHED, required=False)
    effort = number_field("Or try an effort, % a month", required=False, min_value=0)

    class Meta:
        model = Setup
        fields = ["name"]

    def __init__(self, *args: Any, person: Person, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        setup, self.options = self.instance, profile_options(person)
        surveys = Survey.objects.filter(assessment=setup.assessment).select_related(
            "station__region"
        )
        if setup.region:
            surveys = surveys.filter(station__region=setup.region)
        self.surveys = list(having_sheets(surveys))
        self.stored = setup.choices or {
            "surveys": [{"survey": survey.pk} for survey in latest_of_each(self.surveys)],
            "settings": {},
        }
        keys = {chosen["survey"] for chosen in self.stored["surveys"]}
        used = [survey for survey in self.surveys if survey.pk in keys]
        self.gone = len(keys) - len(used)
        settings = ShellBudgetSettings.model_validate(self.stored["settings"])
        self.made = middle_date(used)
        self.starts_late = starts_late(settings.start_month, used)
        self.initial |= {key: getattr(settings, key) for key in _UNCONVERTED_SETTINGS} | {
            "allowed_loss": 100 * settings.allowed_loss,
            "level": 100 * settings.interval.level,
            "solve": self.stored.get("solve"),
            "effort": (effort := self.stored.get("effort")) and 100 * effort,
            "unweighed_is_none": self.stored.get("unweighed_is_none"),
        }
        for kind in Profile.KINDS:
            self.initial[kind] = chosen = str(self.stored.get(kind) or "")
            self.fields[kind] = forms.TypedChoiceField(
                label=kind.capitalize(), choices=self._offered(kind, chosen), coerce=int
            )

    def rows(self) -> list[dict[str, Any]]:
        """Return each survey's row of the page, as it was typed or stored."""
        typed, rows = self.data if self.is_bound else self._stored_as_typed(), []
        for survey in self.surveys:
            key, label = survey.pk, _named(survey)
            selects = []
            for kind in Profile.KINDS:
                chosen = typed.get(f"{kind}_{key}", "")
                options = [("", "As above"), *self._offered(kind, chosen)]
                selects.append(
                    (f"{kind}_{key}", f"{kind.capitalize()} at {label}", options, chosen)
                )
            rows.append(
                {
                    "survey": survey,
                    "key": str(key),
                    "label": label,
                    "is_used": f"use_{key}" in typed,
                    "selects": selects,
                    "multiplier": typed.get(f"multiplier_{key}", "1"),
                    "is_measured": f"measured_{key}" in typed or f"multiplier_{key}" not in typed,
                }
            )
        return rows

    def clean(self) -> dict[str, Any]:
        """Build the request for a run from the fields and the ticked surveys."""
        typed, is_solving = self.cleaned_data, self.data.get("action") != "try"
        used = [survey for survey in self.surveys if f"use_{survey.pk}" in self.data]
        if not used:
            self.add_error(None, "Tick at least one survey.")
        if not is_solving and typed.get("effort") is None and "effort" not in self.errors:
            self.add_error("effort", "Give the effort to try.")
        if self.errors:
            return typed
        choices = {key: typed[key] for key in (*Profile.KINDS, "unweighed_is_none")}
        choices |= {"solve": typed["solve"]} if is_solving else {"effort": typed["effort"] / 100}
        choices["settings"] = {key: typed[key] for key in _UNCONVERTED_SETTINGS} | {
            "allowed_loss": typed["allowed_loss"] / 100,
            "interval": {"level": typed["level"] / 100},
        }
        choices["surveys"] = [self._row(survey.pk) for survey in used]
        try:
            self.choices = RunRequest.model_validate(choices)
        except ValidationError as error:
            for key, cause in validation_errors(error):
                self._refuse(key.split("."), cause, used)
        else:
            self.instance.choices = self.choices.model_dump(mode="json") | {"solve": typed["solve"]}
        return typed

    def write(self, who: Person) -> None:
        """Run the model, and save the set-up with its run, or neither."""
        try:
            self.run: Run = budgets.new_run(self.instance.name, self.choices, who)
        except InputError as error:
            raise forms.ValidationError(error_for_browser(error)) from None
        with history.write_transaction():
            history.save(self.instance, who)
            self.run.setup = self.instance
            history.save(self.run, who)

    def _row(self, key: int) -> dict[str, Any]:
        return {kind: self.data.get(f"{kind}_{key}") or None for kind in Profile.KINDS} | {
            "survey": key,
            "multiplier": self.data.get(f"multiplier_{key}"),
            "use_measured": f"measured_{key}" in self.data,
        }

    def _stored_as_typed(self) -> dict[str, str]:
        typed: dict[str, str] = {}
        for chosen in self.stored["surveys"]:
            key = chosen["survey"]
            typed |= {f"{kind}_{key}": str(chosen.get(kind) or "") for kind in Profile.KINDS}
            typed[f"use_{key}"] = "on"
            typed[f"multiplier_{key}"] = plain_number(chosen.get("multiplier", 1.0))
            if chosen.get("use_measured", True):
                typed[f"measured_{key}"] = "on"
        return typed

    def _offered(self, kind: str, chosen: str) -> list[tuple[str, str]]:
        """List a kind's profiles. One that has gone stays chosen, so no other stands in unseen."""
        is_gone = bool(chosen) and chosen not in dict(self.options[kind])
        return [*self.options[kind], (chosen, _GONE)] if is_gone else self.options[kind]

    def _refuse(self, key: list[str], cause: str, used: list[Survey]) -> None:
        if key[0] == "surveys":
            self.add_error(None, f"The {key[-1]} of {_named(used[int(key[1])])}: {cause}.")
        else:
            cause = cause.replace("is above sack_from_mm", "This is above the sack oysters' size")
            self.add_error(key[-1] if key[-1] in self.fields else None, f"{cause}.")


def _named(survey: Survey) -> str:
    return f"{survey.station} ({survey.label})" if survey.label else str(survey.station)
