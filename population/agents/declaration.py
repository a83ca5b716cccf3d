"""The agent model's entry in the table of models."""

from spatfall.core.settings.section import setting_error
from spatfall.population.agents.settings import AgentSettings
from spatfall.population.reef.common_settings import CommonSettings, seed_plantings
from spatfall.population.reef.declaration import AssumedRange, ModelDeclaration


def _check_ages(settings: CommonSettings) -> None:
    """Refuse a starting stock or seed that is already too old to live."""
    max_age_years = settings.model_settings.max_age_years
    if len(settings.stock.age_shares) >= max_age_years:
        raise setting_error("stock.age_shares", "reach agents.max_age_years. List fewer ages")
    for key, seed in seed_plantings(settings):
        if seed.age_years >= max_age_years:
            raise setting_error(f"{key}.age_years", "reaches agents.max_age_years. Lower it")


def _replicate_spread(agents: AgentSettings) -> str:
    return f"the chance in a model whose agents each stand for {agents.oysters_per_agent:,} oysters"


AGENTS = ModelDeclaration(
    title="the agent model",
    description="the agents of Kjelland et al. (2015)",
    settings=AgentSettings,
    module="spatfall.population.agents.model",
    class_name="AgentModel",
    seconds_per_reef_year=3e-4,
    check=_check_ages,
    assumed_ranges={
        "mortality.scale": AssumedRange(1.25),
        "spawning.spat_per_female": AssumedRange(1.5),
        "growth.mm_per_energy": AssumedRange(1.15),
    },
    calendar_days=("spawning.windows",),
    fecundity_key="spawning.spat_per_female",
    is_stochastic=True,
    search_settings=lambda settings: {"oysters_per_agent": 1},
    randomness="the agents' random numbers",
    replicate_spread=_replicate_spread,
)
