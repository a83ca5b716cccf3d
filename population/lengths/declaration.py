"""The length-structured model's entry in the table of models."""

import math

from spatfall.core.settings.section import setting_error
from spatfall.population.lengths.presets import PRIOR_LOG_SD, YEAR_SDS, with_preset
from spatfall.population.lengths.settings import LONGEST_MM, LengthsSettings
from spatfall.population.reef.common_settings import CommonSettings
from spatfall.population.reef.declaration import AssumedRange, ModelDeclaration

_RECRUITMENT = ("recruits_per_egg", "spat_capacity_per_m2")


def _check_lengths(settings: CommonSettings) -> None:
    """Refuse a starting stock beyond the last size class, or a market size that none reaches."""
    if max(settings.stock.lengths_mm) > LONGEST_MM:
        cause = f"is beyond the last size class, which ends at {LONGEST_MM} mm"
        raise setting_error("stock.lengths_mm", f"{cause}. Give shorter lengths")
    if settings.market_length_mm >= (longest := settings.model_settings.asymptotic_length_mm):
        remedy = "Lower it, or raise population.lengths.asymptotic_length_mm"
        raise setting_error("market_length_mm", f"no oyster grows beyond {longest} mm. {remedy}")


def _average_years(rates: LengthsSettings) -> dict[str, float]:
    """Return values that make every year alike, with the mean spat of the good and bad ones."""
    variance = sum(getattr(rates, key) ** 2 for key in YEAR_SDS if key.startswith("spat"))
    mean_over_median = math.exp(variance / 2)
    given = {key: getattr(rates, key) for key in _RECRUITMENT if getattr(rates, key)}
    return dict.fromkeys(YEAR_SDS, 0.0) | {key: given[key] * mean_over_median for key in given}


LENGTHS = ModelDeclaration(
    title="the length-structured model",
    description="5 mm classes with rates that are fitted to surveys",
    settings=LengthsSettings,
    module="spatfall.population.lengths.model",
    class_name="LengthsModel",
    seconds_per_reef_year=1.8e-5,
    optional_water=("exposure",),
    check=_check_lengths,
    with_preset=with_preset,
    assumed_ranges={
        "growth_per_year": AssumedRange(1.25, ceiling=9.99),
        "background_deaths_per_year": AssumedRange(1.5),
        "dermo_deaths_per_year": AssumedRange(1.5),
        "crab_deaths_per_year": AssumedRange(1.5),
        "larval_surplus": AssumedRange(3),
        "half_cover_m2_m2": AssumedRange(2),
    },
    calendar_days=("survey_day",),
    fecundity_key="recruits_per_egg",
    follows_surveys=True,
    replaces={
        "dermo": "Dermo follows population.lengths.dermo_deaths_per_year and the keys beside it",
        "recruitment.reference_success": "",
        "recruitment.weighting": "larvae that reach no reef are always lost",
        "shell.limits_settlement": "shell limits spat by population.lengths.half_cover_m2_m2",
    },
    assumed_keys=_RECRUITMENT,
    assumption_keys=("larval_surplus",),
    fitted_keys=tuple(f"lengths.{key}" for key in (*PRIOR_LOG_SD, *YEAR_SDS)),
    is_stochastic=True,
    search_settings=_average_years,
    randomness="good and bad years for spat and for deaths",
    replicate_spread=lambda settings: "good and bad years",
)
