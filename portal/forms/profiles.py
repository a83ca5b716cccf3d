"""A form for each kind of profile. The shell budget's own settings check the values."""

from calendar import month_abbr, month_name
from typing import Any

from django import forms
from pydantic import ValidationError

from spatfall.population.shell_budget.profiles import DEFAULT_SEASON, CultchType
from spatfall.portal.forms.base import RecordForm, number_field
from spatfall.portal.models import Profile
from spatfall.portal.models.sheets import SHELL, cultch_name
from spatfall.portal.profiles import with_defaults
from spatfall.portal.wording import validation_errors

MONTHS = list(enumerate(month_name))[1:]
_SWING = "How far the rate moves from its mean with the season."


class ProfileForm(RecordForm):
    """The base of the profiles' forms.

    Fields other than the profile's name, source and publication are named for their settings.
    """

    _OWN = ("name", "source", "is_published", "opened")

    class Meta:
        model = Profile
        fields = ["name", "source", "is_published"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial |= self.as_fields(with_defaults(self.instance.kind, self.instance.values))

    def as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        """Turn a profile's settings into the fields' initial values."""
        return values

    def as_values(self, typed: dict[str, Any]) -> dict[str, Any]:
        """Turn the cleaned fields into a profile's settings."""
        return {key: value for key, value in typed.items() if key not in self._OWN}

    def single_fields(self) -> list[forms.BoundField]:
        """Return the settings' fields that stand outside the grid."""
        return [field for field in self if field.name not in self._OWN and "-" not in field.name]

    def grid(self) -> dict[str, Any]:
        """Return the headings, rows and hint of the fields that stand in a table, if any do."""
        return {}

    def clean(self) -> dict[str, Any]:
        """Validate the values by the shell budget's own settings, and put them in the profile."""
        if not self.errors:
            try:
                values = self.as_values(self.cleaned_data)
                self.instance.values = with_defaults(self.instance.kind, values)
            except ValidationError as error:
                for key, cause in validation_errors(error):
                    self._refuse(key, cause)
        return self.cleaned_data

    def _refuse(self, key: str, cause: str) -> None:
        for name, field in self.fields.items():
            cause = cause.replace(name, f"“{field.label}”") if "_" in name else cause
        if key in self.fields:
            self.add_error(key, f"This {cause}." if cause[0].islower() else f"{cause}.")
        else:
            self.add_error(None, f"{key.replace('.', ', ').replace('_', ' ')}: {cause}.")


class GrowthForm(ProfileForm):
    """Edits a growth profile: the von Bertalanffy curve, shell mass and oysters per sack."""

    largest_mm = number_field("Largest length, mm", "L∞ of the von Bertalanffy curve.")
    rate_per_year = number_field("Growth rate, per year", "k₀, the mean over the year.")
    swing_per_year = number_field("Seasonal swing, per year", f"k₁. {_SWING}")
    average_at_year = number_field(
        "Share of the year at the mean rate", "When the rate rises through it."
    )
    shell_coefficient_g = number_field(
        "Shell mass coefficient, g", "Mass = coefficient × length^exponent."
    )
    shell_exponent = number_field("Shell mass exponent", "With the length in mm.")
    per_sack_coefficient = number_field(
        "Oysters per sack coefficient", "Number in 52.85 L = coefficient × length^exponent."
    )
    per_sack_exponent = number_field("Oysters per sack exponent", "Negative.")


class MortalityForm(ProfileForm):
    """Edits a mortality profile: seasonal rates for adults and juveniles."""

    adult_per_year = number_field(
        "Adult rate, per year", "Instantaneous: 0.51 kills 40% in a year."
    )
    adult_swing_per_year = number_field("Adult swing, per year", _SWING)
    juvenile_per_year = number_field(
        "Juvenile rate, per year", "Instantaneous: 1.2 kills 70% in a year."
    )
    juvenile_swing_per_year = number_field("Juvenile swing, per year", _SWING)
    adult_from_mm = number_field("Adult from, mm")
    average_month = forms.TypedChoiceField(
        label="Month at the mean rate",
        help_text="Deaths peak three months later.",
        choices=MONTHS,
        coerce=int,
    )


class CultchForm(ProfileForm):
    """Edits a cultch profile, with a row for each type of cultch."""

    COLUMNS = {
        "type": "Type",
        "estimate_g_m2": "Where not weighed, g/m²",
        "loss_per_month": "Share lost a month",
        "density_g_l": "Density, g/L",
        "packing": "Share of a sack that is solid",
    }
    _BLANK_ROWS = 4

    def as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        """Add a row of fields for each type and a few blank rows, and return their values."""
        types = [(values["name"], values), *sorted(values["others"].items())]
        types += [("", CultchType().model_dump())] * self._BLANK_ROWS
        self.rows, initial = range(len(types)), {}
        for row, (kind, own) in enumerate(types):
            for key, heading in self.COLUMNS.items():
                label = f"{heading}, row {row + 1}"
                self.fields[f"{row}-{key}"] = (
                    forms.CharField(label=label, max_length=40, required=not row)
                    if key == "type"
                    else number_field(label, required=key != "estimate_g_m2")
                )
                initial[f"{row}-{key}"] = kind if key == "type" else own[key]
        return initial

    def as_values(self, typed: dict[str, Any]) -> dict[str, Any]:
        """Turn the rows into settings. The first row is the type that dead shells join."""
        types: dict[str, dict[str, Any]] = {}
        for row in self.rows:
            own = {key: typed[f"{row}-{key}"] for key in self.COLUMNS}
            kind = cultch_name(own.pop("type"))
            if kind in types:
                raise forms.ValidationError(f"“{kind}” is listed twice. Keep one.")
            if kind:
                types[kind] = own
            elif not row or own != CultchType().model_dump():
                raise forms.ValidationError(f"Row {row + 1} has values but no type. Name it.")
        first = next(iter(types))
        return types.pop(first) | {"name": first, "others": types}

    def grid(self) -> dict[str, Any]:
        """Return the table of the types of cultch."""
        return {
            "headings": self.COLUMNS.values(),
            "rows": [("", [self[f"{row}-{key}"] for key in self.COLUMNS]) for row in self.rows],
            "hint": f"The shells of the dead go to the first row, which is usually “{SHELL}”. "
            "Name types as the data sheets do. One that is not listed is assumed to behave as "
            "oyster shell. With no estimate, a station's weighed replicates stand in for the rest.",
        }


class FishingForm(ProfileForm):
    """Edits a fishing profile: what is taken, and in which months."""

    _TAKEN = {"sack": "Sack oysters", "seed": "Seed", "spat": "Spat", "cultch": "Cultch"}

    mode = forms.ChoiceField(
        label="What is taken",
        choices={
            "sack": "Sack oysters alone",
            "seed": "Seed and spat, with the cultch that they sit on",
            "wholesale": "Everything alike",
            "sack-and-seed": "Sack oysters, and seed at another rate",
            "monthly": "As set month by month",
        },
    )
    seed_ratio = number_field(
        "Seed's rate over the sack oysters'", "0.07 takes 7% as large a share.", required=False
    )
    season = forms.TypedMultipleChoiceField(
        label="Open months",
        choices=list(enumerate(month_abbr))[1:],
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def as_fields(self, values: dict[str, Any]) -> dict[str, Any]:
        """Add a field for each month and thing taken, and return all the initial values."""
        initial = values | {"season": values["season"] or DEFAULT_SEASON}
        monthly = values["monthly"] or {}
        for key, taken in self._TAKEN.items():
            shares = monthly.get(key) or monthly.get("seed") or [0.0] * 12
            for (month, name), share in zip(MONTHS, shares, strict=True):
                self.fields[f"{month}-{key}"] = number_field(
                    f"{taken} in {name}", required=False, min_value=0, max_value=1
                )
                initial[f"{month}-{key}"] = share or None
        return initial

    def as_values(self, typed: dict[str, Any]) -> dict[str, Any]:
        """Keep the fields that the mode uses. The page hides the others."""
        values = {"mode": typed["mode"]}
        if typed["mode"] == "monthly":
            monthly = {key: [typed[f"{at}-{key}"] or 0 for at, _ in MONTHS] for key in self._TAKEN}
            return values | {"monthly": monthly}
        if not typed["season"]:
            raise forms.ValidationError({"season": "Tick at least one."})
        if typed["mode"] == "sack-and-seed":
            values["seed_ratio"] = typed["seed_ratio"]
        return values | {"season": typed["season"]}

    def grid(self) -> dict[str, Any]:
        """Return the table of fishing by month."""
        return {
            "headings": ["Month", *self._TAKEN.values()],
            "rows": [(name, [self[f"{at}-{key}"] for key in self._TAKEN]) for at, name in MONTHS],
            "hint": "How hard each is fished beside the others, from 0 (or blank) to 1. The share "
            "taken in a month is this × the effort × the station's multiplier.",
        }


FORMS: dict[str, type[ProfileForm]] = {
    "growth": GrowthForm,
    "mortality": MortalityForm,
    "cultch": CultchForm,
    "fishing": FishingForm,
}
