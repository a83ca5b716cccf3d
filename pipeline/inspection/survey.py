"""The summary of a survey, as `spatfall quota` would read it, or else as a study would."""

from pathlib import Path

import pandas as pd

from spatfall.core.errors import InputError, counted, in_file, listing
from spatfall.core.provenance import describe_columns
from spatfall.formats.tables.table import plain_name, read_tables
from spatfall.pipeline.inspection.monitoring import summarise_monitoring
from spatfall.pipeline.inspection.summary import Statistics, Summary
from spatfall.population.surveys.findings import MOST_FAULTS, merged_columns, merged_notes
from spatfall.population.surveys.layouts import PLAIN_LAYOUT, SurveySettings
from spatfall.population.surveys.plausibility import doubts
from spatfall.population.surveys.reading import (
    SurveyTables,
    choice_of_survey,
    samples_of,
    sound_surveys,
    survey_tables,
)
from spatfall.population.surveys.samples import Samples
from spatfall.population.surveys.sheets import recognise_layout
from spatfall.population.surveys.supplying import missing_inputs


def summarise_survey(path: Path) -> Summary:
    """Summarise a survey for a quota; or for a study, if only a study can take it."""
    if not recognise_layout(read_tables(path)):
        return summarise_monitoring(path)
    try:
        summary = _summarise_for_quota(path)
    except InputError as error:
        if not _suits_only_a_study(for_study := summarise_monitoring(path)):
            raise
        for_study.notes.append(f"A quota would refuse it as it stands. {error.each[0]}")
        return for_study
    if "quadrats" in summary.contents:
        return summary
    if _suits_only_a_study(for_study := summarise_monitoring(path)):
        for_study.notes += [note for note in summary.notes if note.startswith("A quota would")]
        return for_study
    if "visits" not in for_study.contents:
        summary.notes += for_study.notes
    return summary


def _suits_only_a_study(summary: Summary) -> bool:
    """Tell whether a study reads a file that a quota cannot, and finds it to have several dates."""
    return (summary.times or 0) > 1


def _summarise_for_quota(path: Path) -> Summary:
    """Summarise a survey's columns, quadrats, oysters and cultch, and what a quota still needs."""
    samples = samples_of(path, SurveySettings())
    names, surveys = list(samples.quadrats["survey"].unique()), {}
    for name in sound_surveys(samples, names):
        try:
            with in_file(path):
                surveys[name] = survey_tables(samples, name, SurveySettings())
        except InputError as error:
            samples.findings.faults += [(name, each) for each in error.each]
    if not surveys and _is_surely_a_survey(samples):
        samples.findings.raise_faults()

    summary = Summary("survey", samples.format)
    described = list(surveys) or names
    if surveys:
        _describe_contents(summary, samples, surveys)
    else:
        summary.contents["rows"] = f"{len(samples.sheet):,}"
        _list_names(summary, samples.quadrats)
    taken = merged_columns(column for name, column in samples.findings.columns if name in described)
    for number, line in enumerate(describe_columns(taken, most=60), start=1):
        summary.contents[f"read {number}"] = line
    notes = {name: [*doubts(*each[:3]), *each.notes] for name, each in surveys.items()}
    summary.notes = merged_notes(notes or {n: samples.findings.notes_on(n) for n in names})
    if surveys:
        for survey, fault in samples.findings.faults[:MOST_FAULTS]:
            summary.notes.append(f"A quota of {survey} is refused, so it is left out here. {fault}")
    else:
        summary.notes += _refusals(samples)
    summary.notes += _needs(samples, names, described)
    return summary


def _is_surely_a_survey(samples: Samples) -> bool:
    """Tell whether a file has an agency's layout or our own headings, and not just similar ones."""
    own_headings = {"station", "replicate"} <= set(map(plain_name, samples.sheet.table.header))
    return own_headings or samples.format != PLAIN_LAYOUT.name


def _refusals(samples: Samples) -> list[str]:
    """Give the first fault of each kind, and count the others."""
    by_remedy: dict[str, list[InputError]] = {}
    for fault in samples.findings.faults_of():
        by_remedy.setdefault(fault.remedy, []).append(fault)
    notes = []
    for first, *others in by_remedy.values():
        more = f" The same holds for {counted(len(others), 'more row')}." if others else ""
        notes.append(f"A quota would refuse it as it stands. {first}{more}")
    return notes


def _needs(samples: Samples, names: list[str], described: list[str]) -> list[str]:
    """List what the settings must supply for a quota of the surveys that are `described`."""
    missing = {"a choice of survey": choice_of_survey(names)} if len(names) > 1 else {}
    missing |= missing_inputs(samples, SurveySettings(), described)
    if not samples.cultch:
        has_weights = samples.quadrats["sample_kg"].count()
        alternative = ", or set survey.sample_weight" if has_weights else ""
        missing["the cultch"] = f"Give --cultch-g-m2{alternative}."
    return [f"A quota needs {what}. {remedy}" for what, remedy in missing.items()]


def _list_names(summary: Summary, quadrats: pd.DataFrame) -> None:
    for topic in ("survey", "station"):
        if any(names := quadrats[topic].unique()):
            summary.contents[f"{topic}s"] = f"{len(names):,}: {listing(names)}"


def _describe_contents(
    summary: Summary, samples: Samples, surveys: dict[str, SurveyTables]
) -> None:
    quadrats = samples.quadrats[samples.quadrats["survey"].isin(list(surveys))]
    oysters = pd.concat(each.oysters for each in surveys.values())
    if len(dates := quadrats["date"].dropna()):
        summary.times = dates.nunique()
        summary.start, summary.end = (
            f"{end:%Y-%m-%dT%H:%M:%S}" for end in dates.agg(["min", "max"])
        )
    _list_names(summary, quadrats)
    gears = pd.concat(each.quadrats["gear_m2"] for each in surveys.values()).dropna().unique()
    gear_areas = f", of {listing(f'{each:g}' for each in sorted(gears))} m²" if len(gears) else ""
    summary.contents["quadrats"] = f"{len(quadrats):,}{gear_areas}"
    summary.contents["oysters"] = f"{oysters['count'].sum():,.0f} living"
    densities = {name: _density(each) for name, each in surveys.items()}
    if known := [f"{each} in {name}" if name else each for name, each in densities.items() if each]:
        summary.contents["density"] = listing(known)
    weighed = (
        f"{kind} in {counted(quadrats[f'cultch {kind}'].count(), 'quadrat')}"
        for kind in samples.cultch
    )
    summary.contents["cultch"] = listing(weighed) or "not measured"
    if len(measured := samples.measured[samples.measured["quadrat"].isin(quadrats.index)]):
        summary.variables["length"] = _length_statistics(measured)


def _density(survey: SurveyTables) -> str:
    """Write the mean of the quadrats' densities, if their areas are known."""
    gear_m2 = survey.quadrats["gear_m2"]
    if gear_m2.empty or gear_m2.isna().any():
        return ""
    counts = survey.oysters.groupby("quadrat")["count"].sum().reindex(gear_m2.index, fill_value=0)
    return f"{(counts / gear_m2).mean():,.4g} oysters a m²"


def _length_statistics(measured: pd.DataFrame) -> Statistics:
    """Compute the statistics of length over the living oysters that were measured."""
    length, count = measured["length_mm"], measured["count"]
    mean = float((length * count).sum() / count.sum())
    low, high = float(length.min()), float(length.max())
    return Statistics(unit="mm", count=round(count.sum()), min=low, mean=mean, max=high)
