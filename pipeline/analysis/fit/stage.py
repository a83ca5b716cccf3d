"""The fit stage: the oysters' own fit to surveys, and then an ensemble for any other setting."""

from collections.abc import Sequence

from spatfall.core.errors import Faults
from spatfall.pipeline.analysis.fit import ensemble
from spatfall.pipeline.analysis.fit.members import RANGES_KEY
from spatfall.pipeline.analysis.ranges import check_ranges
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.work import Arrays, Estimate, Job, Outcome, Work


def check(inputs: Inputs) -> Estimate:
    """Refuse ranges and data that cannot be fitted, and estimate the stage's cost."""
    study, parts = inputs.study, []
    assert study.fit
    with Faults() as faults:
        if study.surveys:
            from spatfall.pipeline.analysis.fit.oysters import check as check_oysters

            with faults.gathering():
                check_ranges(study, study.fit.oyster_ranges, RANGES_KEY)
                parts.append(check_oysters(inputs, study.fit.oyster_ranges))
        # Beside surveys this may be a variant's fit, which has no members.
        if inputs.variants or not study.surveys:
            parts.append(ensemble.check(inputs))
    return parts[0]._replace(
        work="; ".join(part.work for part in parts),
        cpu_seconds=sum(part.cpu_seconds for part in parts),
        disk_bytes=sum(part.disk_bytes for part in parts),
        notes=[note for part in parts for note in part.notes],
    )


def job(inputs: Inputs, work: Work) -> Job:
    """Return the tasks of the oysters' fit, and the step that writes the stage's files.

    The members are variants, whose own stages have run already.
    """
    assert inputs.study.fit
    if not inputs.study.surveys:
        return Job(lambda _: ensemble.finish(inputs, work))
    from spatfall.pipeline.analysis.fit.oysters import job as oysters_job

    oysters = oysters_job(inputs, work, inputs.study.fit.oyster_ranges)

    def finish(results: Sequence[Arrays]) -> Outcome:
        first, second = oysters.finish(results), ensemble.finish(inputs, work)
        return Outcome(
            [*first.findings, *second.findings],
            [*first.notes, *second.notes],
            first.budgets,
            first.figures | second.figures,
            [*first.warnings, *second.warnings],
        )

    return Job(finish, oysters.tasks) if inputs.variants else oysters
