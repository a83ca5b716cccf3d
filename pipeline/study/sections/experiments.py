"""The `experiment` and `sensitivity` sections of a study."""

import hashlib
import json
import math
import re
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.errors import suggestion
from spatfall.core.settings.changes import dotted
from spatfall.core.settings.section import Section, refusal
from spatfall.pipeline.study.sections.ranges import Range, RangeEnds

Changes = dict[str, Any]
AS_WRITTEN = "as written"
MOST_VARIANTS = 10_000
_CAN_VARY = ("seed", "start", "end", "hydro", "observations", "reefs", "particles", "population")
_LONGEST_LABEL = 100


class ExperimentSettings(Section):
    """Variants to run beside the study as it is written. They share the stages that they can."""

    variants: dict[str, Annotated[Changes, Field(min_length=1)]] = {}
    """Variants by name, each with its changes by dotted key: `{wet:
    {hydro.rivers.*.discharge_m3_s.scale: 1.5}}`."""
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """Dotted keys, each with a list of values. Every combination is one more variant."""
    reports: bool = False
    """Whether each variant has a report of its own."""

    @property
    def changes(self) -> dict[str, Changes]:
        """Every variant's changes, by its label, which is also its folder's name."""
        points = [dict(zip(self.grid, each, strict=True)) for each in product(*self.grid.values())]
        return self.variants | {label_of(point): point for point in points if point}

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not self.variants and not self.grid:
            raise ValueError("varies nothing. Give variants or a grid")
        if (count := math.prod(map(len, self.grid.values()))) > MOST_VARIANTS:
            raise refusal("grid", f"has {count:,} combinations. Keep to {MOST_VARIANTS:,}")
        check_can_vary(self.grid, "grid")
        for names, values in self.grid.items():
            if len({json.dumps(each, default=str) for each in values}) < len(values):
                raise refusal(f"grid.{names}", "lists a value twice. Remove one")
        for label, changes in self.variants.items():
            if not re.fullmatch(r"\w([\w.+-]*\w)?", label) or len(label) > _LONGEST_LABEL:
                remedy = "Use a few letters, digits, - and _"
                raise refusal(f"variants.{label}", f"cannot name a folder. {remedy}")
            check_can_vary(changes, f"variants.{label}")
        variant_count = len(self.variants) + (count if self.grid else 0)
        if len({label.lower() for label in self.changes}) < variant_count:
            raise ValueError(
                "two variants would share a folder. Let more than case tell them apart"
            )
        return self


Output = Literal[
    "transport_success",
    "final_market_bushels",
    "total_harvest_bushels",
    "final_stock",
    "final_shell_kg",
    "filtered_m3_day",
]


class SensitivitySettings(Section):
    """How much some outputs owe to each of some settings, when all of them vary at once."""

    ranges: dict[str, RangeEnds] = Field(min_length=2, max_length=100)
    """The least and greatest value of each setting, by dotted key. Values between are distributed
    uniformly."""
    outputs: list[Output] = Field(["final_market_bushels"], min_length=1)
    """The outputs to analyse. Those of the oysters are analysed for each scenario."""
    method: Literal["morris", "sobol"] = "morris"
    """The method of analysis. Morris's ranks the settings cheaply; Sobol's shares out the variance,
    and needs far more runs."""
    samples: int = Field(16, ge=4, le=2**16)
    """The number of samples, a power of 2 for Sobol's method. Each takes a run for every setting,
    and one more (Morris) or two (Sobol)."""
    replicates: int = Field(2, ge=1, le=1000)
    """The replicates of the oysters in each run. All runs use common random numbers."""

    @property
    def setting_ranges(self) -> dict[str, Range]:
        """The ranges in the form that every analysis checks and applies."""
        return {names: Range(between=ends) for names, ends in self.ranges.items()}

    @property
    def has_oysters(self) -> bool:
        """Whether any output needs the oysters to be run."""
        return self.outputs != ["transport_success"]

    def check_outputs(self, has_larvae: bool, has_oysters: bool) -> None:
        """Refuse an output of a stage that the study does not have."""
        for output in self.outputs:
            needs, is_there = ("population", has_oysters)
            if output == "transport_success":
                needs, is_there = "particles", has_larvae
            if not is_there:
                remedy = "Add it, or choose other outputs"
                raise refusal("sensitivity.outputs", f"{output} needs a {needs} section. {remedy}")

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        check_can_vary(self.ranges, "ranges")
        for names in self.ranges:
            if is_of_oysters(names) and not self.has_oysters:
                raise refusal(f"ranges.{names}", "cannot change the larvae. Add an output")
        if self.method == "sobol" and self.samples & (self.samples - 1):
            raise refusal("samples", "Sobol's method needs a power of 2. Try 64, 128 or 256")
        if not self.has_oysters:
            self.forbid(["replicates"], "without an output of the oysters")
        return self


def is_of_oysters(names: str) -> bool:
    """Return whether all the keys that `names` joins with commas are under `population`."""
    return all(dotted(name)[0] == "population" for name in names.split(","))


def check_can_vary(changes: dict[str, Any], where: str) -> None:
    """Refuse any key of `changes` whose section a variant cannot change."""
    for names in changes:
        for name in names.split(","):
            if (section := dotted(name)[0]) not in _CAN_VARY:
                remedy = suggestion(section, _CAN_VARY)
                raise refusal(f"{where}.{names}", f"'{section}' cannot be varied. {remedy}")


def label_of(changes: Changes) -> str:
    """Return a folder's name for some changes, such as behaviour=passive,scale=1.5.

    A digest stands in for what a folder's name cannot hold.
    """

    def spelt(value: Any) -> str:
        return text if re.fullmatch(r"[\w.+-]{0,24}\w", text := str(value)) else digest_of(value)

    ends = [dotted(names.split(",")[0])[-1].replace("*", "all") for names in changes]
    label = ",".join(
        f"{end}={spelt(value)}" for end, value in zip(ends, changes.values(), strict=True)
    )
    can_name_a_folder = len(label) <= _LONGEST_LABEL and re.fullmatch(r"[\w.,=+-]+", label)
    return label if can_name_a_folder else digest_of(changes)


def digest_of(value: Any) -> str:
    """Return eight hexadecimal digits that stand for a value."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:8]
