"""The sheets of the two workbooks: everything that a person may see, and one run."""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Any

from spatfall.portal import history
from spatfall.portal.access import visible, visible_changes
from spatfall.portal.exports.serializers import SHEET_FIELDS, SURVEY_FIELDS
from spatfall.portal.exports.workbooks import Rows
from spatfall.portal.models import (
    Assessment,
    Person,
    Profile,
    Region,
    Replicate,
    Run,
    Setup,
    Station,
    Survey,
    Upload,
)
from spatfall.portal.models.sheets import TALLIES, by_class, class_sizes
from spatfall.portal.results.balances import MEASURES, balance_groups
from spatfall.portal.results.described_inputs import (
    described_profiles,
    described_settings,
    flattened,
)
from spatfall.portal.run_inputs import check_format

_PLACE = ["survey_id", "region", "station", "assessment", "label"]


def portal_sheets(person: Person) -> dict[str, Rows]:
    """Return all that a person may see, as the rows of each sheet of a workbook."""
    stations = Station.objects.select_related("region")
    uploads = Upload.objects.select_related("region", "who")
    runs = visible(Run, person).defer("inputs").select_related("owner")
    with history.write_transaction():  # so that the sheets agree with each other
        surveys = list(Survey.objects.select_related("station__region", "assessment"))
        sheets = list(Replicate.objects.order_by("survey_id", "id"))
    for run in runs:
        check_format(run, run.results)
    places = {each.pk: _place(each) for each in surveys}
    keyed = [([*places[sheet.survey_id], sheet.name], sheet) for sheet in sheets]
    types = sorted({kind for sheet in sheets for kind in sheet.cultch_g})
    own = SURVEY_FIELDS[1:]
    return {
        "Regions": _listed(Region.objects.all(), "name", "is_demonstration"),
        "Stations": _listed(
            stations, "region.name", "name", "code", "area_acres", "latitude", "longitude"
        ),
        "Assessments": _listed(Assessment.objects.all(), "year", "name"),
        "Surveys": [[*_PLACE, *own], *([*places[s.pk], *attrgetter(*own)(s)] for s in surveys)],
        "Replicates": [
            [*_PLACE, "replicate", *SHEET_FIELDS[1:], *(f"cultch_{kind}_g" for kind in types)],
            *(
                [*key, *attrgetter(*SHEET_FIELDS[1:])(sheet), *map(sheet.cultch_g.get, types)]
                for key, sheet in keyed
            ),
        ],
        **{tally.capitalize(): _tallies(keyed, tally) for tally in TALLIES},
        "Measured lengths": _measured(keyed),
        "Profiles": _profiles(visible(Profile, person).select_related("owner")),
        "Set-ups": _setups(visible(Setup, person).select_related("assessment", "region")),
        "Runs": _listed(runs, "id", "name", "owner.username", "when", "is_published", "summary"),
        "Runs by station": _by_station([({"run_id": run.pk}, run.results) for run in runs]),
        "Uploads": _listed(uploads, "name", "region.name", "who.username", "when", "sha256"),
        "History": _history(person),
        **({"People": _people()} if person.is_manager else {}),
    }


def run_sheets(run: Run, results: dict[str, Any]) -> dict[str, Rows]:
    """Return a run's results and settings, as the rows of each sheet of a workbook."""
    left_out = [s["name"] for s in run.inputs["stations"] if s["name"] not in results["stations"]]
    facts = {"run": run.name, "by": str(run.owner), "when (UTC)": run.when}
    facts |= {"stations switched out": ", ".join(left_out)} if left_out else {}
    return {
        "Summary": [
            ["what", "value"],
            *facts.items(),
            *sorted(results["total"].items()),
            *(("note", note) for note in results["notes"]),
        ],
        "Stations": _by_station([({}, results)]),
        "Timeline": _timeline(results),
        "Settings": [
            ["of", "setting", "value"],
            *(("the run", *row) for row in described_settings(run.inputs)),
            *((title, *row) for title, rows in described_profiles(run.inputs) for row in rows),
        ],
    }


