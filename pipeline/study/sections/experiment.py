"""The `experiment` section of a study, and the keys and labels of variants."""

import hashlib
import json
import math
import re
from itertools import product
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from spatfall.core.settings.changes import split_key
from spatfall.core.settings.section import Section, setting_error

Changes = dict[str, Any]
AS_WRITTEN = "as written"
MOST_VARIANTS = 10_000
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

    @property
    def varied_keys(self) -> dict[str, list[str]]:
        """The keys of the study that it changes, by the key of this section that lists them."""
        named = {f"variants.{label}": list(changes) for label, changes in self.variants.items()}
        return {"grid": list(self.grid), **named}

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        if not self.variants and not self.grid:
            raise ValueError("varies nothing. Give variants or a grid")
        if (count := math.prod(map(len, self.grid.values()))) > MOST_VARIANTS:
            raise setting_error("grid", f"has {count:,} combinations. Keep to {MOST_VARIANTS:,}")
        for names, values in self.grid.items():
            if len({json.dumps(each, default=str) for each in values}) < len(values):
                raise setting_error(f"grid.{names}", "lists a value twice. Remove one")
        for label in self.variants:
            if not re.fullmatch(r"\w([\w.+-]*\w)?", label) or len(label) > _LONGEST_LABEL:
                remedy = "Use a few letters, digits, - and _"
                raise setting_error(f"variants.{label}", f"cannot name a folder. {remedy}")
        variant_count = len(self.variants) + (count if self.grid else 0)
        if len({label.lower() for label in self.changes}) < variant_count:
            raise ValueError(
                "two variants would share a folder. Let more than case tell them apart"
            )
        return self


def label_of(changes: Changes) -> str:
    """Return a folder's name for some changes, such as behaviour=passive,scale=1.5.

    A digest stands in for what a folder's name cannot hold.
    """

    def spelt(value: Any) -> str:
        return text if re.fullmatch(r"[\w.+-]{0,24}\w", text := str(value)) else digest_of(value)

    ends = [split_key(names.split(",")[0])[-1].replace("*", "all") for names in changes]
    label = ",".join(
        f"{end}={spelt(value)}" for end, value in zip(ends, changes.values(), strict=True)
    )
    can_name_a_folder = len(label) <= _LONGEST_LABEL and re.fullmatch(r"[\w.,=+-]+", label)
    return label if can_name_a_folder else digest_of(changes)


def digest_of(value: Any) -> str:
    """Return eight hexadecimal digits that stand for a value."""
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()[:8]
