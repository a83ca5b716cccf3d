"""The summary of a quadrat survey, as `spatfall quota` would read it."""

from pathlib import Path

from spatfall.core.errors import counted, listing
from spatfall.formats.tables.table import read_tables
from spatfall.pipeline.inspection.summary import Statistics, Summary
from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.reading import missing_inputs
from spatfall.population.surveys.samples import Samples, read_samples


def summarise_survey(path: Path) -> Summary:
    """Summarise a survey's stations, quadrats, oysters and cultch, and what a quota still needs."""
    samples = read_samples(read_tables(path), SurveySettings())
    quadrats, summary = samples.quadrats, Summary("survey", samples.format, notes=samples.notes)
    if len(dates := quadrats["date"].dropna()):
        summary.times = dates.nunique()
        summary.start, summary.end = (
            f"{end:%Y-%m-%dT%H:%M:%S}" for end in dates.agg(["min", "max"])
        )
    for topic in ("survey", "station"):
        if any(names := quadrats[topic].unique()):
            summary.contents[f"{topic}s"] = f"{len(names):,}: {listing(names)}"
    gears = [f"{each:g}" for each in sorted(quadrats["gear_m2"].dropna().unique())]
    gear_areas = f", of {listing(gears)} m²" if gears else ""
    summary.contents["quadrats"] = f"{len(quadrats):,}{gear_areas}"
    live = (quadrats["live"] if samples.is_counted else samples.oysters["count"]).sum()
    summary.contents["oysters"] = f"{live:,.0f} living"
    weighed = (
        f"{kind} in {counted(quadrats[f'cultch {kind}'].count(), 'quadrat')}"
        for kind in samples.cultch
    )
    summary.contents["cultch"] = listing(weighed) or "not measured"
    if "length_mm" in samples.oysters and len(samples.oysters):
        summary.variables["length"] = _length_statistics(samples)
    for what, remedy in missing_inputs(samples, SurveySettings(), only_one=True).items():
        summary.notes.append(f"A quota needs {what}. {remedy}")
    if not samples.cultch:
        alternative = ", or set survey.sample_weight" if quadrats["sample_kg"].count() else ""
        summary.notes.append(f"A quota needs the cultch. Give --cultch-g-m2{alternative}.")
    return summary


def _length_statistics(samples: Samples) -> Statistics:
    """Compute the statistics of length over the living oysters that were measured."""
    length, count = samples.oysters["length_mm"], samples.oysters["count"]
    mean = float((length * count).sum() / count.sum())
    low, high = float(length.min()), float(length.max())
    return Statistics(unit="mm", count=round(count.sum()), min=low, mean=mean, max=high)
