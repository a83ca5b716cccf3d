"""Comparisons with theory, other models and measurements. `make validate` prints them all."""

import os
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ["SPATFALL_DATA"]) if os.environ.get("SPATFALL_DATA") else None
"""The folder of validation data, if there is one."""


class Figure(NamedTuple):
    """One measured value, with any bounds that a regression would break."""

    name: str
    value: float
    unit: str = ""
    at_most: float | None = None
    at_least: float | None = None

    @property
    def is_met(self) -> bool:
        """Whether the value is within its bounds."""
        high_ok = self.at_most is None or self.value <= self.at_most
        return high_ok and (self.at_least is None or self.value >= self.at_least)

    def __str__(self) -> str:
        bounds = (("at most", self.at_most), ("at least", self.at_least))
        target = ", ".join(f"{word} {bound:g}" for word, bound in bounds if bound is not None)
        value = f"{self.value:,.0f}" if self.value >= 1000 else f"{self.value:.3g}"
        verdict = f"  ({target}{'' if self.is_met else ': MISSED'})" if target else ""
        return f"{self.name}: {value} {self.unit}".rstrip() + verdict


def run_study(
    name: str, out: Path, *overrides: str, until: str | None = None, force: bool = False
) -> Path:
    """Run configs/validation/NAME.yaml, with overrides as for --set, and return its folder."""
    from spatfall.pipeline.runner import Runner
    from spatfall.pipeline.study.file import StudyFile

    study = StudyFile(ROOT / "configs/validation" / f"{name}.yaml", overrides).study
    Runner(study, out).run(until=until, force=force)
    return out


def print_figures(package: str, needs_data: dict[str, bool], names: list[str]) -> int:
    """Print the figures of the cases named, or of all, and return the exit status.

    A case is a module of `package` with a function `figures(out)`. The status is 1 if a figure is
    out of its bounds, and 2 for an unknown case.
    """
    if unknown := set(names) - set(needs_data):
        print(f"There is no case {unknown.pop()}. Choose from: {' '.join(needs_data)}")
        return 2
    missed = 0
    for name in names or needs_data:
        print(f"\n{name}", flush=True)
        if needs_data[name] and DATA is None:
            print("  skipped: set SPATFALL_DATA to the folder of validation data")
            continue
        case = import_module(f"{package}.{name}")
        for figure in case.figures(ROOT / "runs" / name.replace("_", "-")):
            print(f"  {figure}", flush=True)
            missed += not figure.is_met
    return int(missed > 0)
