"""From tides to larvae to oysters: which reefs to protect, plant or fish, and how hard.

>>> results = spatfall.run("demo/study.yaml", changes={"particles.behaviour": "passive"})
>>> results.connectivity["probability"].mean("year")
"""

from spatfall.core.public_names import lazy_getattr

__version__ = "0.1.0"

_HOMES = {
    "InputError": "core.errors",
    "Results": "pipeline.results",
    "RunError": "core.errors",
    "Study": "pipeline.study.study",
    "load_study": "pipeline.api",
    "run": "pipeline.api",
}
__all__ = list(_HOMES)
__getattr__ = lazy_getattr(__name__, _HOMES)
