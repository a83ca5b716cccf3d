"""The input files and the settings that produced a run."""

from typing import Any

import pandas as pd

from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.results import StudyResults


def provenance_section(results: StudyResults, downloads: Downloads) -> dict[str, Any]:
    """List every input file and setting once, however many stages share it."""
    records = results.records.values()
    inputs = {key: each for record in records for key, each in record["inputs"].items()}
    settings = {key: str(each) for record in records for key, each in record["settings"].items()}
    keys_by_file: dict[tuple[str, str], list[str]] = {}
    for key, each in inputs.items():
        keys_by_file.setdefault((each["file"], each["sha256"]), []).append(key)
    rows = [(key, f"{each['file']} (SHA-256 {each['sha256']})") for key, each in inputs.items()]
    rows += settings.items()
    downloads.add_table("settings", pd.DataFrame(rows, columns=["setting", "value"]))
    return {"files": keys_by_file, "settings": settings}
