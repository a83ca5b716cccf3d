"""The search for four sanctuaries on the example, against the paper's two mixed plans."""

import json
from pathlib import Path

import pandas as pd

from spatfall.pipeline.runner import Runner
from spatfall.pipeline.study.file import StudyFile
from validation import ROOT, Figure

_AIMS = {
    "final_market_bushels": "stock",
    "total_harvest_bushels": "harvest",
    "shell_change_kg": "shell",
}


def figures(out: Path) -> list[Figure]:
    """Time the search, and compare its best plans with the paper's."""
    study = StudyFile(ROOT / "configs/example.yaml", ["design.budget.reefs=4"]).study
    Runner(study, out).run(until="particles")
    Runner(study, out).run(only="design", force=True)
    seconds = json.loads((out / "manifest.json").read_text())["stages"]["design"]["seconds"]
    plans = pd.read_csv(out / "design/plans.csv", index_col="plan")
    found = plans.query("kind == 'found'")[list(_AIMS)]
    ratios = (found / plans.loc[["SRRH", "SURH"], list(_AIMS)].max()).rename(columns=_AIMS)
    all_round = ratios.loc[ratios.min(axis=1).idxmax()]
    return [
        Figure("The search and its fresh scores, on two cores", seconds, "s", 300),
        *(
            Figure(f"The best {aim}, over the better of SRRH and SURH", ratio, at_least=1)
            for aim, ratio in ratios.max().items()
        ),
        *(
            Figure(f"The plan nearest to beating them in all: {aim}", all_round[aim])
            for aim in ratios
        ),
    ]
