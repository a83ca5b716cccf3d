"""Turns surveys, data sheets and runs into the API's JSON."""

from typing import Any

from spatfall.portal.models import Replicate, Run, Survey
from spatfall.portal.models.sheets import OBSERVATIONS, TALLIES

SURVEY_FIELDS = (
    "label",
    "date",
    "area_acres",
    "assumed_shell_g_m2",
    "cultch_includes_live",
    "notes",
)
SHEET_FIELDS = ("name", "date", "gear_m2", "unmeasured_spat", *OBSERVATIONS)


def _fields(record: Any, *names: str) -> dict[str, Any]:
    return {name: getattr(record, name) for name in ("id", *names)}


def serialize_survey(survey: Survey) -> dict[str, Any]:
    """Return a survey as JSON, with its region, station and assessment."""
    return _fields(survey, *SURVEY_FIELDS) | {
        "region": _fields(survey.station.region, "name", "is_demonstration"),
        "station": _fields(survey.station, "name", "code", "latitude", "longitude"),
        "assessment": _fields(survey.assessment, "year", "name"),
    }


def serialize_sheet(sheet: Replicate) -> dict[str, Any]:
    """Return a data sheet as JSON."""
    return _fields(sheet, *SHEET_FIELDS, *TALLIES, "cultch_g")


def serialize_run(run: Run) -> dict[str, Any]:
    """Return a run as JSON, with its results and inputs."""
    made = {"owner": run.owner.username, "when": run.when.isoformat()}
    return _fields(run, "name", "is_published") | made | run.results | {"inputs": run.inputs}
