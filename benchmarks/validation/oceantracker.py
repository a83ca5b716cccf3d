"""Our larvae beside OceanTracker's particles, on ADCIRC's currents in Pamlico Sound."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from spatfall.core import palette
from spatfall.core.times import DAY_S
from spatfall.formats.output.netcdf import read_dataset
from spatfall.formats.settings import ReefSettings
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.reefs import load_reefs
from speed.oceantracker_runs import run_oceantracker
from validation import DATA, Figure, run_study
from validation.drifts import RELEASE_S, tracker_on, write_flow
from validation.plots import drawing

DAYS, STEP_S, RECORD_S = 7, 120, 3 * 3600


def track_with_both(
    flow: Flow, reefs: list, per_reef: int, diffusivity: float
) -> tuple[np.ndarray, ...]:
    """Return our tracks and theirs as (time, larva, xy), and which of ours ever met land."""
    release_s = flow.seconds[0]
    settings = {"horizontal_diffusivity_m2_s": diffusivity, "last_day": DAYS}
    tracker = tracker_on(flow, reefs, settling={"per_hour": 1e-12}, **settings)
    larvae = tracker.spawn(*np.divmod(np.arange(len(reefs) * per_reef), per_reef), 1, release_s)

    def positions() -> np.ndarray:
        return np.c_[larvae["x"], larvae["y"]]

    ours = [
        positions(),
        *(positions() for _ in tracker.follow(flow, larvae, release_s, None, RECORD_S)),
        positions(),
    ]
    records = list(flow.snapshots(*flow.seconds[[0, -1]]))
    u, v, depth = (
        np.array([each.fields[name] for each in records]) for name in ("u", "v", "depth")
    )
    theirs = run_oceantracker(
        flow.mesh, flow.seconds, u, v, depth - flow.mesh.depth, ours[0], release_s,
        DAYS * DAY_S, STEP_S, diffusivity, RECORD_S,
    )  # fmt: skip
    return np.array(ours), theirs.tracks, larvae["encounters"] > 0


def level_bed(flow: Flow, out: Path) -> Flow:
    """Return the same currents over one depth, where our drift and drying play no part."""
    records = list(flow.snapshots(*flow.seconds[[0, -1]]))
    current = np.array([each.fields["u"] + 1j * each.fields["v"] for each in records])
    current /= np.exp(1j * flow.mesh.east)
    mesh, days = replace(flow.mesh, depth=0 * flow.mesh.depth + 4), np.ptp(flow.seconds) / DAY_S
    level = write_flow(out, mesh, days, len(records), u=current.real, v=current.imag)
    assert level.seconds[0] == RELEASE_S
    return level


def track_figures(case: str, gaps: np.ndarray, limit_m: float | None = None) -> list[Figure]:
    """Summarise the greatest gap along each pair of tracks, in metres."""
    return [
        Figure(f"{case}, {len(gaps)} tracks: median gap", np.median(gaps), "m"),
        Figure(f"{case}: 95th percentile", np.percentile(gaps, 95), "m", limit_m),
        Figure(f"{case}: largest", gaps.max(), "m"),
    ]


def cloud_figures(
    case: str, ours: np.ndarray, theirs: np.ndarray, has_limits: bool
) -> list[Figure]:
    """Compare the centres and radii of two sets of clouds, each (reef, larva, xy)."""
    apart = np.linalg.norm(ours.mean(axis=1) - theirs.mean(axis=1), axis=1)
    radii = [np.sqrt(each.var(axis=1).sum(axis=1)) for each in (ours, theirs)]
    sampling_error = np.hypot(*radii) / np.sqrt(ours.shape[1])
    widths = 100 * np.abs(radii[0] / radii[1] - 1)
    most_radii, most_percent = (0.2, 5) if has_limits else (None, None)
    return [
        Figure(f"{case}, {len(ours)} clouds: median radius", np.median(radii[0]), "m"),
        Figure(f"{case}: between centres, median", np.median(apart), "m"),
        Figure(f"{case}: the same, by chance alone", np.median(sampling_error), "m"),
        Figure(f"{case}: the largest", (apart / radii[0]).max(), "radii", most_radii),
        Figure(f"{case}: difference in radius, median", np.median(widths), "%", most_percent),
        Figure(f"{case}: the largest", widths.max(), "%"),
    ]


def figures(out: Path) -> list[Figure]:
    """Compare the two trackers over the real bed and over a level one, and draw them."""
    run_study("pamlico", out)
    matrix = read_dataset(out / "particles/connectivity.nc").isel(year=0)
    flow = Flow(sorted(out.glob("hydro/currents_*")))
    file = DATA / "pamlico/sanctuaries/permit_boundaries.shp"
    settings = ReefSettings(file=file, name_field="OS_Name", outside_mesh="move")
    reefs = list(load_reefs(settings, flow.mesh).outlines.values())

    links = (matrix["probability"].values > 0).sum() - (matrix["local_retention"] > 0).sum()
    found = [
        Figure("Sanctuaries", matrix.sizes["source"]),
        Figure("Transport success, kjelland", 100 * float(matrix["transport_success"].mean()), "%"),
        Figure("Links between sanctuaries", int(links)),
    ]
    # The two have the same physics only over a level bed and away from the shore.
    for bed, each in (("Real bed", flow), ("Level bed", level_bed(flow, out / "level"))):
        *tracks, met_land = track_with_both(each, reefs, 50, 0)
        gaps = np.linalg.norm(tracks[0] - tracks[1], axis=2).max(axis=0)
        lengths = np.linalg.norm(np.diff(tracks[0], axis=0), axis=2).sum(axis=0)
        *spread, touched = track_with_both(each, reefs, 1000, 1)
        clouds = np.array([paths[-1].reshape(len(reefs), -1, 2) for paths in spread])
        found += [
            Figure(f"{bed}: a track's length, median", np.median(lengths) / 1000, "km"),
            *track_figures(bed, gaps),
            *cloud_figures(bed, *clouds, False),
        ]
    is_clear = touched.reshape(len(reefs), -1).mean(axis=1) < 0.05
    found += track_figures("Level bed, clear of land", gaps[~met_land], 1)
    found += cloud_figures("Level bed, clear of land", *clouds[:, is_clear], True)
    _draw(flow, *tracks, *clouds.reshape(2, -1, 2))
    return found


def _draw(flow: Flow, ours: np.ndarray, theirs: np.ndarray, *clouds: np.ndarray) -> None:
    mesh = flow.mesh
    boundary = np.c_[mesh.x, mesh.y][mesh.sides[mesh.neighbours < 0]] / 1000
    with drawing("oceantracker", 2, height=4.2) as panels:
        for axes, title in zip(
            panels, ("Tracks without diffusion", "Clouds after 7 days"), strict=True
        ):
            axes.plot(*boundary.T, color=palette.LIGHT_GREY, linewidth=0.6)
            axes.set(title=title, xlabel="East (km)", ylabel="North (km)", aspect="equal")
            axes.set(xlim=(-85, 55), ylim=(-72, 62))
        styles = ({"color": palette.BLUE, "lw": 2.4}, {"color": palette.ORANGE, "lw": 0.8})
        for tracks, cloud, style, label in zip(
            (ours, theirs), clouds, styles, ("spatfall", "OceanTracker"), strict=True
        ):
            panels[0].plot(*tracks[:, ::50].transpose(2, 0, 1) / 1000, **style)[0].set_label(label)
            panels[1].plot(
                *cloud[::5].T / 1000, ".", color=style["color"], markersize=1.2, alpha=0.5
            )
        panels[0].legend(loc="lower right")
