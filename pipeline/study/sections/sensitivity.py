"""The `sensitivity` section of a study."""

from typing import Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.changes import split_key
from spatfall.core.settings.section import Section, setting_error
from spatfall.pipeline.study.sections.ranges import Range, RangeEnds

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
                raise setting_error(
                    "sensitivity.outputs", f"{output} needs a {needs} section. {remedy}"
                )

    @property
    def varied_keys(self) -> dict[str, list[str]]:
        """The keys of the study that it changes, by the key of this section that lists them."""
        return {"ranges": list(self.ranges)}

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        for names in self.ranges:
            if is_of_oysters(names) and not self.has_oysters:
                raise setting_error(f"ranges.{names}", "cannot change the larvae. Add an output")
        if self.method == "sobol" and self.samples & (self.samples - 1):
            raise setting_error("samples", "Sobol's method needs a power of 2. Try 64, 128 or 256")
        if not self.has_oysters:
            self.forbid(["replicates"], "without an output of the oysters")
        return self


def is_of_oysters(names: str) -> bool:
    """Return whether all the keys that `names` joins with commas are under `population`."""
    return all(split_key(name)[0] == "population" for name in names.split(","))
