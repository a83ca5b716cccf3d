"""Renders the report's page and the files beside it from the sections and their templates."""

import json
import threading
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from spatfall import __version__
from spatfall.core import palette
from spatfall.core.errors import counted
from spatfall.core.variables import VARIABLES
from spatfall.pipeline.analysis.comparison import COVERAGE
from spatfall.pipeline.report.answer import answer_section
from spatfall.pipeline.report.budgets import budgets_section
from spatfall.pipeline.report.census import census_section
from spatfall.pipeline.report.depth_map import depth_map, depth_table
from spatfall.pipeline.report.design import design_section
from spatfall.pipeline.report.downloads import FOLDER, Downloads
from spatfall.pipeline.report.fit import fit_section
from spatfall.pipeline.report.formatting import (
    decimals,
    factor,
    percent,
    quoted,
    rounded,
    shortened,
    signed,
    variable_name,
    with_unit,
)
from spatfall.pipeline.report.larvae import given_matrix_section, larvae_section
from spatfall.pipeline.report.other_stages import other_stage_sections
from spatfall.pipeline.report.oysters import oysters_section
from spatfall.pipeline.report.plan_maps import MOST_MAPPED, plans_map
from spatfall.pipeline.report.provenance import provenance_section
from spatfall.pipeline.report.reefs import REEF_HEADINGS, reef_table, reefs_geojson
from spatfall.pipeline.report.results import StudyResults
from spatfall.pipeline.report.sensitivity import sensitivity_section
from spatfall.pipeline.report.skill import scores_section
from spatfall.pipeline.report.standings import Standings
from spatfall.pipeline.report.station_charts import stations_section
from spatfall.pipeline.report.variants import variants_section
from spatfall.pipeline.report.water import water_section
from spatfall.pipeline.report.water_maps import water_maps_section

MOST_BYTES = 14_500_000
"""The size of page past which downloads are no longer packed into it, so that it can be mailed."""

_DRAWING = threading.Lock()  # matplotlib is not thread-safe, and variants' reports can coincide
_FILTERS = (
    counted,
    decimals,
    factor,
    percent,
    quoted,
    rounded,
    shortened,
    signed,
    variable_name,
    with_unit,
)


def render(results: StudyResults) -> dict[str, str]:
    """Render the page and its downloads, as texts by their paths in the run folder."""
    downloads, environment = Downloads(), _template_environment()
    with _DRAWING:
        sections = _sections(results, downloads)
    body = environment.get_template("body.html").render(
        **sections,
        study=results.study,
        records=results.records,
        mesh=results.mesh,
        results=results,
        folder=FOLDER,
    )

    def page(packed: dict[str, str]) -> str:
        return environment.get_template("page.html").render(
            study=results.study,
            body=body,
            plotly=get_plotlyjs() if '<div class="chart"' in body else "",
            packed=json.dumps(packed),
        )

    room_bytes = MOST_BYTES - len(page({}).encode())
    beside = {f"{FOLDER}/{name}": text for name, text in downloads.texts.items()}
    return {"report.html": page(downloads.packed(room_bytes)), **beside}


def _sections(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare the templates' variables. A section that the study has no data for is false."""
    study, mesh, fields = results.study, results.mesh, results.fields
    plans = Standings(results) if results.population else None
    if (reefs := reef_table(results)) is not None:
        downloads.add_table("reefs", reefs)
        downloads.texts["reefs.geojson"] = reefs_geojson(results, reefs, plans)
    if mesh:
        downloads.add_table("depth", depth_table(mesh))
    scores = results.tables.get("observations/scores")
    return {
        "plans": plans,
        "answer": plans and answer_section(plans, downloads),
        "fit": "fit" in results.records and fit_section(results, downloads),
        "design": study.design and design_section(results, downloads),
        "depth_map": mesh and depth_map(mesh, results.reefs, results.stations),
        "water_maps": mesh and fields and water_maps_section(mesh, fields, downloads),
        "plans_map": plans and results.outlines and plans_map(results, plans),
        "reefs": None if reefs is None else reefs.rename(columns=REEF_HEADINGS),
        "water": results.water and water_section(results, downloads),
        "larvae": results.larvae and larvae_section(results, downloads),
        "given_matrix": given_matrix_section(results.given_matrix, downloads),
        "oysters": plans and oysters_section(plans, downloads),
        "census": plans and census_section(plans, downloads),
        "variants": study.experiment and variants_section(results, plans, downloads),
        "sensitivity": study.sensitivity and sensitivity_section(results, plans, downloads),
        "other_stages": other_stage_sections(results, downloads),
        "scores": None if scores is None else scores_section(scores, downloads),
        "stations": results.stations and stations_section(results, downloads),
        "budgets": results.population and budgets_section(results.population),
        "provenance": provenance_section(results, downloads),
        **_remarks(results, downloads),
    }


def _remarks(results: StudyResults, downloads: Downloads) -> dict[str, list[str]]:
    """Collect the warnings (above the answer), cautions (under it) and notes (at the end)."""
    records = results.records.values()
    notes = [note for record in records for note in record["notes"]]
    # Only the first few are in view, and the fit's bear on every result.
    stages = sorted(results.records, key=lambda stage: stage != "fit")
    warnings = [each for stage in stages for each in results.records[stage]["warnings"]]
    notes = [*dict.fromkeys([*notes, *(results.reefs.notes if results.reefs else ())])]
    downloads.add_table("notes", pd.DataFrame({"note": notes}))
    return {
        "warnings": [*dict.fromkeys([*warnings, *results.reefs_read.warnings])],
        "cautions": [*results.study.assumptions, *(results.mesh.notes if results.mesh else ())],
        "notes": notes,
    }


def _template_environment() -> jinja2.Environment:
    folder = files(__package__) / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.filters |= {function.__name__: function for function in _FILTERS}
    environment.globals |= {
        "version": __version__,
        "coverage": COVERAGE,
        "most_mapped": MOST_MAPPED,
        "most_marked": len(palette.SERIES),
        "palette": palette,
        "variables": VARIABLES,
    }
    return environment
