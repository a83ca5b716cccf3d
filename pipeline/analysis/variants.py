"""The variants that the fit, experiment and sensitivity stages ask for. Light to import."""

from collections.abc import Iterator

from spatfall.core.errors import Faults, InputError
from spatfall.pipeline.study.sections.experiment import Changes
from spatfall.pipeline.study.sections.sensitivity import is_of_oysters
from spatfall.pipeline.study.stage import REPORT
from spatfall.pipeline.study.study import VARIANT_STAGES, Study
from spatfall.pipeline.study.variants import VariantRequest, varied


def experiment_variants(study: Study) -> Iterator[VariantRequest]:
    """Yield each named variant, and each point of the grid."""
    experiment = study.experiment
    assert experiment
    stages = (*VARIANT_STAGES, REPORT) if experiment.reports else VARIANT_STAGES
    with Faults() as faults:
        for label, changes in experiment.changes.items():
            is_named = label in experiment.variants
            setting = f"experiment.variants.{label}" if is_named else "experiment.grid"
            with faults.gathering():
                variant = varied(study, changes, label, setting)
                _check_no_ensemble_of_its_own(study, variant, setting)
                yield VariantRequest(label, setting, variant, stages)


def _check_no_ensemble_of_its_own(study: Study, variant: Study, setting: str) -> None:
    """Refuse a variant that changes the fit's ensemble, which only the study as written has."""
    own, fit = variant.fit, study.fit
    if not (own and own.ensemble_ranges):
        return
    is_inherited = fit and (own.ensemble_ranges, own.members) == (fit.ensemble_ranges, fit.members)
    if not (is_inherited and variant.surveys):
        cause = "a variant fits only the oyster model's settings, and has no ensemble of its own"
        raise InputError(cause, "Run this one as a study of its own.", key=setting)


def fit_variants(study: Study) -> Iterator[VariantRequest]:
    """Yield a variant for each member of the fit's ensemble."""
    assert study.fit
    if not study.fit.ensemble_ranges:
        return
    from spatfall.pipeline.analysis.fit.members import RANGES_KEY, ensemble_of  # heavy

    ensemble = ensemble_of(study)
    stages = ("hydro", "particles") if study.surveys else ("hydro",)
    # The stations are all that observations need, and currents would fill the disk.
    spared: Changes = {}
    if study.hydro and not study.hydro.imported and not study.surveys:
        spared["hydro.output.currents_months"] = []
    for label, values in ensemble.members.items():
        member = varied(study, ensemble.changes(study, values) | spared, label, RANGES_KEY)
        yield VariantRequest(label, RANGES_KEY, member, stages)


def sensitivity_variants(study: Study) -> Iterator[VariantRequest]:
    """Yield a variant for each sample that has water or larvae of its own."""
    assert study.sensitivity
    if all(map(is_of_oysters, study.sensitivity.ranges)):
        return
    from spatfall.pipeline.analysis.sensitivity.sampling import samples  # heavy

    setting, stages = "sensitivity.ranges", ("hydro", "particles")
    for label, changes in {each.label: each.before_oysters for each in samples(study)}.items():
        yield VariantRequest(label, setting, varied(study, changes, label, setting), stages)
