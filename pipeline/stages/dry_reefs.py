"""Reefs that low tide leaves dry or cut off: from the sea's levels, or from the stored water."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError, listing
from spatfall.core.times import DAY_S
from spatfall.hydro.flow import Flow
from spatfall.hydro.mesh.channels import cut_off_pools, tidal_range
from spatfall.hydro.mesh.reefs import Reefs
from spatfall.pipeline.stages.inputs import Inputs

_MOSTLY_DRY = 0.5  # of a reef's area and time
_WORTH_A_NOTE = 0.9
_WINDOWS, _RECORDS_A_WINDOW = 4, 50
_TIDAL_MONTH_S = 29.5 * DAY_S
_AMPLIFICATION = 1.5  # by which the tide may grow inland; assumed
_LEVELS_EVERY_S = 300
# Of every model, since the larvae's stage keeps this warning whichever the oysters then live by.
_CONSEQUENCE = (
    "Larvae released on dry ground do not drift, and none settle on it. Under model lengths, time "
    "out of the water costs oysters their feeding and kills them in heat and frost; the other "
    "models know nothing of air, so they grow oysters there as if under water. Check the reef's "
    "position, and the depths' sign and datum against the water level's; or leave the reef out."
)


class Exposure(NamedTuple):
    """What a reader must know of the reefs that fall dry."""

    warnings: list[str]
    notes: list[str]


def expected_exposure(inputs: Inputs) -> Exposure:
    """Find the dry reefs before any computing, or from the stored water if that is current."""
    if inputs.hydro_is_current:
        return measured_exposure(inputs)
    try:
        return _from_import(inputs) if inputs.hydro.imported else _from_tide(inputs)
    except InputError:  # the water's own check reports it
        return Exposure([], [])


def measured_exposure(inputs: Inputs) -> Exposure:
    """Find the dry reefs from a sample of the stored currents, if there are any."""
    if len(inputs.record_times):
        flow = inputs.flow
    elif inputs.hydro.seas:  # daily means hide the tide
        return _from_tide(inputs)
    else:
        flow = Flow(inputs.hydro_files("daily"))
    reefs, depths = inputs.reefs, list(_sample_depths(flow))
    if not inputs.hydro.seas:
        return _from_depths(reefs, depths, flow.dry_depth_m)
    sea_depths = np.array([depth[reefs.mesh.open_nodes] for depth in depths])
    levels = sea_depths - reefs.mesh.depth[reefs.mesh.open_nodes]
    wet_levels = levels[sea_depths > flow.dry_depth_m]
    warnings, notes = _from_depths(reefs, depths, flow.dry_depth_m, wet_levels)
    return Exposure([*warnings, *_cut_off(reefs, levels, flow.dry_depth_m)], notes)


def _sample_depths(flow: Flow) -> Iterator[Floats]:
    """Yield the depth by node in a few runs of records, spread through the stored time."""
    for window in np.array_split(flow.seconds, min(_WINDOWS, len(flow.seconds))):
        last = window[:_RECORDS_A_WINDOW][-1]
        for snapshot in islice(flow.snapshots(window[0], last), _RECORDS_A_WINDOW):
            yield snapshot.fields["depth"]


def _from_import(inputs: Inputs) -> Exposure:
    run = inputs.imported
    water = run.water()
    depths = (water(seconds)["water_level"] + run.mesh.depth for seconds in run.sample_times())
    return _from_depths(inputs.reefs, depths, run.source.dry_depth_m)


def _from_depths(
    reefs: Reefs, depths: Iterable[Floats], dry_depth_m: float, levels: Floats | None = None
) -> Exposure:
    at_patches = to_patches(reefs)
    is_wet = [at_patches @ np.nan_to_num(depth) > dry_depth_m for depth in depths]
    wet_shares = to_reefs(reefs) @ np.mean(is_wet, axis=0)
    exposed = [
        f"{name} ({share:.0%})"
        for name, share in zip(reefs.names, wet_shares, strict=True)
        if share < _WORTH_A_NOTE
    ]
    notes = [
        f"The share of the time under water, over its area, is low for reef {listing(exposed)}."
    ]
    return Exposure(_warnings(reefs, wet_shares, levels), notes if exposed else [])


def sea_levels(inputs: Inputs) -> Floats:
    """Return the levels that drive the solver in its first month, (time, open node), in m."""
    start_s, end_s = inputs.study.period.seconds
    seconds = np.arange(start_s, min(end_s, start_s + _TIDAL_MONTH_S), _LEVELS_EVERY_S)
    return inputs.simulation.model.sea_levels(seconds)


def _from_tide(inputs: Inputs) -> Exposure:
    """Set the reefs' beds against the sea's levels in the first month, allowing for more inland."""
    hydro, reefs = inputs.hydro, inputs.reefs
    if not hydro.seas:
        return Exposure([], [])
    levels = sea_levels(inputs)
    highest = levels.max(axis=1)
    inland = np.sort(highest + (_AMPLIFICATION - 1) * np.maximum(highest - highest.mean(), 0))
    floods_at = hydro.dry_depth_m - to_patches(reefs) @ reefs.mesh.depth
    dry_shares = np.searchsorted(inland, floods_at, side="right") / len(inland)
    wet_shares = to_reefs(reefs) @ (1 - dry_shares)
    cut_off = _cut_off(reefs, levels, hydro.dry_depth_m)
    return Exposure([*_warnings(reefs, wet_shares, levels), *cut_off], [])


def _cut_off(reefs: Reefs, levels: Floats, dry_depth_m: float) -> list[str]:
    """Warn of reefs behind a channel that the solver closes, from levels by (time, open node)."""
    places = dict(zip(reefs.names, reefs.averaging.argmax(axis=1), strict=True))
    pools = cut_off_pools(reefs.mesh, tidal_range(levels).sure_low_m, dry_depth_m, places)
    behind = [
        f"{listing(pool.holds)} (near node {reefs.mesh.node_numbers[pool.sill]})"
        for pool in pools
        if pool.holds
    ]
    warning = (
        f"A channel in the mesh closes at low tide, and cuts off reef {listing(behind)}. Its water "
        "and larvae are then trapped. If the real channel stays open, widen or deepen the mesh's."
    )
    return [warning] if behind else []


def _warnings(reefs: Reefs, wet_shares: Floats, levels: Floats | None) -> list[str]:
    beds_m, sea = -(reefs.averaging @ reefs.mesh.depth), ""
    if levels is not None and levels.size:
        sea = f", and the sea runs from {levels.min():+.2f} to {levels.max():+.2f} m"
    is_mostly_dry = (wet_shares > 0) & (wet_shares < _MOSTLY_DRY)
    cases = {
        "is never under water": wet_shares == 0,
        "is dry most of the time, or over most of its area": is_mostly_dry,
    }
    return [
        f"Reef {listing(np.array(reefs.names)[applies])} {words}: its bed lies at "
        f"{listing(f'{bed_m:+.2f}' for bed_m in beds_m[applies])} m on the mesh's datum{sea}. "
        f"{_CONSEQUENCE}"
        for words, applies in cases.items()
        if applies.any()
    ]


def to_patches(reefs: Reefs) -> sparse.csr_array:
    """Return the matrix, (patch, node), that takes a field to the centre of each patch."""
    mesh, count = reefs.mesh, len(reefs.patch_face)
    weights = mesh.weights(reefs.patch_face, *reefs.patch_corners.mean(axis=1).T)
    indices = np.repeat(np.arange(count), 3), mesh.faces[reefs.patch_face].ravel()
    return sparse.csr_array((weights.ravel(), indices), shape=(count, len(mesh.x)))


def to_reefs(reefs: Reefs) -> sparse.csr_array:
    """Return the matrix, (reef, patch), that takes a value on each patch to each reef's mean."""
    areas, reef = reefs.patch_areas, reefs.patch_reef
    return sparse.csr_array((areas / np.bincount(reef, areas)[reef], (reef, np.arange(len(reef)))))
