"""The solver against exact solutions. Each case returns what was computed beside the truth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from spatfall.core.arrays import Floats
from spatfall.core.palette import BLUE, DARK_GREY, VERMILION
from spatfall.hydro.physics.constants import GRAVITY as G
from validation import Figure
from validation.basins import by_node, rectangle, river, simulate, tide
from validation.plots import drawing


class Comparison(NamedTuple):
    """Computed and exact values at the same places, with x in m."""

    x: Floats
    computed: Floats
    exact: Floats

    @property
    def rms(self) -> float:
        """The root mean square of their difference."""
        return float(np.sqrt(np.mean((self.computed - self.exact) ** 2)))


def bumpy_beach(x: Floats, y: Floats) -> Floats:
    """Return the depth, in m, of a bumpy bed that shoals to the east and dries near x = 3 km."""
    return 3 - x / 1000 + 0.6 * np.sin(x / 170) * np.cos(y / 130)


def lake_at_rest() -> float:
    """The largest current or change of level after a day over a partly dry bed."""
    mesh = rectangle(4000, 1000, (40, 10), bumpy_beach)
    daily = simulate(mesh, 1, initial={"salinity": 20, "water_level_m": 0.3}).daily
    level_change = daily["water_level"].values[0] - np.maximum(0.3, -mesh.depth).astype("f4")
    return float(max(abs(daily[["u", "v"]].to_array()).max(), abs(level_change).max()))


def closed_channel(cells: int, step_s: int, theta: float = 0.5) -> Comparison:
    """A standing tide without friction, as shares of the amplitude at the mouth.

    The amplitude is tiny beside the depth, so that the linear solution holds.
    """
    length, depth, amplitude = 400_000, 1000, 0.01
    mesh = rectangle(length, length / cells * 2, (cells, 2), depth, "w")
    places = {str(x): (x, length / cells) for x in np.linspace(0, length, 11)}
    run = simulate(
        mesh, 14, time_step_s=step_s, theta=theta, friction={"manning_n": 0}, viscosity_m2_s=0,
        smagorinsky=0, ramp_hours=240, open_boundary=tide(amplitude),
        output={"currents_months": [], "stations": {"positions": places}},
    )  # fmt: skip
    levels = run.stations["water_level"].values[-96:]
    computed = 2 * np.exp(-2j * np.pi * np.arange(1, 97) / 12) @ levels / 96
    x, wavenumber = run.stations["x"].values, 2 * np.pi / 43_200 / np.sqrt(G * depth)
    exact = np.cos(wavenumber * (length - x)) / np.cos(wavenumber * length)
    return Comparison(x, np.abs(computed / computed[0]), exact)


def channel_orders() -> tuple[float, Floats, Floats]:
    """The order of convergence as cells and steps are halved together; the cells; the errors."""
    cells = np.array([5, 10, 20, 40])
    errors = np.array([closed_channel(count, 9000 // count).rms for count in cells.tolist()])
    return float(-np.polyfit(np.log(cells), np.log(errors), 1)[0]), cells, errors


def thacker(cells: int = 100, step_s: int = 10, periods: float = 3) -> Comparison:
    """Depths in Thacker's (1981) paraboloid, where the shoreline swings in and out.

    It is SWASHES's radially symmetrical case, scaled to 1 m deep and a period of two hours.
    """
    period, shape = 7200, (1 - 0.8**2) / (1 + 0.8**2)
    radius = np.sqrt(8 * G) * period / (2 * np.pi)

    def squared(x: Floats, y: Floats) -> Floats:
        return (x / radius - 1.5) ** 2 + (y / radius - 1.5) ** 2

    mesh = rectangle(3 * radius, 3 * radius, (cells, cells), lambda x, y: 1 - squared(x, y))

    def level(seconds: float) -> Floats:
        oscillation = 1 - shape * np.cos(2 * np.pi * seconds / period)
        bulge = squared(mesh.x, mesh.y) * ((1 - shape**2) / oscillation**2 - 1)
        return np.sqrt(1 - shape**2) / oscillation - 1 - bulge

    with by_node(level(0)) as start:
        run = simulate(
            mesh, periods / 12, time_step_s=step_s, theta=0.5, dry_depth_m=0.001, viscosity_m2_s=0,
            smagorinsky=0, friction={"manning_n": 0}, initial={"water_level_m": start},
        )  # fmt: skip
    computed = run.currents["water_level"].values[-1] + mesh.depth
    exact = np.maximum(level(periods * period) + mesh.depth, 0)
    near = squared(mesh.x, mesh.y) < 1.25
    return Comparison(radius * np.sqrt(squared(mesh.x, mesh.y))[near], computed[near], exact[near])


def macdonald_depth(x: Floats) -> Floats:
    """Return the exact depth along MacDonald's channel, in m."""
    return (4 / G) ** (1 / 3) * (1 + 0.5 * np.exp(-16 * (x / 1000 - 0.5) ** 2))


def macdonald(cells: int = 200, step_s: int = 5) -> Comparison:
    """Depths in MacDonald's 1 km channel: 2 m²/s, n = 0.033, and a Froude number up to 0.99."""
    fine = np.linspace(0, 1000, 10_001)
    depth = macdonald_depth(fine)
    energy = depth + 2**2 / (2 * G * depth**2)
    loss = cumulative_trapezoid(0.033**2 * 2**2 / depth ** (10 / 3), fine, initial=0)
    bed = energy[-1] + loss[-1] - loss - energy
    width = 2000 / cells
    mesh = rectangle(1000, width, (cells, 2), lambda x, y: -np.interp(x, fine, bed), "e", 0.1)
    inlets = np.sort(mesh.y[mesh.x == 0])
    shares = np.diff([0, *(inlets[1:] + inlets[:-1]) / 2, width])
    sea = tide(0)
    sea["tide"]["mean_level_m"] = depth[-1]
    with by_node(1 - mesh.depth) as start:
        run = simulate(
            mesh, 0.125, time_step_s=step_s, friction={"manning_n": 0.033}, ramp_hours=0.5,
            viscosity_m2_s=0, open_boundary=sea, initial={"water_level_m": start},
            rivers=[river(0, y, 2 * share) for y, share in zip(inlets, shares, strict=True)],
        )  # fmt: skip
    return Comparison(
        mesh.x, run.currents["water_level"].values[-1] + mesh.depth, macdonald_depth(mesh.x)
    )


