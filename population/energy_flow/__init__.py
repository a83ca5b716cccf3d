"""The energy-flow model of Powell et al. (1994). `day` holds a day's processes, in order."""

from spatfall.core.public_names import lazy_getattr

_HOMES = {
    "Experiment": "experiment",
    "budget_errors": "budgets",
    "by_year": "budgets",
    "published_cases": "cases",
    "simulate": "simulation",
}
__all__ = list(_HOMES)
__getattr__ = lazy_getattr(__name__, _HOMES)
