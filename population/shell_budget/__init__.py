"""The shell budget of Soniat et al. (2012) and Cooper (2013): the harvest that loses no shell.

A survey becomes each station's `stock`. `budget` steps the `formulae` through the months, at the
rates of the `profiles`. `projection` reports that for a given effort, and `quota` solves for one.

>>> quota = solve_quota(demo_survey(), ShellBudgetSettings(criterion="reef-mass"))
>>> quota.stations["sack_sacks"]
"""

from spatfall.population.shell_budget.harvests import compare_harvests
from spatfall.population.shell_budget.profiles import (
    CultchProfile,
    FishingProfile,
    GrowthProfile,
    MortalityProfile,
)
from spatfall.population.shell_budget.projection import project
from spatfall.population.shell_budget.quota import Quota, solve_quota
from spatfall.population.shell_budget.settings import ShellBudgetSettings
from spatfall.population.surveys.demo import demo_survey
from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.reading import read_survey, read_surveys
from spatfall.population.surveys.survey import Survey

__all__ = [
    "CultchProfile",
    "FishingProfile",
    "GrowthProfile",
    "MortalityProfile",
    "Quota",
    "ShellBudgetSettings",
    "Survey",
    "SurveySettings",
    "compare_harvests",
    "demo_survey",
    "project",
    "read_survey",
    "read_surveys",
    "solve_quota",
]
