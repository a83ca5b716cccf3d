"""Global sensitivity: the runs that SALib asks for, and its indices from their outputs."""

import warnings
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from spatfall.core.arrays import Floats
from spatfall.pipeline.engine.fingerprint import flattened
from spatfall.pipeline.study.sections.experiments import (
    Changes,
    SensitivitySettings,
    digest_of,
    is_of_oysters,
)
from spatfall.pipeline.study.study import Study
from spatfall.pipeline.study.variants import varied

_INDICES = {
    "morris": {
        "mu_star": "effect",
        "mu_star_conf": "effect_95",
        "mu": "signed_effect",
        "sigma": "spread",
    },
    "sobol": {"ST": "total", "ST_conf": "total_95", "S1": "alone", "S1_conf": "alone_95"},
}


class Sample(NamedTuple):
    before_oysters: Changes
    """These make a variant, whose water and larvae are computed like any other's."""
    of_oysters: Changes

    @property
    def label(self) -> str:
        return f"sample-{digest_of(self.before_oysters)}" if self.before_oysters else ""


def samples(study: Study) -> list[Sample]:
    assert study.sensitivity
    ranges = study.sensitivity.ranges
    kinds = {names: _kind(study, names, bounds) for names, bounds in ranges.items()}
    found = []
    for row in _points(study.sensitivity, study.seed).tolist():
        values = {names: kinds[names](value) for names, value in zip(ranges, row, strict=True)}
        of_oysters = {names: value for names, value in values.items() if is_of_oysters(names)}
        found.append(Sample({n: v for n, v in values.items() if n not in of_oysters}, of_oysters))
    return found


def indices(settings: SensitivitySettings, seed: int, outputs: Floats) -> pd.DataFrame:
    """A row a setting, from one output of every sample. The first column ranks them."""
    from SALib.analyze import morris, sobol

    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # a resampling of outputs that are nearly all alike
        if settings.method == "morris":
            found = morris.analyze(
                _problem(settings), _points(settings, seed), outputs, seed=seed + 1
            )
        else:
            found = sobol.analyze(
                _problem(settings), outputs, calc_second_order=False, seed=seed + 1
            )
    columns = {ours: np.asarray(found[key]) for key, ours in _INDICES[settings.method].items()}
    return pd.DataFrame(columns, pd.Index(list(settings.ranges), name="setting"))


def _points(settings: SensitivitySettings, seed: int) -> Floats:
    from SALib.sample import morris, sobol

    if settings.method == "morris":
        return morris.sample(_problem(settings), settings.samples, seed=seed + 1)
    return sobol.sample(
        _problem(settings), settings.samples, calc_second_order=False, seed=seed + 1
    )


def _problem(settings: SensitivitySettings) -> dict[str, Any]:
    ranges = settings.ranges
    return {"num_vars": len(ranges), "names": [*ranges], "bounds": [*map(list, ranges.values())]}


def _kind(study: Study, names: str, bounds: tuple[float, float]) -> Any:
    """`round` for a setting that counts something. Both ends of its range must be valid."""
    low, high = (
        dict(flattened("", varied(study, {names: end}, f"{names}={end:g}", "sensitivity.ranges")))
        for end in bounds
    )
    return (
        round
        if any(type(high[key]) is int and low.get(key) != high[key] for key in high)
        else float
    )
