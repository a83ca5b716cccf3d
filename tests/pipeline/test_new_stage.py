"""The stage that docs/development.md adds is two new files and one entry in the study."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd

from spatfall.core.sources import source_of
from validation import ROOT

STUDY = """\
name: new
uncertainty: false
tally: {year: 0}
experiment: {variants: {longer: {population.years: 2}}}
population:
  years: 1
  replicates: 2
  reef_areas_m2: {A: 1000}
  stock: {low_relief_per_m2: 50, age_shares: [1], lengths_mm: [50]}
  agents: {oysters_per_agent: 100}
  connectivity: matrix.csv
  water: {salinity: 15, temperature: 20}
  scenarios: {closed: {}}
"""
IMPORT = "from spatfall.pipeline.study.sections.tally import TallySettings\n"


def test_the_manuals_stage_runs_and_is_reported(tmp_path):
    package = tmp_path / "spatfall"
    package.mkdir()
    shutil.copy(source_of("spatfall"), package)
    for name in ("core", "formats", "hydro", "particles", "population", "portal"):
        (package / name).symlink_to(ROOT / name, target_is_directory=True)
    shutil.copytree(ROOT / "pipeline", package / "pipeline")
    manual = (ROOT / "docs/development.md").read_text("utf-8")
    files = dict(re.findall(r"```py\n# (pipeline/\S+\.py).*?\n(.*?)```", manual, re.DOTALL))
    entry, study = files.pop("pipeline/study/study.py"), package / "pipeline/study/study.py"
    for name, code in files.items():
        (package / name).write_text(code)
    code = study.read_text("utf-8").replace("    cluster: ", f"    {entry}    cluster: ")
    study.write_text(IMPORT + code, "utf-8")

    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "matrix.csv").write_text("source,destination,probability\nA,A,0.3\n")
    command = [sys.executable, "-m", "spatfall.pipeline.cli", "run", "study.yaml", "--workers=1"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    out = tmp_path / "runs/new"
    assert pd.read_csv(out / "tally/stock.csv")["stock"].tolist() == [50_000]
    assert "The best plan has 50,000 oysters." in (out / "report.html").read_text("utf-8")
    assert not (out / "variants/longer/tally").exists()
