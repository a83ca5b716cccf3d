"""Stock, cultch and quota from one assessment to the next, each worked out in the same way."""

from datetime import date
from typing import Any, NamedTuple

from spatfall.core.errors import InputError
from spatfall.core.units import ACRE_M2
from spatfall.portal import budgets
from spatfall.portal.models import Assessment, Person, Profile, Survey
from spatfall.portal.results.charts import ChartSeries, line_chart
from spatfall.portal.results.densities import STAGES
from spatfall.portal.run_inputs import (
    having_sheets,
    latest_of_each,
    middle_date,
    month_after,
    snapshot_inputs,
    starts_late,
)
from spatfall.portal.run_request import RunRequest
from spatfall.portal.wording import error_for_browser


class TrendPoint(NamedTuple):
    """One assessment in a trend: its stock, its cultch and its quota."""

    assessment: Assessment
    day: date
    areas: frozenset[tuple[int, float]]
    """The number and acres of each station."""
    acres: float
    per_m2: list[float]
    """The densities of spat, seed and sack oysters."""
    sack_stock_sacks: float
    cultch_g_m2: float | None = None
    reef_mass_g_m2: float | None = None
    total: dict[str, Any] = {}
    """The quota, with its interval."""
    notes: list[str] = []
    refusal: str = ""
    """Why there is no quota."""
    starts_late: bool = False


def trend_of(query: dict[str, Any], person: Person) -> list[TrendPoint]:
    """Work out a point for each assessment that the trend's form selects, in order of date.

    Raises InputError if not even a survey's oysters can be counted.
    """
    surveys = having_sheets(Survey.objects.filter(station__region=query["region"]))
    if query["station"]:
        surveys = surveys.filter(station=query["station"])
    rounds: dict[Assessment, list[Survey]] = {}
    for survey in surveys.select_related("station", "assessment"):
        rounds.setdefault(survey.assessment, []).append(survey)
    visited = [{survey.station_id for survey in own} for own in rounds.values()]
    points = []
    for assessment, own in rounds.items():
        if query["same_stations"]:
            own = [each for each in own if all(each.station_id in ids for ids in visited)]
        if own:
            points.append(_point(assessment, latest_of_each(own), query, person))
    return sorted(points, key=lambda point: point.day)


def _point(
    assessment: Assessment, surveys: list[Survey], query: dict[str, Any], person: Person
) -> TrendPoint:
    given = {key: query[key] for key in (*Profile.KINDS, "unweighed_is_none")}
    given |= {
        "surveys": [each.pk for each in surveys],
        "settings": {
            "criterion": query["criterion"],
            "start_month": query["start_month"] or month_after(surveys),
        },
    }
    inputs, refusal = snapshot_inputs(RunRequest.model_validate(given), person), ""
    try:
        results = budgets.compute(inputs)
    except InputError as error:
        results, refusal = budgets.compute(_without_cultch(inputs)), error_for_browser(error)
    timeline, total = results["timeline"], results["total"]
    point = TrendPoint(
        assessment,
        middle_date(surveys) or date(assessment.year, 7, 1),
        frozenset((each.station_id, each.area_acres) for each in surveys),
        total["area_m2"] / ACRE_M2,
        [oysters / total["area_m2"] for oysters in timeline["oysters"][0]],
        timeline["oysters_sacks"][0][-1],
        refusal=refusal,
    )
    if refusal:
        return point
    return point._replace(
        cultch_g_m2=1000 * total["cultch_start_kg"] / total["area_m2"],
        reef_mass_g_m2=1000 * total["reef_mass_start_kg"] / total["area_m2"],
        total=total,
        notes=results["notes"],
        starts_late=starts_late(inputs["settings"]["start_month"], surveys),
    )


def _without_cultch(inputs: dict[str, Any]) -> dict[str, Any]:
    """Change inputs just enough to count the oysters of a year whose cultch is not known."""
    bare = {"name": "shell", "estimate_g_m2": 0}
    profiles = {
        key: profile | {"values": bare} if profile["kind"] == "cultch" else profile
        for key, profile in inputs["profiles"].items()
    }
    stations = [station | {"use_measured": False} for station in inputs["stations"]]
    return inputs | {"profiles": profiles, "stations": stations, "solve": None, "effort": 0.0}


def trend_charts(points: list[TrendPoint]) -> list[dict[str, Any]]:
    """Lay out the charts of density, stock, cultch and quota through the years."""
    if not points:
        return []
    years = [each.day.year + each.day.timetuple().tm_yday / 366 for each in points]
    ticks: dict[float, str] = {
        year: str(year) for year in range(points[0].day.year, points[-1].day.year + 2)
    }

    def quota(name: str, key: str) -> ChartSeries:
        bounds = [(each.total.get(f"{key}_low"), each.total.get(f"{key}_high")) for each in points]
        return ChartSeries(name, [each.total.get(key) for each in points], bounds)

    stages = enumerate(STAGES)
    quotas = [quota("Sack oysters", "sack_sacks"), quota("Seed, with its cultch", "seed_sacks")]
    charts = {
        "Living oysters per m²": [
            ChartSeries(name, [p.per_m2[at] for p in points]) for at, name in stages
        ],
        "Stock of sack oysters, sacks": [
            ChartSeries("Stock", [p.sack_stock_sacks for p in points])
        ],
        "Cultch and total reef mass, g/m²": [
            ChartSeries("Cultch", [each.cultch_g_m2 for each in points]),
            ChartSeries("Reef mass", [each.reef_mass_g_m2 for each in points]),
        ],
        "Sustainable harvest and its 90% interval, sacks": [
            line for line in quotas if any(line.values)
        ]
        or quotas[:1],
    }
    return [line_chart(title, years, ticks, lines) for title, lines in charts.items()]
