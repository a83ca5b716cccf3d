"""The report stage, which reads the earlier stages' files and writes the page."""

from contextlib import ExitStack
from itertools import takewhile

from spatfall.core.atomic import write_text
from spatfall.core.provenance import Provenance, recording, with_short_names
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reef_areas import reef_projection
from spatfall.formats.gis.reefs import Outlines, read_reefs
from spatfall.formats.output.netcdf import open_result, read_dataset
from spatfall.pipeline.report.larvae import read_behaviour
from spatfall.pipeline.report.page import render
from spatfall.pipeline.report.results import BehaviourResults, StageTables, StudyResults
from spatfall.pipeline.report.water_maps import WaterFields, read_fields
from spatfall.pipeline.stages import larvae_folders
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import gather_inputs
from spatfall.pipeline.stages.work import Estimate, Job, Outcome, Work
from spatfall.pipeline.study.study import stages_of


def check(inputs: Inputs) -> Estimate:
    """Check that the reefs can be placed on the mesh, and estimate the stage's cost."""
    notes = list(inputs.reefs.notes) if inputs.study.reefs and inputs.study.hydro else []
    return Estimate("one page", cpu_seconds=5, disk_bytes=8e6, notes=notes)


def job(inputs: Inputs, work: Work) -> Job:
    """Describe the stage's work: no parallel tasks, and one step that writes every file."""
    return Job(lambda _: _write(inputs, work))


def _write(inputs: Inputs, work: Work) -> Outcome:
    with ExitStack() as open_files:
        results = read_results(inputs, open_files)
        for name, text in render(results).items():
            write_text(work.folder / name, text)
    return Outcome([], list(results.reefs.notes) if results.reefs else [])


def read_results(inputs: Inputs, open_files: ExitStack | None = None) -> StudyResults:
    """Read what the report shows from the stages that come before it.

    The oysters' file may be too large to hold, so it is left unread among any `open_files`.
    """
    study = inputs.study
    earlier = takewhile(lambda stage: stage.name != "report", stages_of(study))
    records = {stage.name: inputs.record(stage.name) for stage in earlier}
    outputs = [name for record in records.values() for name in record["outputs"]]
    with recording() as read:
        reefs = inputs.reefs if study.hydro and study.reefs else None
    of_reefs = [each for each in read.columns if each.key.startswith("reefs")]
    outlines, projection = _outlines_and_projection(inputs)

    water = given_matrix = population = None
    if study.population:
        environment = gather_inputs(inputs)
        water = environment.water
        given_matrix = None if study.particles else environment.probability
        path = inputs.path("population/population.nc")
        if open_files is None:
            population = read_dataset(path)
        else:
            population = open_files.enter_context(open_result(path, keeps_values=False))
    elif reefs:
        water = inputs.reef_water

    return StudyResults(
        study=study,
        records=records,
        tables=StageTables({name: inputs.path(name) for name in outputs if name.endswith(".csv")}),
        mesh=inputs.mesh if study.hydro else None,
        fields=_water_fields(inputs) if study.hydro else None,
        stations=inputs.at_stations if study.hydro and study.hydro.output.stations else None,
        reefs=reefs,
        outlines=outlines,
        projection=projection,
        water=water,
        larvae=_behaviours(inputs),
        given_matrix=given_matrix,
        population=population,
        found_plans=inputs.path("design/scenarios.yaml").read_text("utf-8") if study.design else "",
        reefs_read=Provenance(columns=with_short_names(of_reefs), warnings=read.warnings),
    )


def _water_fields(inputs: Inputs) -> WaterFields | None:
    files = sorted(map(inputs.path, inputs.record("hydro")["outputs"]))
    fields = read_fields(
        currents=[path for path in files if path.name.startswith("currents")],
        daily=[path for path in files if path.name.startswith("daily")],
    )
    return fields if fields.by_node else None


def _behaviours(inputs: Inputs) -> dict[str, BehaviourResults]:
    settings = inputs.study.particles
    if not settings:
        return {}
    return {
        label: read_behaviour(inputs.path(folder), has_tracks=bool(settings.tracks.larvae))
        for label, folder in larvae_folders(settings).items()
    }


def _outlines_and_projection(inputs: Inputs) -> tuple[Outlines, Projection]:
    reefs = inputs.study.reefs
    if inputs.study.hydro:
        return inputs.reefs.outlines if reefs else {}, inputs.mesh.projection
    if reefs and (projection := reef_projection(reefs)):
        return read_reefs(reefs, projection), projection
    return {}, Projection(None)
