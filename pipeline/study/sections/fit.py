"""The `fit` section of a study."""

import re
from datetime import date, datetime
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from spatfall.core.settings.changes import Key, split_key
from spatfall.core.settings.section import Section, setting_error
from spatfall.pipeline.study.sections.ranges import Range

PLAN_KEYS = tuple(
    f"population.{name}" for name in ("scenarios", "years", "replicates", "year_order")
)
"""The keys that describe the plans alone, on which no fit depends."""

_SECTIONS = ("hydro", "particles", "reefs", "population")
_INPUTS_OF_OYSTERS = ("water", "connectivity", "history", "reef_areas_m2")
_FIRST_YEAR, _LAST_YEAR = 1700, 2200


class FitSettings(Section):
    """The estimation of settings from `surveys` or `observations`."""

    until: Annotated[int, Field(ge=_FIRST_YEAR, le=_LAST_YEAR)] | date | None = None
    """The last calendar year, or the last day, that is fitted. Later surveys and observations are
    held out, and only scored. By default none is held out."""
    settings: dict[str, Range] = {}
    """The range of each further setting to fit, by its dotted key. The oyster model's own rates
    are fitted without being listed."""
    members: int | None = Field(None, ge=5, le=500)
    """The number of runs in the ensemble that fits settings of the water, the larvae or the reefs.
    By default 12 for one setting, 30 for two, 54 for three, and 24 more for each further one."""
    draws: int = Field(200, ge=20, le=5000)
    """The number of draws from the posterior."""

    @property
    def last_day(self) -> date | None:
        """The last day that is fitted, the whole of it, or None if nothing is held out."""
        return date(self.until, 12, 31) if isinstance(self.until, int) else self.until

    @property
    def oyster_ranges(self) -> dict[str, Range]:
        """The ranges that the oysters' own fit takes."""
        return {names: span for names, span in self.settings.items() if _is_of_oyster_model(names)}

    @property
    def ensemble_ranges(self) -> dict[str, Range]:
        """The ranges that are fitted by an ensemble of variants: all the others."""
        own = self.oyster_ranges
        return {names: span for names, span in self.settings.items() if names not in own}

    @property
    def member_count(self) -> int:
        """The number of members in the ensemble, as given or by default."""
        count = len(self.ensemble_ranges)
        return self.members or max(12, 24 * count - 18) if count else 0

    @property
    def varied_keys(self) -> dict[str, list[str]]:
        """The keys of the study that it changes, by the key of this section that lists them."""
        return {"settings": list(self.settings)}

    @field_validator("until", mode="before")
    @classmethod
    def _is_a_year_or_a_day(cls, given: object) -> object:
        if given is None:
            return None
        text = str(given).strip()
        if re.fullmatch(r"\d{4}", text) and _FIRST_YEAR <= int(text) <= _LAST_YEAR:
            return int(text)
        try:
            return datetime.strptime(text, "%Y-%m-%d").date()
        except ValueError:
            raise ValueError(
                f"'{text}' is neither a year nor a day. Write it as 2010 or 2010-06-30"
            ) from None

    @model_validator(mode="after")
    def _can_be_fitted(self) -> Self:
        seen: list[Key] = []
        for names in self.settings:
            where = f"settings.{names}"
            for key in keys_in(names):
                if key[0] not in _SECTIONS or len(key) == 1:
                    remedy = "Name a number under hydro, particles, reefs or population"
                    raise setting_error(where, f"cannot be fitted. {remedy}")
                if ".".join(key[:2]) in PLAN_KEYS:
                    raise setting_error(where, "is of the plans, which no survey saw. Remove it")
                if any(overlap(key, other) for other in seen):
                    raise setting_error(where, "has two ranges. Keep one")
                seen.append(key)
            if len(set(map(_is_of_oyster_model, names.split(",")))) > 1:
                cause = "joins a setting of the oyster model to one of its inputs"
                raise setting_error(where, f"{cause}. Give each a range of its own")
        count = len(self.ensemble_ranges)
        if not count:
            self.forbid(["members"], "without a setting of the water, the larvae or the reefs")
        elif self.member_count < (least := 3 * count + 2):
            raise setting_error("members", f"are too few for these settings. Take {least} or more")
        return self


def keys_in(names: str) -> list[Key]:
    """Split the keys that `names` joins with commas into their parts."""
    return [split_key(name) for name in names.split(",")]


def overlap(key: Key, other: Key) -> bool:
    """Tell whether two keys name the same setting, or one of them a part of the other."""
    return all("*" in parts or parts[0] == parts[1] for parts in zip(key, other, strict=False))


def _is_of_oyster_model(names: str) -> bool:
    return all(
        key[0] == "population" and len(key) > 1 and key[1] not in _INPUTS_OF_OYSTERS
        for key in keys_in(names)
    )
