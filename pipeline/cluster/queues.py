"""Slurm and PBS: the directives of their jobs, and their commands."""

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
_MARKER = ".spatfall-jobs"


class Queue(Protocol):
    """A batch system: the words of its scripts, and its commands."""

    directive_prefix: str
    array_index: str
    """The shell variable that holds a job's place in its array."""
    submit_command: str
    cancel_command: str

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]:
        """Return the directives of a job, which is an array if it has several parts."""

    def log_directives(self, folder: Path) -> list[str]:
        """Return the directives that put a dask worker's log in that folder."""

    def submission(self, script: str, after: str | None) -> list[str]:
        """Return the command that submits a script and prints the job's id."""

    def active(self, ids: Iterable[str]) -> set[str]:
        """Return those of the jobs that are waiting or running."""


class Slurm:
    """The Slurm workload manager."""

    directive_prefix, array_index = "#SBATCH", "$SLURM_ARRAY_TASK_ID"
    submit_command, cancel_command = "sbatch", "scancel"

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]:
        """Return the options of sbatch for a job or an array."""
        return [
            f"--job-name=spatfall-{name}",
            f"--output={name}-{'%A_%a' if parts > 1 else '%j'}.log",
            *([f"--array=1-{parts}"] if parts > 1 else []),
            f"--cpus-per-task={asked.cores}",
            f"--mem={memory_mb(asked)}M",
            f"--time={walltime(asked.hours or 1)}",
            *([f"--partition={settings.queue}"] if settings.queue else []),
            *([f"--account={settings.account}"] if settings.account else []),
        ]

    def log_directives(self, folder: Path) -> list[str]:
        """Return the options that put a worker's log in that folder."""
        return [f'--output="{str(folder).replace("%", "%%")}/worker-%j.log"']

    def submission(self, script: str, after: str | None) -> list[str]:
        """Return the sbatch command, for a job that starts once `after` has succeeded."""
        waits = [f"--dependency=afterok:{after}", "--kill-on-invalid-dep=yes"] if after else []
        return [self.submit_command, "--parsable", *waits, script]

    def active(self, ids: Iterable[str]) -> set[str]:
        """Return those of the jobs that are waiting or running."""
        return set(ids) & set(run_command(["squeue", "--noheader", "--me", "--format=%F"]).split())


class Pbs:
    """PBS Professional and OpenPBS."""

    directive_prefix, array_index = "#PBS", "$PBS_ARRAY_INDEX"
    submit_command, cancel_command = "qsub", "qdel"

    def directives(
        self, name: str, parts: int, asked: Resources, settings: ClusterSettings
    ) -> list[str]:
        """Return the options of qsub for a job or an array."""
        return [
            f"-N spatfall-{name}",
            "-j oe",
            "-V",
            *([f"-J 1-{parts}"] if parts > 1 else []),
            f"-l select=1:ncpus={asked.cores}:mem={memory_mb(asked)}mb",
            f"-l walltime={walltime(asked.hours or 1)}",
            *([f"-q {settings.queue}"] if settings.queue else []),
            *([f"-A {settings.account}"] if settings.account else []),
        ]

    def log_directives(self, folder: Path) -> list[str]:
        """Return the options that put a worker's log in that folder."""
        return ["-j oe", f'-o "{folder}/"']

    def submission(self, script: str, after: str | None) -> list[str]:
        """Return the qsub command, for a job that starts once `after` has succeeded."""
        return [self.submit_command, *(["-W", f"depend=afterok:{after}"] if after else []), script]

    def active(self, ids: Iterable[str]) -> set[str]:
        """Return those of the jobs that are waiting or running."""
        listed = re.findall(r"^\d+", run_command(["qstat"]), re.MULTILINE)
        return {each for each in ids if re.split(r"\D", each)[0] in listed}


def queue_for(settings: ClusterSettings, must_be_here: bool = True) -> Queue:
    """Return the batch system that the `cluster` section names."""
    if not settings.has_queue:
        raise InputError("this names no queue", "Set it to slurm or pbs.", key="cluster.kind")
    queue: Queue = Slurm() if settings.kind == "slurm" else Pbs()
    if must_be_here and not shutil.which(queue.submit_command):
        remedy = "Run this on the cluster's login node."
        raise InputError(f"there is no {queue.submit_command} here", remedy, key="cluster.kind")
    return queue


def jobs_folder(run_folder: Path) -> Path:
    """Return the run's folder of job scripts and logs, making it if need be."""
    folder = run_folder.resolve() / "jobs"
    if folder.exists() and not (folder / _MARKER).exists():
        remedy = "Move it away, or choose another --out."
        raise InputError("this is in the way, and no spatfall run made it", remedy, folder)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / _MARKER).touch()
    return folder


def run_command(command: list[str], folder: Path | None = None) -> str:
    """Run one of the queue's commands, and return what it prints."""
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode and command[0] in (Slurm.submit_command, Pbs.submit_command):
        raise job_refused(done.stderr)
    if done.returncode:
        raise RunError(f"{command[0]} failed: {done.stderr.strip()}")
    return done.stdout.strip()


def job_refused(complaint: str) -> InputError:
    """Return the error for a job that the queue would not take."""
    remedy = "Ask for other resources, or drop a directive with cluster.skip_directives."
    return InputError(
        f"the queue refused a job ({' '.join(complaint.split())})", remedy, key="cluster"
    )


def memory_mb(asked: Resources) -> int:
    """Return the memory to ask for each job, in MiB."""
    return math.ceil(1024 * (asked.memory_gb or 2 + 2 * asked.cores))


def walltime(hours: float) -> str:
    """Return a time limit as HH:MM:SS."""
    minutes, seconds = divmod(math.ceil(round(3600 * hours, 3)), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
