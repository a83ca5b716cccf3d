"""Runs the shell budget of `population` on a run's inputs, and shapes the results as JSON."""

from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd

from spatfall import __version__
from spatfall.core.errors import counted, listing
from spatfall.core.units import ACRE_M2
from spatfall.core.versions import VERSIONS
from spatfall.population import shell_budget
from spatfall.population.shell_budget.projection import station_totals
from spatfall.population.shell_budget.quota import as_records
from spatfall.population.shell_budget.resampling import interval_of_sum
from spatfall.population.shell_budget.settings import StationProfiles
from spatfall.population.surveys.survey import QUADRAT_KEY
from spatfall.portal import history
from spatfall.portal.models import Person, Run, Setup
from spatfall.portal.profiles import SETTINGS
from spatfall.portal.run_inputs import FILE_KIND, snapshot_inputs
from spatfall.portal.run_request import RunRequest
from spatfall.portal.wording import amount, for_the_browser


def new_run(name: str, choices: RunRequest, person: Person, setup: Setup | None = None) -> Run:
    """Copy the inputs that a request names, run the shell budget, and return the unsaved run."""
    with history.write_transaction():  # so that no edit falls between one table and the next
        inputs = snapshot_inputs(choices, person)
    results = compute(inputs)
    total = results["total"]
    summary = (
        f"{amount(total['sack_sacks'])} sacks of sack oysters "
        + (f"and {amount(total['seed_sacks'])} of seed " if total["seed_sacks"] else "")
        + f"from {counted(len(inputs['stations']), 'station')}"
        + ("" if inputs["solve"] else ", at a given effort")
    )
    return Run(
        name=name, owner=person, setup=setup, summary=summary, inputs=inputs, results=results
    )


def compute(inputs: dict[str, Any], left_out: Collection[str] = ()) -> dict[str, Any]:
    """Return the results of a run's inputs, without the stations named in `left_out`.

    `quota` is as `spatfall quota --json` has it. The rest is the budget under that harvest.
    """
    survey, settings = _survey(inputs), _settings(inputs, left_out)
    quota, effort = None, inputs["effort"]
    if inputs["solve"]:
        quota = shell_budget.solve_quota(survey, settings)
        is_shared = inputs["solve"] == "together"
        effort = float(quota.overall["effort"]) if is_shared else quota.stations["effort"].to_dict()
    budget = shell_budget.project(survey, settings, effort)
    by_station = station_totals(budget).assign(area_m2=budget["area_m2"].to_series())
    notes = quota.notes if quota else budget.attrs["notes"].splitlines()
    typed = len(inputs["notes"])  # what people typed is left as it is
    figures = quota.as_dict() if quota else {}
    return {
        "spatfall_format": VERSIONS[FILE_KIND],
        "spatfall_version": __version__,
        "quota": {key: figures[key] for key in figures if key not in ("notes", "settings")} or None,
        "total": by_station.sum().to_dict() | _intervals(quota, inputs["solve"]),
        "stations": as_records(by_station),
        "timeline": {
            **{key: budget[key].values.tolist() for key in ("month", "stage", "cultch_type")},
            **{
                str(name): values.values.sum(axis=0).tolist()
                for name, values in budget.items()
                if "step" in values.dims
            },
        },
        "notes": notes[:typed] + [for_the_browser(note) for note in notes[typed:]],
    }


def _intervals(quota: shell_budget.Quota | None, solve: str | None) -> dict[str, float | None]:
    """Return the ends of the whole harvest's interval in sacks, or None where there is none."""
    ends: dict[str, float] = {}
    for key in ("sack_sacks", "seed_sacks"):
        keys = [f"{key}_low", f"{key}_high"]
        if quota is None:
            bounds = np.full(2, np.nan)
        elif solve == "together":
            bounds = quota.overall[keys].to_numpy(float)
        else:
            bounds = interval_of_sum(*quota.stations[[key, *keys]].to_numpy(float).T)
        ends |= dict(zip(keys, bounds.tolist(), strict=True))
    return {key: None if np.isnan(end) else end for key, end in ends.items()}


def _survey(inputs: dict[str, Any]) -> shell_budget.Survey:
    quadrats, oysters, cultch, notes = [], [], [], list(inputs["notes"])
    weighed = {
        station["name"]: {kind for sheet in station["replicates"] for kind in sheet["cultch_g"]}
        for station in inputs["stations"]
    }
    types, taken_as_none = set().union(*weighed.values()), dict[str, list[str]]()
    for station in inputs["stations"]:
        name = station["name"]
        shell = inputs["profiles"][station["profiles"]["cultch"]]["values"]["name"]
        absent = types - weighed[name] - {shell} if inputs["unweighed_is_none"] else set()
        for kind in absent:
            taken_as_none.setdefault(kind, []).append(name)
        for sheet in station["replicates"]:
            key = (name, sheet["name"])
            quadrats.append((*key, sheet["gear_m2"], station["area_acres"] * ACRE_M2))
            oysters += [(*key, float(length), count) for length, count in sheet["live"].items()]
            masses = dict.fromkeys(absent, 0) | sheet["cultch_g"]
            cultch += [(*key, kind, grams) for kind, grams in masses.items()]
    for kind, stations in sorted(taken_as_none.items()):
        notes.append(f"The cultch '{kind}' is assumed absent from {listing(stations, 5)}.")
    cultch.sort(key=lambda row: row[2])  # databases keep JSON's keys in different orders
    return shell_budget.Survey(
        pd.DataFrame(quadrats, columns=[*QUADRAT_KEY, "gear_m2", "area_m2"]),
        pd.DataFrame(oysters, columns=[*QUADRAT_KEY, "length_mm", "count"]),
        pd.DataFrame(cultch, columns=[*QUADRAT_KEY, "type", "mass_g"]),
        month=inputs["survey_month"],
        cultch_includes_live=[
            station["name"] for station in inputs["stations"] if station["cultch_includes_live"]
        ],
        notes=notes,
    )


def _settings(
    inputs: dict[str, Any], left_out: Collection[str]
) -> shell_budget.ShellBudgetSettings:
    profiles: dict[str, Any] = {
        key: SETTINGS[profile["kind"]].model_validate(profile["values"])
        for key, profile in inputs["profiles"].items()
    }
    stations = {}
    for station in inputs["stations"]:
        chosen = {kind: profiles[key] for kind, key in station["profiles"].items()}
        cultch = {"use_measured": station["use_measured"]}
        if chosen["cultch"].estimate_g_m2 is None:
            cultch["estimate_g_m2"] = station["assumed_shell_g_m2"]
        chosen["cultch"] = chosen["cultch"].model_copy(update=cultch)
        stations[station["name"]] = StationProfiles(
            **chosen, multiplier=station["multiplier"], include=station["name"] not in left_out
        )
    return shell_budget.ShellBudgetSettings(**inputs["settings"], stations=stations)
