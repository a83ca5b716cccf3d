"""A run's inputs: a snapshot of the sheets, profiles and settings that it uses."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from statistics import median_low
from typing import Any

from django.core.exceptions import BadRequest
from django.db.models import Exists, OuterRef, Prefetch, QuerySet
from django.shortcuts import get_object_or_404

from spatfall.core.errors import InputError, listing
from spatfall.core.versions import VERSIONS, check_version
from spatfall.population.shell_budget import ShellBudgetSettings
from spatfall.population.surveys.reading import ONE_SURVEY_DAYS
from spatfall.portal.access import visible
from spatfall.portal.models import Person, Profile, Replicate, Run, Survey
from spatfall.portal.run_request import RUN_SETTINGS, RunRequest, SurveySelection

FILE_KIND = "portal run inputs"
"""The entry in `core.versions` for a saved run's inputs, and for its results."""
DEMONSTRATION = "This is a demonstration. Its stations and counts are made up."


def open_run(person: Person, pk: int) -> Run:
    """Return a saved run that the person may see, unless a newer release saved it."""
    run = get_object_or_404(visible(Run, person), pk=pk)
    check_format(run, run.inputs)
    check_format(run, run.results)
    return run


def check_format(run: Run, stored: dict[str, Any]) -> None:
    """Raise BadRequest if this release cannot read a run's stored inputs or results."""
    try:
        check_version(FILE_KIND, stored.get("spatfall_format"))
    except InputError as error:
        raise BadRequest(f"The run “{run}” cannot be read: {error.cause}. {error.remedy}") from None


def with_sheets(surveys: QuerySet) -> QuerySet:
    """Prefetch as much of the surveys' data sheets as the model needs."""
    used = ("survey_id", "name", "gear_m2", "live", "unmeasured_spat", "cultch_g")
    return surveys.select_related("station__region", "assessment").prefetch_related(
        Prefetch("replicates", Replicate.objects.only(*used))
    )


def having_sheets(surveys: QuerySet) -> QuerySet:
    """Keep the surveys that have at least one data sheet."""
    return surveys.filter(Exists(Replicate.objects.filter(survey=OuterRef("pk"))))


def latest_of_each(surveys: Iterable[Survey]) -> list[Survey]:
    """Keep each station's latest survey, in the order of the stations' names."""
    in_order = sorted(surveys, key=lambda survey: (survey.date or date.min, survey.pk))
    latest = {survey.station_id: survey for survey in in_order}
    return sorted(latest.values(), key=lambda survey: survey.station.name.casefold())


def middle_date(surveys: Iterable[Survey]) -> date | None:
    """Return the median date of the surveys that have one."""
    dates = [survey.date for survey in surveys if survey.date]
    return median_low(dates) if dates else None


def month_after(surveys: Iterable[Survey]) -> int:
    """Return the month after the surveys' median date, or without dates the model's usual start."""
    made = middle_date(surveys)
    return made.month % 12 + 1 if made else ShellBudgetSettings().start_month


def starts_late(start_month: int, surveys: Iterable[Survey]) -> bool:
    """Tell whether a budget starts later than the month after the surveys were made."""
    made = middle_date(surveys)
    return made is not None and (start_month - made.month) % 12 > 1


