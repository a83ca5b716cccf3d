"""The range of a setting, as the sections that vary settings write it."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, model_validator

from spatfall.core.settings.section import Section, setting_error


def _in_order(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] >= ends[1]:
        raise ValueError("is no range. Give the least value first")
    return ends


RangeEnds = Annotated[tuple[float, float], AfterValidator(_in_order)]
"""The short form of a `Range`, [least, greatest], for a section that takes no other form."""


class Range(Section):
    """The values that an uncertain setting may have. Or just [least, greatest]."""

    between: tuple[float, float] | None = None
    """The setting's least and greatest value. It is distributed uniformly between them."""
    times: tuple[float, float] | None = None
    """The least and greatest factor on the study's own value, or on each reef's, in place of
    `between`. The factor is log-uniform, so half is as likely as double."""

    @property
    def ends(self) -> tuple[float, float]:
        """The least and the greatest value, or factor."""
        ends = self.between or self.times
        assert ends
        return ends

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Take a bare pair for `between`."""
        return {"between": given} if isinstance(given, list | tuple) else given

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        self.require_one_of("between", "times")
        _in_order(self.ends)
        if self.times and self.times[0] <= 0:
            raise setting_error("times", "must be above 0. Raise the first, or use between")
        return self
