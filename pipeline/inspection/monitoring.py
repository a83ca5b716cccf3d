"""The summary of a file of surveys, as a study's `surveys` section would read it."""

from pathlib import Path

from spatfall.core.errors import AmbiguousInputError, InputError, counted, listing
from spatfall.core.provenance import describe_columns, recording
from spatfall.formats.tables.table import read_tables
from spatfall.pipeline.inspection.summary import Summary, refusal_note
from spatfall.population.surveys.findings import MOST_FAULTS
from spatfall.population.surveys.monitoring.observations import Observations
from spatfall.population.surveys.monitoring.reading import read_observations
from spatfall.population.surveys.monitoring.settings import MonitoringSettings

_MARKET_LENGTH_MM = 76.0
_NO_YEAR = 1800
_STAND_INS: dict[str, tuple[object, str]] = {
    "date": ("07-01", "Shown as of 1 July"),
    "gear_m2": (1, "Shown as samples of 1 m²"),
    "gear": ("tow", "Shown as tows"),
    "dredge_width_m": (1, "Shown with a dredge 1 m wide"),
    "cultch_g_l": (1000, "Shown with 1,000 g of cultch in a litre"),
}
"""What is put in place of a setting that a study must give, and the words for that."""


def summarise_monitoring(path: Path) -> Summary:
    """Summarise a file's reefs, visits and quantities, and what a study must still supply.

    If a study would refuse the file, the summary has only its columns and the reasons.
    """
    summary = Summary("survey", "surveys of several reefs or dates")
    supplied: dict[str, object] = {}
    while True:
        settings = MonitoringSettings.model_validate({"file": path.resolve(), **supplied})
        try:
            with recording() as record:
                observations = read_observations(settings, None, _MARKET_LENGTH_MM)
        except InputError as error:
            key = error.setting if isinstance(error, AmbiguousInputError) else ""
            if key not in _STAND_INS or key in supplied:
                by_remedy = {each.remedy: each for each in reversed(error.each[:MOST_FAULTS])}
                summary.notes = [refusal_note(each) for each in reversed(by_remedy.values())]
                table = read_tables(path)[0]
                summary.contents["rows"] = f"{len(table.rows):,}"
                summary.contents["columns"] = listing(table.header, 40)
                return summary
            supplied[key], shown = _STAND_INS[key]
            if key == "date" and "year" not in error.cause:
                supplied[key], shown = f"{_NO_YEAR}-07-01", "Shown without dates"
            summary.notes.append(f"{shown}, but {error.cause}. {error.remedy}")
        else:
            break
    _describe(summary, observations)
    for number, line in enumerate(describe_columns(record.columns, most=60), start=1):
        summary.contents[f"read {number}"] = line
    summary.notes += [note for note in observations.notes if "from surveys.date" not in note]
    return summary


def _describe(summary: Summary, observations: Observations) -> None:
    table = observations.table
    if (table["gear"] == "estimate").all():
        summary.format = "an assessment's estimates"
    if len(dates := table["date"][table["date"].dt.year > _NO_YEAR]):
        summary.times = dates.nunique()
        summary.start, summary.end = (
            f"{end:%Y-%m-%dT%H:%M:%S}" for end in dates.agg(["min", "max"])
        )
    summary.contents["reefs"] = f"{len(observations.units):,}: {listing(observations.units)}"
    summary.contents["visits"] = f"{len(table.drop_duplicates(['unit', 'date'])):,}"
    for (quantity, gear), own in table.groupby(["quantity", "gear"], sort=False):
        level = own["value"] / own["effort"]
        ends = " to ".join(
            f"{end:,.0f}" if end >= 1000 else f"{end:.3g}" for end in level.agg(["min", "max"])
        )
        per = {"estimate": "", "bushel": " a bushel"}.get(str(gear), " a m²")
        samples = f", in {counted(own['samples'].sum(), 'sample')}" if per else ""
        label = f"{quantity} ({gear})" if table["gear"].nunique() > 1 else str(quantity)
        summary.contents[label] = f"{ends}{per}{samples}"