def _listed(records: Iterable[Any], *fields: str) -> Rows:
    header = [field.split(".")[0].replace("when", "when (UTC)") for field in fields]
    return [header, *map(attrgetter(*fields), records)]


def _place(survey: Survey) -> list[Any]:
    station = survey.station
    return [survey.pk, station.region.name, station.name, str(survey.assessment), survey.label]


def _tallies(keyed: list[tuple[list[Any], Replicate]], tally: str) -> Iterator[list[Any]]:
    counted = [(key, by_class(counts)) for key, sheet in keyed if (counts := getattr(sheet, tally))]
    middles = sorted({middle for _, counts in counted for middle in counts})
    yield [*_PLACE, "replicate", *(f"{class_sizes(middle)} mm" for middle in middles)]
    for key, counts in counted:
        yield [*key, *map(counts.get, middles)]


def _measured(keyed: list[tuple[list[Any], Replicate]]) -> Iterator[list[Any]]:
    """Yield the lengths of the data sheets that have more than their classes' middles."""
    yield ["survey_id", "replicate", "of", "length_mm", "count"]
    for _, sheet in keyed:
        for tally in TALLIES if sheet.has_measured_lengths() else ():
            counts = getattr(sheet, tally)
            for length in sorted(counts, key=float):
                yield [sheet.survey_id, sheet.name, tally, float(length), counts[length]]


def _profiles(profiles: Iterable[Profile]) -> Iterator[list[Any]]:
    yield ["id", "kind", "name", "owner", "is_published", "source", "setting", "value"]
    for each in profiles:
        owner = each.owner.username if each.owner else None
        for setting in flattened(each.values):
            yield [each.pk, each.kind, each.name, owner, each.is_published, each.source, *setting]


def _setups(setups: Iterable[Setup]) -> Iterator[list[Any]]:
    yield ["id", "name", "assessment", "region", "setting", "value"]
    for each in setups:
        own = {f"survey no. {chosen['survey']}": chosen for chosen in each.choices["surveys"]}
        place = [each.pk, each.name, str(each.assessment), each.region and each.region.name]
        yield from ([*place, *setting] for setting in flattened(each.choices | {"surveys": own}))


def _people() -> Iterator[list[Any]]:
    yield ["username", "name", "is_manager", "may sign in", "regions"]
    for each in Person.objects.prefetch_related("regions"):
        regions = ", ".join(map(str, each.regions.all()))
        yield [each.username, each.name, each.is_manager, each.is_active, regions]


def _by_station(runs: list[tuple[dict[str, Any], dict[str, Any]]]) -> Rows:
    """The harvest under the run, and then the station's own quota."""
    rows = []
    for key, results in runs:
        for name, figures in sorted(results["stations"].items()):
            alone = results["quota"]["stations"][name] if results["quota"] else {}
            own = {f"own quota: {figure}": alone[figure] for figure in sorted(alone)}
            rows.append(key | {"station": name} | dict(sorted(figures.items())) | own)
    header = list(dict.fromkeys(column for row in rows for column in row)) or ["station"]
    return [header, *([row.get(column) for column in header] for row in rows)]


def _timeline(results: dict[str, Any]) -> Iterator[list[Any]]:
    flows = ["Grown", "Died", "Added", "Dissolved", "Fished"]
    yield ["of", "unit", "step", "month", "at the month's start", *map(str.lower, flows)]
    for measure in MEASURES:
        for group in balance_groups(results, measure):
            for balance in group.balances:
                for step, month in enumerate(balance.months()):
                    amounts = [month.flows.get(flow) for flow in flows]
                    yield [balance.title, balance.unit, step, month.name, month.stock, *amounts]


def _history(person: Person) -> Iterator[list[Any]]:
    yield ["when (UTC)", "who", "action", "kind", "what", "field", "before", "after"]
    for change in visible_changes(person).select_related("who").iterator():
        line = [change.when, change.who and change.who.username, change.action, change.kind]
        edits: list[Any] = history.differences(change) if change.action == "changed" else []
        for edit in edits or [()]:
            yield [*line, change.label, *(str(v) if isinstance(v, list) else v for v in edit)]
