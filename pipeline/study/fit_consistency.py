"""The checks of `surveys` and `fit` against the rest of a study."""

from functools import partial
from typing import Any

from spatfall.core.settings.changes import Key, split_key
from spatfall.core.settings.section import check_each, setting_error
from spatfall.pipeline.study.sections.fit import keys_in, overlap
from spatfall.population.projection.models import MODELS

_Study = Any  # its module imports this one
_SURVEYED_MODEL = " or ".join(name for name, model in MODELS.items() if model.follows_surveys)
_STOCK = ("population", "stock")
_CULTCH = ("population", "shell", "cultch_kg_m2")


def check_surveys_and_fit(study: _Study) -> None:
    """Refuse surveys or a fit that the study cannot use, with every such fault."""
    checks = (_check_surveys, _check_fit, _check_other_ranges)
    check_each(*(partial(check, study) for check in checks))


def is_estimated(study: _Study, names: str) -> bool:
    """Tell whether the fit to surveys estimates any of the keys that `names` joins with commas."""
    return any(overlap(key, other) for key in keys_in(names) for other in _estimated_keys(study))


def is_of_the_start(study: _Study, names: str) -> bool:
    """Tell whether any of those keys only shapes the state in which surveys leave the reefs."""
    if not (study.surveys and study.population):
        return False
    model = study.population.model
    assumptions = [("population", model, key) for key in MODELS[model].assumption_keys]
    of_start = [_STOCK, _CULTCH, *assumptions]
    return any(overlap(key, other) for key in keys_in(names) for other in of_start)


def _estimated_keys(study: _Study) -> list[Key]:
    if not (study.fit and study.surveys and study.population):
        return []
    of_model = MODELS[study.population.model].fitted_keys
    return [*(("population", *split_key(name)) for name in of_model), *_listed_keys(study)]


def _listed_keys(study: _Study) -> list[Key]:
    return [key for names in study.fit.settings for key in keys_in(names)]


def _check_surveys(study: _Study) -> None:
    if study.surveys and not study.population:
        remedy = f"Add a population section with model: {_SURVEYED_MODEL}"
        raise setting_error("surveys", f"are of oysters. {remedy}")
    if study.surveys and not MODELS[study.population.model].follows_surveys:
        cause = f"{MODELS[study.population.model].title} cannot start from surveys"
        remedy = f"Set population.model to {_SURVEYED_MODEL}, or remove them"
        raise setting_error("surveys", f"{cause}. {remedy}")


def _check_fit(study: _Study) -> None:
    if not study.fit or study.surveys:
        return
    if not study.observations:
        raise setting_error("fit", "there is nothing to fit to. Add surveys or observations")
    if not study.fit.settings:
        remedy = "Give each setting a range, as in {hydro.friction.manning_n: [0.012, 0.035]}"
        raise setting_error("fit.settings", f"without surveys, this says what to fit. {remedy}")
    for names in study.fit.settings:
        if any(key[0] != "hydro" for key in keys_in(names)):
            cause = "observations of the water can fit only settings under hydro"
            raise setting_error(f"fit.settings.{names}", f"{cause}. Add surveys, or remove it")


def _check_other_ranges(study: _Study) -> None:
    """Refuse the ranges of other analyses that the posterior would override."""
    check_each(
        *(
            partial(_check_range, study, section, names)
            for section in ("uncertainty", "sensitivity")
            for names in getattr(getattr(study, section), "ranges", None) or ()
        )
    )


def _check_range(study: _Study, section: str, names: str) -> None:
    where, keys = f"{section}.ranges.{names}", keys_in(names)
    if any(key[0] in ("fit", "surveys") for key in keys):
        raise setting_error(where, "would need a new fit for each run. Vary it under experiment")
    # Without a fit, each run of a sensitivity analysis starts from the surveys anew.
    if is_of_the_start(study, names) and (study.fit or section == "uncertainty"):
        cause = "has no effect, since plans start from the surveys, with their uncertainty"
        raise setting_error(where, f"{cause}. Remove this range")
    if not is_estimated(study, names):
        return
    is_listed = any(overlap(key, other) for key in keys for other in _listed_keys(study))
    if is_listed:
        cause = "the fit estimates this, and its uncertainty"
        raise setting_error(where, f"{cause}. Remove this range, or that in fit.settings")
    cause = "the fit estimates this, or holds it as given while it estimates the other rates"
    raise setting_error(where, f"{cause}. Remove this range, or move it to fit.settings")
