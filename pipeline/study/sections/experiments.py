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

Changes = dict[str, Any]
AS_WRITTEN = "as written"
MOST_VARIANTS = 10_000
_CAN_VARY = ("seed", "start", "end", "hydro", "observations", "reefs", "particles", "population")
_LONGEST_LABEL = 100


class ExperimentSettings(Section):
    """Variants to run beside the study as it is written. They share the stages that they can."""

    variants: dict[str, Annotated[Changes, Field(min_length=1)]] = {}
    """By name, each with its changes: {wet: {hydro.rivers.*.discharge_m3_s.scale: 1.5}}."""
    grid: dict[str, Annotated[list[Any], Field(min_length=1)]] = {}
    """Keys, each with its values. Every combination is one more variant."""
    reports: bool = False
    """Whether each variant has a report of its own."""

    @property
    def changes(self) -> dict[str, Changes]:
        """By the variant's label, which is also its folder's name."""
        points = [dict(zip(self.grid, each, strict=True)) for each in product(*self.grid.values())]
        return self.variants | {label_of(point): point for point in points if point}

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not self.variants and not self.grid:
            raise ValueError("varies nothing. Give variants or a grid")
        if (count := math.prod(map(len, self.grid.values()))) > MOST_VARIANTS:
            raise refusal("grid", f"has {count:,} combinations. Keep to {MOST_VARIANTS:,}")
        check_variable(self.grid, "grid")
        for names, values in self.grid.items():
            if len({json.dumps(each, default=str) for each in values}) < len(values):
                raise refusal(f"grid.{names}", "lists a value twice. Remove one")
        for label, changes in self.variants.items():
            if not re.fullmatch(r"\w([\w.+-]*\w)?", label) or len(label) > _LONGEST_LABEL:
                remedy = "Use a few letters, digits, - and _"
                raise refusal(f"variants.{label}", f"cannot name a folder. {remedy}")
            check_variable(changes, f"variants.{label}")
        if len({label.lower() for label in self.changes}) < len(self.variants) + count * bool(
            self.grid
        ):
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

    ranges: dict[str, tuple[float, float]] = Field(min_length=2, max_length=100)
    """The least and greatest value of each key. Any between is taken to be as likely."""
    outputs: list[Output] = Field(["final_market_bushels"], min_length=1)
    """Those of the oysters are given for each scenario."""
    method: Literal["morris", "sobol"] = "morris"
    """Morris ranks the settings cheaply. Sobol shares out the variance, and needs far more runs."""
    samples: int = Field(16, ge=4, le=2**16)
    """Each takes a run for every setting, and one more (Morris) or two (Sobol: a power of 2)."""
    replicates: int = Field(2, ge=1, le=1000)
    """Of the oysters in each run. All runs meet the same luck."""

    @property
    def has_oysters(self) -> bool:
        return self.outputs != ["transport_success"]

    def check_outputs(self, has_larvae: bool, has_oysters: bool) -> None:
        for output in self.outputs:
            needs, is_there = ("population", has_oysters)
            if output == "transport_success":
                needs, is_there = "particles", has_larvae
            if not is_there:
                remedy = "Add it, or choose other outputs"
                raise refusal("sensitivity.outputs", f"{output} needs a {needs} section. {remedy}")

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        check_variable(self.ranges, "ranges")
        for names, (least, greatest) in self.ranges.items():
            if least >= greatest:
                raise refusal(f"ranges.{names}", "is no range. Give the least value first")
            if is_of_oysters(names) and not self.has_oysters:
                raise refusal(f"ranges.{names}", "cannot change the larvae. Add an output")
        if self.method == "sobol" and self.samples & (self.samples - 1):
            raise refusal("samples", "Sobol's method needs a power of 2. Try 64, 128 or 256")
        self.forbid([] if self.has_oysters else ["replicates"], "without an output of the oysters")
        return self


def is_of_oysters(names: str) -> bool:
    return all(dotted(name)[0] == "population" for name in names.split(","))


def check_variable(changes: dict[str, Any], where: str) -> None:
    for names in changes:
        for name in names.split(","):
            if (section := dotted(name)[0]) not in _CAN_VARY:
                remedy = suggestion(section, _CAN_VARY)
                raise refusal(f"{where}.{names}", f"'{section}' cannot be varied. {remedy}")


def label_of(changes: Changes) -> str:
    """Such as behaviour=passive,scale=1.5. A digest stands in for what a folder's name cannot."""

    def spelt(value: Any) -> str:
        return text if re.fullmatch(r"[\w.+-]{0,24}\w", text := str(value)) else digest_of(value)

    ends = [dotted(names.split(",")[0])[-1].replace("*", "all") for names in changes]
    label = ",".join(
        f"{end}={spelt(value)}" for end, value in zip(ends, changes.values(), strict=True)
    )
    return (
        label
        if len(label) <= _LONGEST_LABEL and re.fullmatch(r"[\w.,=+-]+", label)
        else digest_of(changes)
    )


def digest_of(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:8]
