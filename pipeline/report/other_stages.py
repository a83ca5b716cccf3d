"""A plain section for any stage that has none of its own, so a new stage needs no edit here."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from spatfall.pipeline.report.downloads import Downloads
from spatfall.pipeline.report.formatting import MINUS
from spatfall.pipeline.report.results import StudyResults

_SHOWN_ELSEWHERE = frozenset(
    {
        "hydro",
        "observations",
        "particles",
        "fit",
        "population",
        "uncertainty",
        "design",
        "sensitivity",
        "experiment",
    }
)
"""The stages with sections written for them. Add one only when it has such a section."""


class StageSection(NamedTuple):
    """What the manifest records of one stage, ready for templates/other_stage.html."""

    name: str
    title: str
    warnings: list[str]
    findings: list[str]
    notes: list[str]
    """The notes that are not also warnings."""
    budget_rows: list[tuple[str, str]]
    """The label and the formatted value of each term of each budget."""
    files: list[str]
    """The names of its CSV files among the downloads."""


def other_stage_sections(results: StudyResults, downloads: Downloads) -> list[StageSection]:
    """Prepare a section for each stage that is not shown elsewhere, and offer its CSV files."""
    sections = []
    for name, record in results.records.items():
        if name in _SHOWN_ELSEWHERE:
            continue
        files = [output for output in record["outputs"] if output in results.tables.paths]
        for file in files:
            downloads.texts[file] = results.tables.paths[file].read_bytes().decode()
        section = StageSection(
            name=name,
            title=name.replace("_", " ").capitalize(),
            warnings=record["warnings"],
            findings=record["findings"],
            notes=[note for note in record["notes"] if note not in record["warnings"]],
            budget_rows=list(_budget_rows(record["budgets"])),
            files=files,
        )
        sections.append(section)
    return sections


def _budget_rows(budgets: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in budgets.items():
        label = prefix + key.replace("_", " ")
        if isinstance(value, Mapping):
            yield from _budget_rows(value, f"{label}: ")
        elif isinstance(value, int | float):
            # Six figures, since a budget's small error is the point of it.
            digits = f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"
            yield label, digits.replace("-", MINUS)
        else:
            yield label, str(value)
