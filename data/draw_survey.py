"""Draw the synthetic survey behind `spatfall quota --demo`. Every figure here is made up."""

from pathlib import Path

import numpy as np

from spatfall.core.atomic import write_text

# Acres, the gear in m², oysters a m², their mean length in mm, and shell and limestone in g/m².
STATIONS = {
    "Demo Ridge": (320, 1.0, 34, 62, 5200, 0),
    "Demo Flats": (540, 1.0, 15, 52, 4100, 0),
    "Demo Plant": (45, 0.25, 70, 38, 1500, 6000),
    "Demo Hollow": (210, 1.0, 2, 70, 4800, 0),
}


def survey_rows(rng: np.random.Generator) -> list[str]:
    """Draw six patchy quadrats at each station, as CSV lines with one for each size class."""
    lines = []
    for station, (acres, gear_m2, density, mean_mm, *cultch_g_m2) in STATIONS.items():
        for replicate in "ABCDEF":
            oysters = rng.poisson(density * gear_m2 * rng.gamma(12, 1 / 12))
            lengths = np.minimum(rng.gamma(7, mean_mm / 7, oysters), 150) // 5 * 5 + 2
            tally = dict(zip(*np.unique(lengths, return_counts=True), strict=True))
            masses = [f"{each * gear_m2 * rng.gamma(20, 1 / 20):.0f}" for each in cultch_g_m2]
            if (station, replicate) == ("Demo Flats", "F"):
                masses = ["", "0"]  # its shell was not weighed
            for length, count in (tally or {2: 0}).items():
                cells = [station, acres, replicate, f"{gear_m2:g}", f"{length:g}", count, *masses]
                lines.append(",".join(map(str, cells)))
    return lines


if __name__ == "__main__":
    heading = [
        "# SYNTHETIC: made up by data/draw_survey.py. These stations do not exist.",
        "station,area_acres,replicate,gear_m2,length_mm,count,cultch_shell_g,cultch_limestone_g",
    ]
    path = Path(__file__).parent / "quota" / "synthetic-survey.csv"
    write_text(path, "\n".join([*heading, *survey_rows(np.random.default_rng(1)), ""]))
