"""The experiment stage, which tabulates the variants side by side."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spatfall.core.errors import counted, listing
from spatfall.formats.output.csv_files import read_csv, write_csv
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Estimate, Job, Outcome, Work
from spatfall.pipeline.study.sections.experiment import AS_WRITTEN, Changes
from spatfall.pipeline.study.study import Study

_MOST_FINDINGS = 12
_OF_THE_PAST = ("hydro", "particles", "population.water", "population.connectivity")


def check(inputs: Inputs) -> Estimate:
    """Estimate the cost of comparing the variants."""
    count = len(inputs.variants)
    return Estimate(f"a comparison of {counted(count, 'variant')}", 0.3 * count, 2000 * count)


def job(inputs: Inputs, work: Work) -> Job:
    """Return the job that writes the comparison. The variants' own stages have run already."""
    return Job(lambda _: _write(inputs, work))


def _write(inputs: Inputs, work: Work) -> Outcome:
    assert inputs.study.experiment
    changes, rows, plans = inputs.study.experiment.changes, {}, {}
    for label, variant in {AS_WRITTEN: lambda: inputs, **inputs.variants}.items():
        each = variant()
        changed = {key: _as_text(value) for key, value in changes.get(label, {}).items()}
        rows[label] = changed | _water(each) | _larvae(each)
        if each.study.population:
            plans[label] = read_csv(each.path("population/summary.csv")).set_index("scenario")

    variants = pd.DataFrame.from_dict(rows, "index").reindex(list(rows)).rename_axis("variant")
    keys = list(dict.fromkeys(key for each in changes.values() for key in each))
    tables = {"variants": variants[[*keys, *variants.columns.drop(keys)]]}
    if plans:
        tables["plans"] = pd.concat(plans, names=["variant"])
    for name, table in tables.items():
        write_csv(work.folder / f"experiment/{name}.csv", table)
    findings = [
        _finding(label, rows[label], plans.get(label)) for label in list(rows)[:_MOST_FINDINGS]
    ]
    if len(rows) > _MOST_FINDINGS:
        findings.append(f"All {len(rows)} are in experiment/variants.csv.")
    warnings = _refit_warnings(inputs.study, changes)
    return Outcome(list(filter(None, findings)), warnings, warnings=warnings)


def _refit_warnings(study: Study, changes: Mapping[str, Changes]) -> list[str]:
    """Warn of variants whose own fit may make up for their other water or larvae."""
    refitted = [
        label
        for label, changed in changes.items()
        if any(
            key.strip().startswith(_OF_THE_PAST) for names in changed for key in names.split(",")
        )
    ]
    if not (study.fit and study.surveys and refitted):
        return []
    return [
        f"The water or larvae of variant {listing(refitted)} are fitted anew to the same surveys, "
        "and the rates make up for much of any change in the surveyed years. To see what the "
        "change itself would do, make it only in later years, or remove the fit."
    ]


def _as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str).replace('"', "")


def _water(inputs: Inputs) -> dict[str, float]:
    """Return the mean of each constituent, over the run and the reefs."""
    if not (inputs.study.hydro and inputs.study.reefs and inputs.carried):
        return {}
    return {f"reef_{name}": float(inputs.reef_water[name].mean()) for name in inputs.carried}


def _larvae(inputs: Inputs) -> dict[str, float]:
    if not inputs.study.particles:
        return {}
    larvae = read_dataset(inputs.path("particles/connectivity.nc"))
    errors = larvae["transport_success_error"]
    return {
        "transport_success": float(larvae["transport_success"].mean()),
        "transport_success_error": float((errors**2).sum() ** 0.5 / errors.size),
        "median_local_retention": float(larvae["local_retention"].mean("year").median()),
    }


def _finding(label: str, row: dict[str, Any], plans: pd.DataFrame | None) -> str:
    phrases = []
    if "reef_salinity" in row:
        phrases.append(f"salinity {row['reef_salinity']:.1f} at the reefs")
    if "reef_temperature" in row:
        phrases.append(f"{row['reef_temperature']:.1f} °C")
    if "transport_success" in row:
        phrases.append(f"{row['transport_success']:.1%} of larvae settle")
    if plans is not None:
        stock = plans["final_market_bushels"]
        phrases.append(f"{stock.idxmax()} leaves the most, {stock.max():,.0f} market bushels")
    return f"{label}: {'; '.join(phrases)}." if phrases else ""
