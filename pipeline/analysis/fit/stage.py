"""The fit stage: the oysters' own fit to surveys, and an ensemble for any other setting."""

from spatfall.core.errors import InputError
from spatfall.pipeline.analysis.ranges import check_ranges
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Estimate, Job, Work


def check(inputs: Inputs) -> Estimate:
    """Refuse ranges and data that cannot be fitted, and estimate the stage's cost."""
    assert inputs.study.fit
    if inputs.study.fit.ensemble_ranges:
        raise InputError("only the oyster model's can be fitted", "Remove it.", key="fit.settings")
    from spatfall.pipeline.analysis.fit.oysters import check as check_oysters

    check_ranges(inputs.study, inputs.study.fit.oyster_ranges, "fit.settings")
    return check_oysters(inputs, inputs.study.fit.oyster_ranges)


def job(inputs: Inputs, work: Work) -> Job:
    """Return the tasks of the oysters' fit, and the step that writes the stage's files."""
    from spatfall.pipeline.analysis.fit.oysters import job as oysters_job

    assert inputs.study.fit
    return oysters_job(inputs, work, inputs.study.fit.oyster_ranges)
