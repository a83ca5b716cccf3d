"""Putting the report together."""

import json
from importlib.resources import files
from typing import Any

import jinja2
import pandas as pd
from plotly.offline import get_plotlyjs

from spatfall import __version__
from spatfall.core.errors import counted
from spatfall.core.variables import VARIABLES
from spatfall.pipeline.analysis.comparison import COVERAGE
from spatfall.pipeline.report import accounts, reefs, words
from spatfall.pipeline.report.answer import answer_section
from spatfall.pipeline.report.charts import PALETTE
from spatfall.pipeline.report.depth_map import depth_map, depth_table
from spatfall.pipeline.report.design import design_section
from spatfall.pipeline.report.downloads import FOLDER, Downloads
from spatfall.pipeline.report.larvae import given_section, larvae_section
from spatfall.pipeline.report.oysters import oysters_section
from spatfall.pipeline.report.plan_maps import MOST_MAPPED, plans_map
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.sensitivity import sensitivity_section
from spatfall.pipeline.report.skill import scores_section
from spatfall.pipeline.report.standings import Standings
from spatfall.pipeline.report.station_charts import stations_section
from spatfall.pipeline.report.variants import variants_section
from spatfall.pipeline.report.water import water_section
from spatfall.pipeline.report.water_maps import water_maps_section

MOST_BYTES = 14_500_000


def render(results: Results) -> dict[str, str]:
    """The page and the files behind it, by their place in the run folder."""
    downloads, environment = Downloads(), _environment()
    body = environment.get_template("body.html").render(
        **_sections(results, downloads),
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


def _sections(results: Results, downloads: Downloads) -> dict[str, Any]:
    study, mesh, fields, tables = results.study, results.mesh, results.fields, results.tables
    plans = Standings(results) if results.population else None
    if (reef_table := reefs.reef_table(results)) is not None:
        downloads.add_table("reefs", reef_table)
        downloads.texts["reefs.geojson"] = reefs.geojson(results, reef_table, plans)
    if mesh:
        downloads.add_table("depth", depth_table(mesh))
    scores = tables.get("observations/scores")
    return {
        "plans": plans,
        "answer": plans and answer_section(plans, downloads),
        "design": study.design and design_section(results, downloads),
        "depth_map": mesh and depth_map(mesh, results.reefs, results.stations),
        "water_maps": mesh and fields and water_maps_section(mesh, fields, downloads),
        "plans_map": plans and results.outlines and plans_map(results, plans),
        "reefs": None if reef_table is None else reef_table.rename(columns=reefs.TITLES),
        "water": results.water and water_section(results, downloads),
        "larvae": results.larvae and larvae_section(results, downloads),
        "given_matrix": given_section(results.given_matrix, downloads),
        "oysters": plans and oysters_section(plans, downloads),
        "variants": study.experiment and variants_section(results, plans, downloads),
        "sensitivity": study.sensitivity and sensitivity_section(results, plans, downloads),
        "scores": None if scores is None else scores_section(scores, downloads),
        "stations": results.stations and stations_section(results, downloads),
        "budgets": results.population and accounts.plan_budgets(results.population),
        "provenance": accounts.provenance(results, downloads),
        **_remarks(results, downloads),
    }


def _remarks(results: Results, downloads: Downloads) -> dict[str, list[str]]:
    """Warnings go above the answer, cautions under it, and all notes at the end."""
    records = results.records.values()
    notes = [note for record in records for note in record["notes"]]
    notes = [*dict.fromkeys([*notes, *(results.reefs.notes if results.reefs else ())])]
    downloads.add_table("notes", pd.DataFrame({"note": notes}))
    return {
        "warnings": [*dict.fromkeys(each for record in records for each in record["warnings"])],
        "cautions": [*results.study.assumptions, *(results.mesh.notes if results.mesh else ())],
        "notes": notes,
    }


def _environment() -> jinja2.Environment:
    folder = files(__package__) / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(lambda name: folder.joinpath(name).read_text("utf-8")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    spellings = "rounded signed decimals percent quoted shortened variable_name with_unit"
    environment.filters |= {name: getattr(words, name) for name in spellings.split()}
    environment.filters["counted"] = counted
    environment.globals |= {
        "version": __version__,
        "coverage": COVERAGE,
        "most_mapped": MOST_MAPPED,
        "most_marked": len(PALETTE),
        "variables": VARIABLES,
    }
    return environment
