"""The variants that a study asks for."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from spatfall.core.errors import InputError
from spatfall.pipeline.stages import VARIED
from spatfall.pipeline.study.sections.experiments import Changes, is_of_oysters
from spatfall.pipeline.study.study import Study

_OF_THE_WHOLE = ("design", "experiment", "sensitivity")


class Asked(NamedTuple):
    label: str
    setting: str
    """The key that asks for it."""
    study: Study
    stages: tuple[str, ...]


def variants_of(study: Study) -> Iterator[Asked]:
    if experiment := study.experiment:
        stages = (*VARIED, "report") if experiment.reports else VARIED
        for label, changes in experiment.changes.items():
            is_named = label in experiment.variants
            setting = f"experiment.variants.{label}" if is_named else "experiment.grid"
            yield Asked(label, setting, varied(study, changes, label, setting), stages)
    if study.sensitivity and not all(map(is_of_oysters, study.sensitivity.ranges)):
        from spatfall.pipeline.analysis.sensitivity.sampling import samples  # heavy

        setting, before_oysters = "sensitivity.ranges", ("hydro", "particles")
        for label, changes in {each.label: each.before_oysters for each in samples(study)}.items():
            yield Asked(label, setting, varied(study, changes, label, setting), before_oysters)


@contextmanager
def in_variant(label: str, setting: str) -> Iterator[None]:
    """Point any InputError at the setting that asks for the variant."""
    try:
        yield
    except InputError as error:
        if label:
            named = [] if setting.endswith(f".{label}") else [f"with {label}"]
            error.cause = ": ".join(filter(None, [*named, error.key, error.cause]))
            error.key = setting
        raise


def varied(study: Study, changes: Changes, label: str, setting: str) -> Study:
    alone: Changes = {name: None for name in _OF_THE_WHOLE if getattr(study, name)}
    alone["uncertainty"] = False
    with in_variant(label, setting):
        return study.changed(alone | changes | {"title": f"{study.title or study.name}: {label}"})
