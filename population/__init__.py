"""Oyster population models, and the management plans that are projected with them.

`project` runs plans on a set of reefs; its time loop is in `projection.replicate`. Each model has
its own folder and one entry in `projection.models`, and `reef.model` says what it must implement.
"""

from spatfall.core.public_names import lazy_getattr

_HOMES = {
    "PopulationSettings": "projection.settings",
    "anova": "projection.variance",
    "plan_summary": "projection.summary",
    "project": "projection.project",
    "read_connectivity": "projection.connectivity",
    "reef_summary": "projection.summary",
}
__all__ = list(_HOMES)
__getattr__ = lazy_getattr(__name__, _HOMES)
