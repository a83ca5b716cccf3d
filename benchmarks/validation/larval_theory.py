"""The tracker against theory, on made-up flows. Each case is also a test."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import stats

from spatfall.particles.connectivity import connectivity
from validation import Figure
from validation.basins import by_node, rectangle
from validation.drifts import RELEASE_S, drift, tracker_on, write_flow


def sinking(speed_mm_s: float) -> dict[str, Any]:
    """Return the settings of a behaviour that swims to the bed at this speed."""
    return {"stages": [{"speed_mm_s": speed_mm_s, "above_bed_m": 0}]}


def misfit(first: np.ndarray, second: np.ndarray) -> Figure:
    """Test two independent tables of counts, (source, fate), by χ² at the 1% level."""
    used = first + second >= 10
    statistic = ((first - second)[used] ** 2 / (first + second)[used]).sum()
    freedom = used.sum() - len(first)
    limit = round(stats.chi2.isf(0.01, freedom) / freedom, 2)
    return Figure("χ² over its degrees of freedom", statistic / freedom, "", limit)


def by_fate(by_year: Any) -> np.ndarray:
    """Return the counts over all years, as (source, destination or other fate)."""
    settled = (by_year["probability"] * by_year["released"]).sum("year").values.round()
    return np.hstack([settled, by_year["fate"].sum("year").drop_sel(outcome="settled").values])


def rotation(out: Path) -> list[Figure]:
    """Measure each scheme's order of convergence on one turn of a solid rotation."""
    mesh, rate = rectangle(2000, 2000, (10, 10), 5), 2 * np.pi / 7200
    flow = write_flow(out, mesh, 1 / 12, u=-rate * (mesh.y - 1000), v=rate * (mesh.x - 1000))
    figures = []
    for scheme, order in (("rk4", 4), ("rk2", 2)):
        errors = []
        for step_s in (240, 120):
            home = [shapely.box(1400, 950, 1500, 1050)]
            start, end = drift(flow, home, scheme=scheme, time_step_s=step_s)
            errors.append(np.hypot(end["x"] - start["x"], end["y"] - start["y"]).mean())
        measured = np.log2(errors[0] / errors[1])
        figures.append(
            Figure(f"Solid rotation, {scheme}: order", measured, "", order + 0.1, order - 0.1)
        )
    return figures


def spreading(out: Path) -> list[Figure]:
    """Compare the covariance of a cloud in still water with 2Kt."""
    flow = write_flow(out, rectangle(8000, 8000, (10, 10), 5), 1)
    home = [shapely.box(3990, 3990, 4010, 4010)]
    start, end = drift(flow, home, 40_000, horizontal_diffusivity_m2_s=2, time_step_s=600)
    spread = np.cov(end["x"] - start["x"], end["y"] - start["y"]) / (2 * 2 * 86_400)
    return [
        Figure("A cloud's covariance, against 2Kt", 100 * np.abs(spread - np.eye(2)).max(), "%", 3)
    ]


def well_mixed(out: Path) -> list[Figure]:
    """Check the well-mixed condition, horizontally and vertically.

    The depth grows ninefold along the basin, and the diffusivity fivefold across it.
    """
    mesh = rectangle(1000, 600, (10, 6), lambda x, y: 1 + x / 125)
    flow, everywhere = write_flow(out, mesh, 2), [shapely.box(0, 0, 1000, 600)]
    with by_node(1 + mesh.y / 150) as diffusivity:
        _, end = drift(flow, everywhere, 40_000, horizontal_diffusivity_m2_s=diffusivity)
    shares = np.histogram2d(end["x"], end["y"], (2, 3), ((0, 1000), (0, 600)))[0] / len(end)
    horizontal = np.abs(shares / [[0.3 / 3], [0.7 / 3]] - 1).max()

    # The parabola's strength follows the tide, and the depth changes under the larvae.
    mesh = rectangle(20_000, 600, (20, 2), lambda x, y: 1 + x / 2500)
    flow = write_flow(out, mesh, 1, 25, u=lambda hours, x, y: 0.3 * np.sin(hours * np.pi / 6 + 1))
    middle = [shapely.box(8000, 0, 9000, 600)]
    _, end = drift(flow, middle, 40_000, behaviour={"stages": [{}]})
    vertical = np.abs(np.histogram(end["height"], 8, (0, 1))[0] / 5000 - 1).max()
    return [
        Figure(
            "Larvae per volume, across depths and diffusivities: largest departure",
            100 * horizontal,
            "%",
            5,
        ),
        Figure("Larvae by height, under a tide: largest departure", 100 * vertical, "%", 5),
    ]


def settling_profile(out: Path) -> list[Figure]:
    """Compare sinking larvae with the exponential profile, and with Rouse's."""
    flow, home = (
        write_flow(out, rectangle(40_000, 500, (8, 1), 5), 0.5, u=0.5),
        [shapely.box(0, 0, 99, 500)],
    )
    _, end = drift(flow, home, 20_000, behaviour=sinking(1), vertical_diffusivity_m2_s=1e-3)
    exponential = stats.kstest(5 * end["height"], stats.truncexpon(5).cdf).statistic

    # Under the parabola, larvae take up Rouse's profile, and the current that goes with it.
    start, end = drift(flow, home, 20_000, behaviour=sinking(3))
    profile_mean = np.log(5 / 0.0005) - 1
    rouse_number = 0.003 / (0.41**2 * 0.5 / profile_mean)
    rouse = stats.beta(1 - rouse_number, 1 + rouse_number)
    current = rouse.expect(lambda height: np.log(max(height * 5 / 0.0005, 1)) / profile_mean)
    travelled = (end["x"] - start["x"]).mean() / (0.5 * 43_200)
    return [
        Figure(
            "Sinking under constant mixing: largest gap to the exponential",
            100 * exponential,
            "points",
            1.2,
        ),
        Figure(
            "Under the parabola: distance travelled, off Rouse's",
            100 * abs(travelled / current - 1),
            "%",
            2,
        ),
    ]


def time_step(out: Path) -> list[Figure]:
    """Compare four reefs in a shelving tidal creek at the default step and a quarter of it."""
    mesh = rectangle(8000, 600, (40, 4), lambda x, y: 2 + y / 150, "w")

    def tide(hours: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return 0.25 * (1 - x / 8000) * (0.6 + y / 750) * np.sin(hours * np.pi / 6)

    flow, figures = write_flow(out, mesh, 2, 49, u=tide), []
    reefs = [
        shapely.box(x, y, x + 300, y + 200)
        for x, y in ((1500, 350), (2800, 50), (4000, 300), (5000, 0))
    ]
    settings = {"horizontal_diffusivity_m2_s": 1, "competent_day": 1, "larvae_per_reef": 1500}
    for behaviour, settling in (("passive", {}), ("kjelland", {}), ("kjelland", {"per_hour": 0.5})):
        counts = []
        for seed, step_s in enumerate((120, 30)):
            tracker = tracker_on(
                flow, reefs, behaviour=behaviour, settling=settling, time_step_s=step_s, **settings
            )
            counts.append(by_fate(connectivity(tracker, flow, [RELEASE_S], seed).by_year))
        figure = misfit(*counts)
        case = f"{behaviour}, settling by a rate" if settling else behaviour
        figures.append(figure._replace(name=f"120 s against 30 s, {case}: {figure.name}"))
    return figures


CASES: list[Callable[[Path], list[Figure]]] = [
    rotation,
    spreading,
    well_mixed,
    settling_profile,
    time_step,
]


def figures(out: Path) -> list[Figure]:
    """Run every case."""
    return [figure for case in CASES for figure in case(out)]
