"""Oyster population models and the management rules applied to them.

`project` runs plans on a set of reefs. `replicate` holds its time loop, and `living` says what it
asks of a model of living oysters.
"""

from spatfall.core.public_names import on_first_use

_HOMES = {
    "PopulationSettings": "projection.settings",
    "anova": "projection.variance",
    "plan_summary": "projection.summary",
    "project": "projection.project",
    "read_connectivity": "projection.connectivity",
    "reef_summary": "projection.summary",
}
__all__ = list(_HOMES)
__getattr__ = on_first_use(__name__, _HOMES)
