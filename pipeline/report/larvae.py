"""The larvae's section: their fates, the connectivity matrix, maps and tracks."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from spatfall.formats.output.netcdf import open_result, read_dataset
from spatfall.pipeline.report import larva_maps, maps
from spatfall.pipeline.report.animation import animation, sample_tracks, track_table
from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import percent
from spatfall.pipeline.report.matrices import matrix_chart, matrix_table
from spatfall.pipeline.report.results import BehaviourResults, StudyResults

_MOST_BEHAVIOURS = 6  # behaviours
_MOST_YEARS = 12
_MOST_REEFS_BY_YEAR = 30
_CLEAR_DIFFERENCE = 2  # standard errors
_FATE_HEADINGS = {
    "settled": "Settled on a reef (%)",
    "hard_bottom": "On other hard bottom (%)",
    "exported": "Left for the sea (%)",
    "stranded": "Stranded (%)",
    "died": "Died on the way (%)",
    "expired": "Died unsettled (%)",
}


def read_behaviour(folder: Path, has_tracks: bool) -> BehaviourResults:
    """Read the files that the particles stage wrote for one behaviour."""
    tracks = None
    if has_tracks:
        with open_result(folder / "tracks.nc") as file:
            tracks = sample_tracks(file)
    with open_result(folder / "passage.nc") as file:
        passage = file["passage"].load()
    by_year = read_dataset(folder / "connectivity.nc")
    by_release = read_dataset(folder / "releases.nc")
    return BehaviourResults(by_year, by_release, passage, tracks)


def larvae_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """Prepare the fates by behaviour, year and release, and the figures."""
    behaviours = results.larvae
    main = next(iter(behaviours.values()))
    rows = {label: _summary_row(each.by_year, "year") for label, each in behaviours.items()}
    return {
        "words": _describe_larvae(main.by_year) + _describe_behaviours(rows),
        "fates": {
            name: title
            for name, title in _FATE_HEADINGS.items()
            if name == "settled" or any(row["shares"][name] for row in rows.values())
        },
        "behaviours": rows,
        "years": {
            str(year): _summary_row(main.by_year.sel(year=[year]), "year")
            for year in main.by_year["year"].values
        },
        "releases": {
            moment.strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00"): _summary_row(
                main.by_release.isel(release=[at]), "release"
            )
            for at, moment in enumerate(main.by_release["release"].to_index())
        },
        "largest_error": float(main.by_year["probability_error"].max()),
        "by_year": _years_chart(main.by_year["probability"], downloads),
        **_larva_figures(results, downloads),
    }


def given_matrix_section(
    matrix: xr.DataArray | None, downloads: Downloads
) -> dict[str, Any] | None:
    """Chart the connectivity of a study that was given its matrix, if it was."""
    if matrix is None:
        return None
    means = {"given": matrix.mean("year") if "year" in matrix.dims else matrix}
    downloads.add_table("connectivity", matrix_table(means, "behaviour"))
    return {"chart": matrix_chart(means, "connectivity"), "has_years": "year" in matrix.dims}


def _larva_figures(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    reefs, drawn = results.reefs, dict(list(results.larvae.items())[:_MOST_BEHAVIOURS])
    assert reefs
    means = {label: each.by_year["probability"].mean("year") for label, each in drawn.items()}
    passages = {label: each.passage.mean("year").values for label, each in drawn.items()}
    samples = {label: each.tracks for label, each in drawn.items() if each.tracks is not None}
    downloads.add_table("connectivity", matrix_table(means, "behaviour"))
    hours = pd.DataFrame(passages).add_suffix("_hours_per_km2")
    visited = hours.any(axis=1).to_numpy()
    centres = reefs.mesh.centres[visited]
    downloads.add_table("passage", maps.with_positions(hours[visited], results.projection, centres))
    if samples:
        downloads.add_table("tracks", track_table(reefs, samples))
    return {
        "drawn": len(drawn),
        "matrix": matrix_chart(means, "connectivity"),
        "links": larva_maps.connectivity_map(
            reefs, {label: each.values for label, each in means.items()}
        ),
        "most_links": larva_maps.MOST_LINKS,
        "passage": larva_maps.passage_map(reefs, passages),
        "animation": animation(reefs, samples) if samples else None,
    }


def _years_chart(probability: xr.DataArray, downloads: Downloads) -> str:
    years = probability["year"].values
    if not 1 < len(years) <= _MOST_YEARS or probability.sizes["source"] > _MOST_REEFS_BY_YEAR:
        return ""
    matrices = {str(year): probability.sel(year=year) for year in years}
    downloads.add_table("connectivity-by-year", matrix_table(matrices, "year"))
    return matrix_chart(matrices, "connectivity-by-year")


def _summary_row(measures: xr.Dataset, dimension: str) -> dict[str, Any]:
    """Sum up the larvae of all reefs along `dimension`, which is year or release."""
    released = measures["released"]
    total, settled = int(released.sum()), measures["fate"].sel(outcome="settled")

    def over_settlers(name: str) -> float:
        return float(measures[name].weighted(settled).mean())

    return {
        "released": total,
        "shares": (measures["fate"].sum([dimension, "source"]) / total).to_series().to_dict(),
        "error": float(
            np.sqrt(((measures["transport_success_error"] * released) ** 2).sum()) / total
        ),
        "retention": float(measures["local_retention"].mean(dimension).median()),
        "distance_km": over_settlers("mean_distance") / 1000,
        "age_days": over_settlers("settling_age"),
    }


def _describe_larvae(connectivity: xr.Dataset) -> list[str]:
    fates = connectivity["fate"].sum(["year", "source"]) / connectivity["released"].sum()
    settled, exported = (float(fates.sel(outcome=name)) for name in ("settled", "exported"))
    if not settled:
        return [f"No larva settled on a reef; {percent(exported)} left for the sea."]
    success = connectivity["transport_success"].mean("year").to_series()
    text = (
        f"Of the larvae released, {percent(settled)} settle on a reef "
        f"and {percent(exported)} leave for the sea."
    )
    if success.max() > success.min():
        text += (
            f" Larvae from reef {success.idxmax()} do best ({percent(success.max())} settle), "
            f"and those from reef {success.idxmin()} worst ({percent(success.min())})."
        )
    return [text]


def _describe_behaviours(rows: dict[str, dict[str, Any]]) -> list[str]:
    """Compare the shares that settle, if they differ by more than their sampling error."""
    if len(rows) < 2:
        return []
    settled = {label: row["shares"]["settled"] for label, row in rows.items()}
    ranked = sorted(settled, key=lambda label: -settled[label])
    error = math.hypot(rows[ranked[0]]["error"], rows[ranked[-1]]["error"])
    if settled[ranked[0]] - settled[ranked[-1]] <= _CLEAR_DIFFERENCE * error:
        return ["Every behaviour settles the same share, to within chance."]
    shares = ", ".join(f"{settled[label]:.1%} of “{label}”" for label in ranked)
    return [
        f"The figures above are for “{next(iter(rows))}”. By behaviour, these settle: {shares}."
    ]
