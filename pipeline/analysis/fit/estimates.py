"""What an ensemble's posterior says of each setting: its tables, its words and its warnings."""

import shlex
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from spatfall.core.atomic import write_text
from spatfall.core.errors import listing
from spatfall.core.settings.changes import assign
from spatfall.formats.output.csv_files import write_csv
from spatfall.pipeline.analysis.fit.inference import Posterior
from spatfall.pipeline.analysis.fit.members import RANGES_KEY, Axis, Ensemble
from spatfall.pipeline.analysis.ranges import own_value
from spatfall.pipeline.stages.work import Outcome
from spatfall.pipeline.study.sections.experiment import Changes
from spatfall.pipeline.study.sections.fit import keys_in
from spatfall.pipeline.study.study import Study

_LEVELS = np.array([0.5, 0.05, 0.95])
_LEAST_INFORMATION = 0.5
_NEAR_AN_END = 0.1  # of the interval's width
_LEAST_EXPLAINED, _MOST_EMULATOR_ERROR = 0.9, 0.05


class _Estimate(NamedTuple):
    """A row of settings.csv."""

    setting: str
    prior: float
    prior_low: float
    prior_high: float
    median: float
    low: float
    high: float
    information: float
    determined: bool


def write(
    study: Study, ensemble: Ensemble, posterior: Posterior, folder: Path
) -> tuple[pd.DataFrame, Outcome]:
    """Write the members, the draws and the YAML. Return the rows of settings.csv, and the words."""
    assert study.fit
    rows, findings, warnings, draws = [], [], [], {}
    members = pd.DataFrame(index=pd.Index(ensemble.members, name="variant"))
    for at, axis in enumerate(ensemble.axes):
        name, factor = _name_and_factor(study, axis)
        positions = np.quantile(posterior.positions[:, at], _LEVELS)
        prior = factor * axis.values(axis.prior_positions(_LEVELS))
        information = max(0.0, 1 - 12 * float(posterior.levels[:, at].var()))
        numbers = [*prior, *factor * axis.values(positions), information]
        row = _Estimate._make([name, *numbers, information >= _LEAST_INFORMATION])
        rows.append(row)
        findings.append(_finding(row))
        warnings += _doubts(row, positions[1], positions[2], posterior.emulator_errors[at])
        draws[name] = factor * axis.values(posterior.positions[: study.fit.draws, at])
        members[name] = [factor * values[at] for values in ensemble.members.values()]
    write_csv(folder / "members.csv", members.assign(relative_misfit=posterior.member_misfits))
    write_csv(folder / "draws.csv", pd.DataFrame(draws).rename_axis("draw"))

    best = [
        axis.rounded(float(axis.values(position)), 4)
        for axis, position in zip(ensemble.axes, posterior.best, strict=True)
    ]
    changes = ensemble.changes(study, best)
    write_text(folder / "fitted.yaml", _as_yaml(changes))
    flags = (shlex.quote(f"{key}={_flow(value)}") for key, value in _by_key(changes).items())
    findings.append(
        f"The later stages of this run still use the study's own {listing(changes)}. To adopt the "
        f"best fit, copy fit/fitted.yaml into the study, or run with --set {' --set '.join(flags)}"
    )
    checked = (
        f"Of the variance between the {len(ensemble.members)} members, the emulator predicts "
        f"{max(0, np.floor(1000 * posterior.explained) / 1000):.1%} in those left out."
    )
    if is_poor := posterior.explained < _LEAST_EXPLAINED:
        remedy = f"Raise fit.members, or narrow {RANGES_KEY}."
        warnings.insert(0, f"The ensemble's fit cannot be trusted. {checked} {remedy}")
    figures = {"ensemble": {"best": changes, "explained": posterior.explained}}
    outcome = Outcome(findings, [] if is_poor else [checked], figures=figures, warnings=warnings)
    return pd.DataFrame(rows), outcome


def _name_and_factor(study: Study, axis: Axis) -> tuple[str, float]:
    """Return a setting's name in the tables, and what turns the axis's values into its own."""
    if axis.span.between:
        return axis.names, 1
    own = None if "," in axis.names else own_value(study, axis.names)
    if isinstance(own, int | float) and own > 0:
        return axis.names, own
    return f"{axis.names} (factor)", 1


def _finding(row: _Estimate) -> str:
    size, width = max(abs(row.low), abs(row.high)), row.high - row.low
    digits = min(6, max(3, 2 + int(np.log10(size / width)))) if width else 6
    median, low, high = (
        f"{float(f'{each:.{digits}g}'):g}" for each in (row.median, row.low, row.high)
    )
    verdict = "determined" if row.determined else "not determined"
    return f"{row.setting}: {median} (90% interval {low} to {high}); {verdict} by the data."


def _doubts(row: _Estimate, low: float, high: float, emulator_error: float) -> list[str]:
    """Warn of an estimate, whose interval runs between the positions `low` and `high`."""
    if not row.determined:
        return [
            f"The data do not determine {row.setting}: its estimate comes mostly of the range that "
            f"it was given. Add data that depend on it, or take it out of {RANGES_KEY}."
        ]
    doubts = []
    if min(low, 1 - high) < _NEAR_AN_END * (high - low):
        doubts.append(
            f"{row.setting} lies at the {'low' if low < 1 - high else 'high'} end of its range, "
            "and the best value may be beyond it. Widen the range; if such a value is implausible, "
            "the setting is making up for another fault."
        )
    if emulator_error > _MOST_EMULATOR_ERROR:
        doubts.append(
            f"The members are too far apart to place {row.setting}: the emulator's error in it is "
            f"{emulator_error:.0%} of its range. Raise fit.members, or narrow {RANGES_KEY}."
        )
    return doubts


def _by_key(changes: Changes) -> Changes:
    return {".".join(key): value for names, value in changes.items() for key in keys_in(names)}


def _flow(value: Any) -> str:
    text = yaml.safe_dump([value], default_flow_style=True, width=1e9, allow_unicode=True)
    return text.strip()[1:-1]


def _as_yaml(changes: Changes) -> str:
    """Write changes as a study nests them. An item of a list cannot be, so a comment names it."""
    nested: dict[str, Any] = {}
    lines = ["# The best fit. Put each value in its place in the study.\n"]
    for name, value in _by_key(changes).items():
        key = tuple(name.split("."))
        if any(part.isdecimal() or part == "*" for part in key):
            lines.append(f"# In a list, whose items count from 0: {name}: {_flow(value)}\n")
        else:
            assign(nested, key, value, name)
    text = yaml.safe_dump(nested, sort_keys=False, allow_unicode=True) if nested else ""
    return "".join([lines[0], text, *lines[1:]])
