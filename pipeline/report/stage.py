"""The report stage."""

from spatfall.core.atomic import write_text
from spatfall.formats.gis.projection import Projection
from spatfall.formats.gis.reef_areas import own_projection
from spatfall.formats.gis.reefs import Outlines, read_reefs
from spatfall.formats.output.csv_files import read_csv
from spatfall.formats.output.netcdf import read_dataset
from spatfall.pipeline.report.larvae import read_larvae
from spatfall.pipeline.report.page import render
from spatfall.pipeline.report.results import Results
from spatfall.pipeline.report.water_maps import WaterFields, read_fields
from spatfall.pipeline.stages import larvae_folders, stages_of
from spatfall.pipeline.stages.inputs import Inputs
from spatfall.pipeline.stages.oyster_inputs import surroundings
from spatfall.pipeline.stages.work import Estimate, Job, Outcome, Work

_READ_AS_NETCDF = ("hydro", "particles", "population")


def check(inputs: Inputs) -> Estimate:
    notes = list(inputs.reefs.notes) if inputs.study.reefs and inputs.study.hydro else []
    return Estimate("one page", 5, 8e6, notes=notes)


def job(inputs: Inputs, work: Work) -> Job:
    return Job(lambda _: _write(inputs, work))


def _write(inputs: Inputs, work: Work) -> Outcome:
    results = gather(inputs)
    for name, text in render(results).items():
        write_text(work.folder / name, text)
    return Outcome([], list(results.reefs.notes) if results.reefs else [])


def gather(inputs: Inputs) -> Results:
    study = inputs.study
    records = {s.name: inputs.record(s.name) for s in stages_of(study) if s.name != "report"}
    reefs = inputs.reefs if study.hydro and study.reefs else None
    around = surroundings(inputs) if study.population else None
    outlines, projection = _places(inputs)
    return Results(
        study=study,
        records=records,
        tables={
            name.removesuffix(".csv"): read_csv(inputs.path(name))
            for stage, record in records.items()
            for name in record["outputs"]
            if stage not in _READ_AS_NETCDF and name.endswith(".csv")
        },
        mesh=inputs.mesh if study.hydro else None,
        fields=_fields(inputs) if study.hydro else None,
        stations=inputs.at_stations if study.hydro and study.hydro.output.stations else None,
        reefs=reefs,
        outlines=outlines,
        projection=projection,
        water=around.water if around else inputs.reef_water if reefs else None,
        larvae={
            label: read_larvae(inputs.path(place), bool(study.particles.tracks.larvae))
            for label, place in larvae_folders(study.particles).items()
        }
        if study.particles
        else {},
        given_matrix=around.probability if around and not study.particles else None,
        population=read_dataset(inputs.path("population/population.nc")) if around else None,
        found_plans=inputs.path("design/scenarios.yaml").read_text("utf-8") if study.design else "",
    )


def _fields(inputs: Inputs) -> WaterFields | None:
    files = sorted(map(inputs.path, inputs.record("hydro")["outputs"]))
    fields = read_fields(
        *([path for path in files if path.name.startswith(kind)] for kind in ("currents", "daily"))
    )
    return fields if fields.by_node else None


def _places(inputs: Inputs) -> tuple[Outlines, Projection]:
    reefs = inputs.study.reefs
    if inputs.study.hydro:
        return inputs.reefs.outlines if reefs else {}, inputs.mesh.projection
    if reefs and (projection := own_projection(reefs)):
        return read_reefs(reefs, projection), projection
    return {}, Projection(None)
