"""The `cluster` section of a study. Nothing in it can change a result."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section

Line = Annotated[str, Field(pattern=r"^[^\r\n]+$")]
TaskStage = Literal["hydro", "particles", "population", "uncertainty", "design", "sensitivity"]


class Resources(Section):
    """What to ask of the queue."""

    jobs: int = Field(4, ge=1, le=10_000)
    """The most at once."""
    cores: int = Field(1, ge=1, le=1024)
    """For each job."""
    memory_gb: float | None = Field(None, gt=0)
    """For each job. By default, 2 for each core and 2 more."""
    hours: float | None = Field(None, gt=0)
    """A job's time limit. By default, three times what it should need, and half an hour more."""


class ClusterSettings(Resources):
    """Where the tasks run. Every worker must see the run folder and the inputs at the same path."""

    kind: Literal["auto", "threads", "processes", "slurm", "pbs"] = "auto"
    """`auto` keeps to this machine: one process, or one a core when that would be faster."""
    address: Line | None = None
    """Of a dask scheduler that is running already, such as tcp://login1:8786."""
    stages: dict[TaskStage, Resources] = {}
    """Other resources for some stages, under `spatfall submit`."""
    queue: Line | None = None
    """Slurm's partition, or PBS's queue."""
    account: Line | None = None
    directives: list[Line] = []
    """The site's own, such as --qos=short."""
    skip_directives: list[Line] = []
    """Those of ours that the site rejects, by their start, such as --mem."""
    setup: list[str] = []
    """Shell lines that each job runs first, such as `module load python`."""
    interface: Line | None = None
    """The network on which dask's workers reach this machine, such as ib0."""

    @property
    def has_queue(self) -> bool:
        return self.kind in ("slurm", "pbs")

    def resources(self, stage: str) -> Resources:
        given = {name: each.model_dump(exclude_unset=True) for name, each in self.stages.items()}
        usual = self.model_dump(include=set(Resources.model_fields))
        return Resources(
            **usual | next((each for name, each in given.items() if name == stage), {})
        )

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        self.forbid(["kind"] if self.address else [], "beside address")
        if not self.has_queue:
            of_queues = [
                name for name in type(self).model_fields if name not in ("kind", "address")
            ]
            self.forbid(of_queues, "unless kind is slurm or pbs")
        return self
