"""A study of one reef with surveys and a fit."""

from spatfall.pipeline.study.file import StudyFile

STUDY = """\
name: surveyed
surveys: {file: surveys.csv}
fit: {}
population:
  model: lengths
  reef_areas_m2: {A: 10000}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: 20}
  scenarios: {closed: {}}
"""


def surveyed_study(folder, surveys):
    (folder / "matrix.csv").write_text("source,destination,probability\nA,A,0.3\n")
    (folder / "surveys.csv").write_text(surveys)
    (folder / "study.yaml").write_text(STUDY)
    return StudyFile(folder / "study.yaml").study
