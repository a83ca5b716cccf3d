"""What a population model declares about itself. Light to import: no numerical library."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from spatfall.core.settings.section import Section
from spatfall.population.reef.common_settings import CommonSettings

if TYPE_CHECKING:
    from spatfall.population.reef.model import ModelFactory


class AssumedRange(NamedTuple):
    """How far a setting is in doubt, when a study gives no uncertainty ranges of its own."""

    factor: float
    """The study's value may be too high or too low by this factor."""
    ceiling: float = math.inf
    """The most that the setting may be drawn as, so that it stays valid."""


@dataclass(frozen=True, kw_only=True)
class ModelDeclaration:
    """All that the settings, the stages and the report need to know of a population model."""

    title: str
    """The model's name within a sentence, such as "the energy-flow model"."""
    description: str
    """What the model is, with its source, as the settings page lists it."""
    settings: type[Section]
    """The model's own section, `population.<name>`. Every field needs a default."""
    module: str
    """The module that implements the model. It is imported only when the model runs."""
    class_name: str
    """The class in that module that is a `reef.model.PopulationModel`."""
    seconds_per_reef_year: float
    """The CPU time that a replicate takes for each reef and year, for the estimate of a run."""

    required_water: Mapping[str, str] = field(default_factory=dict)
    """The variables needed besides salinity and temperature. Each has the words that follow
    `title` when a study lacks it, such as "feeds on this"."""
    optional_water: tuple[str, ...] = ()
    """The variables that it uses if there are any, of those that other models are never handed:
    `exposure`."""
    check: Callable[[CommonSettings], None] = lambda settings: None
    """Raises `core.settings.section.setting_error` if the common settings do not suit it."""
    assumed_ranges: Mapping[str, AssumedRange] = field(default_factory=dict)
    """The default ranges of the uncertainty stage, by dotted key within `settings`."""

    calendar_days: tuple[str, ...] = ()
    """The dotted keys within `settings` that hold days of the calendar. Their defaults move with
    `year_start_month`."""
    fecundity_key: str = ""
    """The dotted key within `settings` to which the number of spat is proportional."""

    with_preset: Callable[[Any, str], Any] | None = None
    """Returns its own section with the values of `population.preset`, if it has presets."""
    replaces: Mapping[str, str] = field(default_factory=dict)
    """The dotted keys under `population` that it does not use, since it has its own way. Each has
    a clause on that way, for the warning of a study that sets it; or none, if a note will do."""
    follows_surveys: bool = False
    """Whether it is a `reef.model.SurveyedModel`, which can start from surveys and be fitted."""
    assumed_keys: tuple[str, ...] = ()
    """The keys of `settings` that it sets so that the stock holds its own, unless they are given.
    Variants keep the values of the study as written."""
    assumption_keys: tuple[str, ...] = ()
    """The keys of `settings` that do nothing but shape those values."""
    fitted_keys: tuple[str, ...] = ()
    """The dotted keys under `population` that a fit estimates, unless the study gives them."""

    is_stochastic: bool = False
    """Whether replicates differ. If not, one is run and copied, and the fields below are unused."""
    search_settings: Callable[[Any], Mapping[str, Any]] = lambda settings: {}
    """From its own section, values for keys of it that make the noise small in a search."""
    randomness: str = "the model's random numbers"
    """What replicates differ in, as the notes of the uncertainty stage say it."""
    replicate_spread: Callable[[Any], str] = lambda settings: "the chance in the model"
    """From the model's own section, what the report says that the replicates' spread shows."""

    def implementation(self) -> "ModelFactory":
        """Import and return the model's class."""
        return getattr(import_module(self.module), self.class_name)
