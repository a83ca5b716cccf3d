"""What Slurm and PBS each want said, and how to ask them."""

import math
import re
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import Protocol

from spatfall.core.errors import InputError, RunError
from spatfall.pipeline.study.sections.cluster import ClusterSettings, Resources

THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_OURS = ".spatfall-jobs"


class Queue(Protocol):
    mark: str
    """That begins a directive's line."""
    part: str
    """The shell's word for a job's place in its array."""
    command: str
    withdraw: str

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]: ...

    def logging_to(self, folder: Path) -> list[str]:
        """The directives of a job that is submitted from elsewhere."""

    def submission(self, script: str, after: str | None) -> list[str]:
        """The command, which prints the job's id."""

    def active(self, ids: Iterable[str]) -> set[str]:
        """Those that wait or run."""


class Slurm:
    mark, part, command, withdraw = "#SBATCH", "$SLURM_ARRAY_TASK_ID", "sbatch", "scancel"

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]:
        return [
            f"--job-name=spatfall-{name}",
            f"--output={name}-{'%A_%a' if parts > 1 else '%j'}.log",
            *[f"--array=1-{parts}"] * (parts > 1),
            f"--cpus-per-task={asked.cores}",
            f"--mem={memory_mb(asked)}M",
            f"--time={clock(asked.hours or 1)}",
            *[f"--partition={settings.queue}"] * bool(settings.queue),
            *[f"--account={settings.account}"] * bool(settings.account),
        ]

    def logging_to(self, folder: Path) -> list[str]:
        return [f'--output="{str(folder).replace("%", "%%")}/worker-%j.log"']

    def submission(self, script: str, after: str | None) -> list[str]:
        waits = [f"--dependency=afterok:{after}", "--kill-on-invalid-dep=yes"] if after else []
        return [self.command, "--parsable", *waits, script]

    def active(self, ids: Iterable[str]) -> set[str]:
        return set(ids) & set(ask(["squeue", "--noheader", "--me", "--format=%F"]).split())


class Pbs:
    """PBS Professional and OpenPBS."""

    mark, part, command, withdraw = "#PBS", "$PBS_ARRAY_INDEX", "qsub", "qdel"

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]:
        return [
            f"-N spatfall-{name}",
            "-j oe",
            "-V",
            *[f"-J 1-{parts}"] * (parts > 1),
            f"-l select=1:ncpus={asked.cores}:mem={memory_mb(asked)}mb",
            f"-l walltime={clock(asked.hours or 1)}",
            *[f"-q {settings.queue}"] * bool(settings.queue),
            *[f"-A {settings.account}"] * bool(settings.account),
        ]

    def logging_to(self, folder: Path) -> list[str]:
        return ["-j oe", f'-o "{folder}/"']

    def submission(self, script: str, after: str | None) -> list[str]:
        return [self.command, *(["-W", f"depend=afterok:{after}"] if after else []), script]

    def active(self, ids: Iterable[str]) -> set[str]:
        listed = re.findall(r"^\d+", ask(["qstat"]), re.MULTILINE)
        return {each for each in ids if re.split(r"\D", each)[0] in listed}


def of(settings: ClusterSettings, must_be_here: bool = True) -> Queue:
    if not settings.has_queue:
        raise InputError("this names no queue", "Set it to slurm or pbs.", key="cluster.kind")
    queue: Queue = Slurm() if settings.kind == "slurm" else Pbs()
    if must_be_here and not shutil.which(queue.command):
        remedy = "Run this on the cluster's login node."
        raise InputError(f"there is no {queue.command} here", remedy, key="cluster.kind")
    return queue


def jobs_folder(run_folder: Path) -> Path:
    """For scripts and logs."""
    folder = run_folder.resolve() / "jobs"
    if folder.exists() and not (folder / _OURS).exists():
        remedy = "Move it away, or choose another --out."
        raise InputError("this is in the way, and no spatfall run made it", remedy, folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _OURS).touch()
    return folder


def ask(command: list[str], folder: Path | None = None) -> str:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode and command[0] in (Slurm.command, Pbs.command):
        raise refused(done.stderr)
    if done.returncode:
        raise RunError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout.strip()


def refused(complaint: str) -> InputError:
    remedy = "Ask for other resources, or drop a directive with cluster.skip_directives."
    return InputError(
        f"the queue refused a job ({' '.join(complaint.split())})", remedy, key="cluster"
    )


def memory_mb(asked: Resources) -> int:
    return math.ceil(1024 * (asked.memory_gb or 2 + 2 * asked.cores))


def clock(hours: float) -> str:
    minutes, seconds = divmod(math.ceil(round(3600 * hours, 3)), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
