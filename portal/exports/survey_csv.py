"""Surveys in the plain layout, which `spatfall quota` and the portal's own upload read back."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet

from spatfall.portal.models import Replicate, Survey
from spatfall.portal.models.sheets import OBSERVATIONS, SHELL


def survey_rows(chosen: QuerySet) -> Iterator[list[Any]]:
    """Yield a header, and a row for each length in each quadrat.

    What holds for a whole quadrat is on its first row.
    """
    sheets = [
        (survey, sheet, _weights(survey, sheet))
        for survey in chosen.prefetch_related("replicates")
        for sheet in survey.replicates.all()
    ]
    weights = sorted({column for _, _, own in sheets for column in own})
    observed = [
        name
        for name in OBSERVATIONS
        if any(getattr(sheet, name) not in (None, "") for _, sheet, _ in sheets)
    ]
    keys = ["survey", "station", "area_acres", "replicate", "date", "gear_m2"]
    yield [*keys, "length_mm", "count", "boxes", "valves", *weights, *observed]
    for survey, sheet, own in sheets:
        place = [survey.occasion, survey.station.name, survey.area_acres, sheet.name]
        place += [sheet.date or survey.date, sheet.gear_m2]
        once = [*map(own.get, weights), *(getattr(sheet, name) for name in observed)]
        tallies = (sheet.all_live(), sheet.boxes, sheet.valves)
        for length in sorted({length for tally in tallies for length in tally}, key=float) or [""]:
            yield [*place, length, *(_whole(tally.get(length, 0)) for tally in tallies), *once]
            once = [None] * len(once)


def _weights(survey: Survey, sheet: Replicate) -> dict[str, float]:
    """Return a sheet's weights by column.

    Shell that was weighed with the living on it must not be read back as cultch.
    """
    masses_g = dict(sheet.cultch_g)
    weights = {}
    if survey.cultch_includes_live and SHELL in masses_g:
        weights["sample_kg"] = masses_g.pop(SHELL) / 1000
    return weights | {f"cultch_{kind.replace(' ', '_')}_g": g for kind, g in masses_g.items()}


def _whole(count: float) -> float:
    return int(count) if count == int(count) else count