def wind_set_up() -> Comparison:
    """Levels in a closed basin 4 m deep under 10 m/s."""
    mesh = rectangle(10_000, 1000, (20, 2), 4)
    level = simulate(mesh, 4, wind={"speed_m_s": 10, "from_deg": 270}).daily["water_level"][-1]
    stress = 1.2 * (0.4 / (16.11 - 0.5 * np.log(4) - 2.48 * np.log(10))) ** 2 * 10**2
    return Comparison(mesh.x, level.values, stress / (1015 * G * 4) * (mesh.x - 5000))


def salt_profile() -> Comparison:
    """Salinity where dispersion balances a river, on triangles with many obtuse angles."""
    mesh = rectangle(10_000, 200, (50, 2), 5, "w")
    run = simulate(
        mesh, 60, time_step_s=1800, dispersion_m2_s=20, initial={"salinity": 0},
        open_boundary=tide(0, salinity=30), rivers=[river(10_000, 100, 10)],
    )  # fmt: skip
    return Comparison(mesh.x, run.daily["salinity"].values[-1], 30 * np.exp(-0.01 * mesh.x / 20))


class Drying(NamedTuple):
    """How much of the beach dried, and the worst errors in its constituents and budgets."""

    dried_share: float
    uniform_error: float
    bounds_error: float
    budget_error: float


def drying(step_s: int) -> Drying:
    """A 1 m tide and a river on a bumpy beach, with uniform temperature and a front of salt."""
    mesh = rectangle(4000, 1000, (40, 10), bumpy_beach, "w")
    places = {f"{x} {y}": (x, y) for x in range(100, 4000, 100) for y in (200, 500, 800)}
    run = simulate(
        mesh, 3, time_step_s=step_s, open_boundary=tide(1, salinity=30, temperature=12),
        rivers=[river(4000, 500, 5, temperature=12)], initial={"salinity": 20, "temperature": 12},
        output={"stations": {"positions": places, "every_s": step_s}},
    )  # fmt: skip
    total_depth = run.currents["water_level"] + mesh.depth
    both = (run.daily, run.stations)
    return Drying(
        float(((total_depth.min("time") < 0.06) & (total_depth.max("time") > 0.5)).mean()),
        max(float(abs(each["temperature"] - 12).max()) for each in both),
        max(0, *(float(abs(each["salinity"] - 15).max()) - 15 for each in both)),
        max(budget.error for budget in run.budgets.values()),
    )


def figures(out: Path) -> list[Figure]:
    """Run every case, and draw docs/images/theory.png."""
    order, cells, errors = channel_orders()
    bowl, channel, wind, salt = thacker(), macdonald(), wind_set_up(), salt_profile()
    panels = {
        "Tide in a closed channel (amplification)": closed_channel(10, 900),
        "Thacker’s bowl after 3 periods (depth, m)": bowl,
        "MacDonald’s channel (depth, m)": channel,
        "Wind set-up (level, m)": wind,
        "Steady salt profile (salinity)": salt,
    }
    with drawing("theory", 3, 2, height=2.6) as (*plots, last):
        for axes, (title, match) in zip(plots, panels.items(), strict=True):
            ranked = np.argsort(match.x)
            axes.plot(match.x / 1000, match.computed, ".", color=BLUE, ms=3, label="spatfall")
            axes.plot(
                match.x[ranked] / 1000, match.exact[ranked], color=VERMILION, lw=1, label="exact"
            )
            axes.set(xlabel="km")
            axes.set_title(title, size=9)
        plots[0].legend()
        last.loglog(cells, errors, "o", color=BLUE)
        last.loglog(
            cells, errors[0] * (cells[0] / cells) ** 2, color=DARK_GREY, label="second order"
        )
        last.set(xlabel="Cells along the channel", xticks=cells, xticklabels=cells)
        last.minorticks_off()
        last.set_title("The channel’s error", size=9)
        last.legend()
    beach = drying(600)
    return [
        Figure("Lake at rest, largest motion", lake_at_rest(), "m, m/s", 1e-10),
        Figure("Closed channel, 40 cells, RMS over the amplitude", errors[-1], "", 1e-3),
        Figure("Closed channel, order of convergence at θ = 0.5", order, at_least=1.8),
        Figure("Thacker’s bowl, 1 m deep, RMS after 3 periods", 100 * bowl.rms, "cm", 3),
        Figure("MacDonald’s channel, about 1 m deep, RMS", 100 * channel.rms, "cm", 1),
        Figure("Wind set-up of 25 mm, RMS", 1000 * wind.rms, "mm", 0.2),
        Figure("Salt profile from 30 to 0, RMS", salt.rms, "", 0.1),
        Figure("Drying beach, drift of a uniform constituent", beach.uniform_error, "", 1e-9),
        Figure("Drying beach, salinity beyond its bounds", beach.bounds_error, "", 1e-9),
        Figure("Drying beach, worst budget", beach.budget_error, "", 1e-9),
    ]
