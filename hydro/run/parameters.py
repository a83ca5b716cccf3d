"""The settings as the solver wants them: by face or node, and in SI units."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyfit

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, about
from spatfall.core.times import DAY_S
from spatfall.hydro.forcing.aeration import saturation, transfer_factor
from spatfall.hydro.forcing.friction import drag_table, roughness
from spatfall.hydro.forcing.wind import shelter
from spatfall.hydro.mesh.mesh import Mesh
from spatfall.hydro.mesh.spatial import by_face, by_node
from spatfall.hydro.settings import HydroSettings, Oxygen, Sediment
from spatfall.hydro.solver.depth_averaged.exchange import Breathing, Mud, Quartic
from spatfall.hydro.solver.depth_averaged.state import Physics
from spatfall.hydro.solver.depth_averaged.stepping import Processes

EARTH_ROTATION_RAD_S = 7.2921e-5
_FITTED_C = np.linspace(-2, 40, 43)
_FITTED_SALINITY = 25.0


def physics(settings: HydroSettings, mesh: Mesh) -> Physics:
    table, steps_per_root_m = drag_table(settings.friction, mesh.depth.max())
    with about("friction"):
        rough = roughness(settings.friction, mesh)
    is_weighed = bool({"salinity", "temperature"} & set(settings.carried))
    return Physics(
        step_s=float(settings.time_step_s),
        theta=float(settings.theta),
        dry_depth_m=float(settings.dry_depth_m),
        viscosity_m2_s=float(settings.viscosity_m2_s),
        smagorinsky=float(settings.smagorinsky),
        feels_density=settings.density_gradients and is_weighed,
        coriolis=_coriolis(settings, mesh),
        roughness=rough,
        drag_table=table,
        drag_steps_per_root_m=steps_per_root_m,
        shelter=shelter(settings.wind, mesh.face_depths),
    )


def processes(settings: HydroSettings, mesh: Mesh) -> Processes | None:
    if not settings.carried:
        return None
    with about("dispersion_m2_s"):
        dispersion = by_face(settings.dispersion_m2_s, mesh, (0, 1e5))
    with about("sediment"):
        mud = _mud(settings.sediment, mesh) if "tss" in settings.carried else None
    with about("oxygen"):
        breathing = _breathing(settings.oxygen, mesh) if "oxygen" in settings.carried else None
    is_warmed = settings.heat_exchange is not None
    return Processes(dispersion, settings.schmidt_number, is_warmed, mud, breathing)


def _coriolis(settings: HydroSettings, mesh: Mesh) -> Floats:
    latitude = np.full(len(mesh.faces), settings.latitude_deg or 0.0)
    if mesh.projection.crs is not None:
        if settings.latitude_deg is not None:
            raise InputError("the mesh has its own latitudes", "Remove it.", key="latitude_deg")
        latitude = mesh.projection.to_lon_lat(*mesh.centres.T)[1]
    return 2 * EARTH_ROTATION_RAD_S * settings.coriolis * np.sin(np.radians(latitude))


def _mud(sediment: Sediment, mesh: Mesh) -> Mud:
    with about("erosion_stress_pa"):
        threshold = by_node(sediment.erosion_stress_pa, mesh, (1e-3, 1000))
    with about("erosion_g_m2_s"):
        rate = by_node(sediment.erosion_g_m2_s, mesh, (0, 100))
    per_deposition = 1 / (sediment.deposition_stress_pa or np.inf)
    return Mud(sediment.settling_mm_s / 1000, per_deposition, 1 / threshold, rate)


def _breathing(oxygen: Oxygen, mesh: Mesh) -> Breathing:
    with about("bed_demand_g_m2_day"):
        demand = by_node(oxygen.bed_demand_g_m2_day, mesh, (0, 50)) / DAY_S
    return Breathing(
        fresh_saturation=_quartic(lambda t: saturation(t, 0)),
        salting_out=_quartic(
            lambda t: np.log(saturation(t, 0) / saturation(t, _FITTED_SALINITY)) / _FITTED_SALINITY
        ),
        transfer_factor=_quartic(transfer_factor),
        demand_factor=_quartic(lambda t: oxygen.demand_per_degree ** (t - 20)),
        reaeration=float(oxygen.reaeration_scale),
        half_demand_mg_l=float(oxygen.half_demand_mg_l),
        demand_g_m2_s=demand,
    )


def _quartic(of_temperature: Callable[[Floats], Floats]) -> Quartic:
    values = of_temperature(_FITTED_C)
    a, b, c, d, e = polyfit(_FITTED_C, values, 4, w=1 / values).tolist()
    return a, b, c, d, e
