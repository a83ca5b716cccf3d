"""The summary of a study file."""

import re
from pathlib import Path

from spatfall.core.errors import listing
from spatfall.formats.text.reading import read_start
from spatfall.pipeline.inspection.summary import Summary

_STAGE_KEYS = re.compile(r"^(hydro|particles|population) *:", re.MULTILINE | re.IGNORECASE)


def is_study(path: Path) -> bool:
    """Tell whether a file starts like a study, with a key for one of the stages."""
    return bool(_STAGE_KEYS.search(read_start(path)))


def summarise_study(path: Path) -> Summary:
    """Check a study's keys, and summarise its period, sections and input files."""
    from spatfall.pipeline.study.file import StudyFile
    from spatfall.pipeline.study.keys import flattened

    study = StudyFile(path).study
    sections = [
        name for name in ("hydro", "reefs", "particles", "population") if getattr(study, name)
    ]
    files = {value.name: None for _, value in flattened("", study) if isinstance(value, Path)}
    summary = Summary("study", "YAML")
    if study.start and study.end:
        summary.start, summary.end = study.start.isoformat(), study.end.isoformat()
    summary.contents = {"sections": listing(sections), "inputs": listing(files) or "none"}
    summary.notes.append("Its keys are valid. `spatfall check` reads its inputs too.")
    return summary
