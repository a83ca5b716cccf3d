"""A run's saved settings and profiles, under the labels of the forms that set them."""

from calendar import month_abbr, month_name
from collections.abc import Iterator
from typing import Any

from spatfall.population.shell_budget.profiles import DEFAULT_SEASON
from spatfall.portal.forms.base import plain_number
from spatfall.portal.forms.profiles import FORMS, CultchForm
from spatfall.portal.forms.setup import UNWEIGHED, SetupForm
from spatfall.portal.results.answer import aim

Described = list[tuple[str, Any]]


def described_settings(inputs: dict[str, Any]) -> Described:
    """Return the label and value of each setting of a run."""
    settings, fields = inputs["settings"], SetupForm.base_fields
    if inputs["solve"]:
        where = dict(fields["solve"].choices)[inputs["solve"]].lower()
        asked = ("Solved for", f"{aim(settings)}, {where}")
    else:
        asked = ("Effort, % a month", plain_number(100 * inputs["effort"]))
    unconverted = ("months", "sack_l", "sack_from_mm", "seed_from_mm")
    return [
        asked,
        (fields["start_month"].label, month_name[settings["start_month"]]),
        *((fields[key].label, settings[key]) for key in unconverted),
        (fields["order"].label, dict(fields["order"].choices)[settings["order"]]),
        *flattened({"Interval": settings["interval"]}),
        (UNWEIGHED, "yes" if inputs["unweighed_is_none"] else "no"),
    ]


def described_profiles(inputs: dict[str, Any]) -> list[tuple[str, Described]]:
    """Return the title of each profile of a run, with its values by label."""
    return [
        (f"{kind.capitalize()}: {profile['name']}", _described(kind, profile["values"]))
        for kind in FORMS
        for profile in inputs["profiles"].values()
        if profile["kind"] == kind
    ]


def _described(kind: str, values: dict[str, Any]) -> Described:
    if kind == "cultch":
        types = [(values["name"], values), *sorted(values["others"].items())]
        return [
            (f"{name.capitalize()}: {label[0].lower()}{label[1:]}", own[key])
            for name, own in types
            for key, label in CultchForm.COLUMNS.items()
            if own.get(key) is not None
        ]
    if kind == "fishing" and not values["monthly"]:
        values = values | {
            "season": ", ".join(month_abbr[at] for at in values["season"] or DEFAULT_SEASON)
        }
    fields = FORMS[kind].base_fields
    return [
        (field.label, dict(getattr(field, "choices", ())).get(values[key], values[key]))
        for key, field in fields.items()
        if values.get(key) is not None
    ] + list(flattened({"January to December": values.get("monthly")}))


def flattened(values: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield nested values by label, sorted since databases keep JSON's keys in different orders."""
    for key, value in sorted(values.items()):
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}, ")
        elif isinstance(value, list):
            yield prefix + key, ", ".join(str(plain_number(each)) for each in value)
        elif value is not None:
            yield prefix + key, value
