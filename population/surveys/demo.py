"""A made-up survey, for trying the model."""

from importlib.resources import as_file, files

from spatfall.population.surveys.layouts import SurveySettings
from spatfall.population.surveys.reading import read_survey
from spatfall.population.surveys.survey import Survey


def demo_survey(settings: SurveySettings | None = None) -> Survey:
    """Read the synthetic survey that is shipped with spatfall: four stations that do not exist."""
    with as_file(files("spatfall.data") / "quota" / "synthetic-survey.csv") as path:
        survey = read_survey(path, settings)
    survey.notes.insert(0, "This survey is synthetic. Its stations do not exist.")
    return survey