def snapshot_inputs(choices: RunRequest, person: Person) -> dict[str, Any]:
    """Copy the sheets, profiles and settings that a request names, as JSON can hold them."""
    surveys = _surveys(choices)
    settings = ShellBudgetSettings.model_validate(choices.settings).model_dump(mode="json")
    profiles = {profile.pk: profile for profile in visible(Profile, person)}
    times_named = Counter(survey.station.name for survey in surveys)
    stations: list[dict[str, Any]] = []
    for chosen, survey in zip(choices.surveys, surveys, strict=True):
        name, region = survey.station.name, survey.station.region.name
        own = {kind: _profile(kind, chosen, choices, profiles) for kind in Profile.KINDS}
        stations.append(
            _station(survey)
            | {
                "name": name if times_named[name] == 1 else f"{name} ({region})",
                "multiplier": chosen.multiplier,
                "use_measured": chosen.use_measured,
                "profiles": {kind: str(profile.pk) for kind, profile in own.items()},
            }
        )
    used = {key for station in stations for key in station["profiles"].values()}
    made = middle_date(surveys)
    return {
        "spatfall_format": VERSIONS[FILE_KIND],
        "solve": choices.solve if choices.effort is None else None,
        "effort": choices.effort,
        "unweighed_is_none": choices.unweighed_is_none,
        "settings": {key: settings[key] for key in RUN_SETTINGS},
        "profiles": {
            str(key): {field: getattr(profile, field) for field in ("kind", "name", "values")}
            for key, profile in profiles.items()
            if str(key) in used
        },
        "stations": stations,
        "survey_month": made.month if made else None,
        "notes": _notes(surveys),
    }


def _surveys(choices: RunRequest) -> list[Survey]:
    wanted = [chosen.survey for chosen in choices.surveys]
    found = with_sheets(Survey.objects.all()).in_bulk(key for key in wanted if 0 < key < 2**63)
    if missing := [key for key in wanted if key not in found]:
        raise InputError(f"there is no survey {listing(missing)}", "It may have been deleted.")
    surveys = [found[key] for key in wanted]
    if empty := [survey for survey in surveys if not survey.replicates.all()]:
        raise InputError(
            f"there is no data sheet for {listing(empty)}", "Add one, or leave it out."
        )
    if twice := [each for each, n in Counter(each.station for each in surveys).items() if n > 1]:
        cause = f"{listing(twice)} would be counted twice"
        raise InputError(cause, "Keep one survey of each station.")
    return surveys


def _profile(
    kind: str, own: SurveySelection, common: RunRequest, profiles: dict[int, Profile]
) -> Profile:
    key = getattr(common, kind) if getattr(own, kind) is None else getattr(own, kind)
    if key is None:
        return next(each for each in profiles.values() if each.kind == kind and not each.owner_id)
    if key not in profiles or profiles[key].kind != kind:
        cause = f"there is no {kind} profile {key}"
        raise InputError(cause, "It may have been deleted or made private. Choose another.")
    return profiles[key]


def _station(survey: Survey) -> dict[str, Any]:
    return {
        "survey": survey.pk,
        "region": survey.station.region.name,
        "occasion": survey.occasion,
        "date": survey.date.isoformat() if survey.date else None,
        "area_acres": survey.area_acres,
        "assumed_shell_g_m2": survey.assumed_shell_g_m2,
        "cultch_includes_live": survey.cultch_includes_live,
        "replicates": [
            {
                "name": replicate.name,
                "gear_m2": replicate.gear_m2,
                "live": replicate.all_live(),
                "cultch_g": replicate.cultch_g,
            }
            for replicate in survey.replicates.all()
        ],
    }


def _notes(surveys: list[Survey]) -> list[str]:
    is_made_up = any(survey.station.region.is_demonstration for survey in surveys)
    notes = [DEMONSTRATION] if is_made_up else []
    said_of: dict[str, list[str]] = {}
    for survey in surveys:
        for line in filter(None, dict.fromkeys(map(str.strip, survey.notes.splitlines()))):
            said_of.setdefault(line, []).append(survey.station.name)
    for line, stations in said_of.items():
        notes.append(line if len(stations) == len(surveys) else f"{listing(stations, 5)}: {line}")
    dates = [survey.date for survey in surveys if survey.date]
    if dates and (days := (max(dates) - min(dates)).days) > ONE_SURVEY_DAYS:
        notes.append(f"These surveys were made over {days} days, but are used as one.")
    if len(assessments := dict.fromkeys(survey.assessment for survey in surveys)) > 1:
        notes.append(f"These surveys are of several assessments: {listing(assessments)}.")
    return notes
