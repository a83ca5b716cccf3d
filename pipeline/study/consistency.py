"""The checks of a study's sections against one another."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from spatfall.core.errors import suggestion
from spatfall.core.settings.changes import split_key
from spatfall.core.settings.section import check_each, setting_error
from spatfall.pipeline.study.fit_consistency import check_surveys_and_fit
from spatfall.pipeline.study.stage import Stage

_Study = Any  # its module imports this one


def check_consistency(study: _Study, stages: Sequence[Stage]) -> None:
    """Refuse a study whose sections do not fit together, with every such fault."""
    with_water = (_check_period, _check_stations, _check_reefs_on_mesh)
    checks = (
        *(with_water if study.hydro else (_check_oysters_alone,)),
        _check_larvae_for_oysters,
        _check_analyses,
        check_surveys_and_fit,
    )
    check_each(
        *(partial(check, study) for check in checks),
        partial(_check_varied_keys, study, stages),
        partial(study.cluster.check_stages, [stage.name for stage in stages]),
    )


def _check_larvae_for_oysters(study: _Study) -> None:
    if study.population and study.particles:
        if study.population.connectivity:
            raise setting_error(
                "population.connectivity", "the larvae give this. Remove one of them"
            )
    elif study.population and not study.population.connectivity:
        remedy = "Add a particles section, or population.connectivity"
        raise setting_error("population", f"oysters need larvae. {remedy}")


def _check_analyses(study: _Study) -> None:
    for key in ("uncertainty", "design"):
        if getattr(study, key) and not study.population:
            raise setting_error(key, "is about oysters. Add a population section")
    if study.design and study.population:
        study.design.check_fits(study.population.years)
    if study.sensitivity:
        study.sensitivity.check_outputs(bool(study.particles), bool(study.population))


def _check_varied_keys(study: _Study, stages: Sequence[Stage]) -> None:
    """Refuse to vary a key on which none of a variant's stages depends."""
    keys = (key for stage in stages if stage.is_in_variants for key in stage.keys)
    can_vary = list(dict.fromkeys(keys))
    for stage in stages:
        section = getattr(study, stage.name) if stage.asks_for_variants else None
        for where, listed in section.varied_keys.items() if section else ():
            for names in listed:
                for top_key in (split_key(name)[0] for name in names.split(",")):
                    if top_key not in can_vary:
                        cause = f"'{top_key}' cannot be varied. {suggestion(top_key, can_vary)}"
                        raise setting_error(f"{stage.name}.{where}.{names}", cause)


def _check_oysters_alone(study: _Study) -> None:
    if study.observations or study.particles or not study.population:
        raise setting_error("hydro", "this is missing. Add it")
    for key in ("start", "end"):
        if getattr(study, key):
            remedy = "Remove it; population.water.first_year and last_year choose the years"
            raise setting_error(key, f"has no effect without hydro. {remedy}")
    if bool(study.reefs) == bool(study.population.reef_areas_m2):
        remedy = "Give either a reefs section or population.reef_areas_m2"
        raise setting_error("population", f"oysters need one list of reefs. {remedy}")
    if study.reefs and "outside_mesh" in study.reefs.model_fields_set:
        raise setting_error("reefs.outside_mesh", "has no effect without a mesh. Remove it")


def _check_period(study: _Study) -> None:
    if not study.start or not study.end:
        raise setting_error("end" if study.start else "start", "this is missing. Add it")
    if study.end <= study.start:
        raise setting_error("end", "must come after start. Change one of them")
    if misfit := study.hydro.misfit(study.period):
        raise setting_error(misfit[0], f"{misfit[1]}. Change it, or hydro.time_step_s")


def _check_stations(study: _Study) -> None:
    if study.observations and not study.hydro.output.stations:
        raise setting_error("observations", "no station is recorded. Add hydro.output.stations")


def _check_reefs_on_mesh(study: _Study) -> None:
    if study.particles and not study.reefs:
        raise setting_error("particles", "larvae need reefs. Add a reefs section")
    if not study.population:
        return
    if study.population.reef_areas_m2 or not study.reefs:
        remedy = "Give a reefs section, and no population.reef_areas_m2"
        raise setting_error("population", f"reefs on a mesh need outlines. {remedy}")
    at_reefs = study.population.water.at_reefs.values()
    if any(series for own in at_reefs for name, series in own if name != "exposure"):
        remedy = "Give stations, which are interpolated to the reefs; only exposure may stay"
        raise setting_error("population.water.at_reefs", f"is for a study without hydro. {remedy}")
