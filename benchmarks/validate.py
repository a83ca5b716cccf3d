"""Prints every validation figure, or those of the cases named. Exits 1 if one is out of bounds."""

import sys

from validation import print_figures

NEEDS_DATA = {
    "theory": False,
    "open_boundary": False,
    "larval_theory": False,
    "simulated_surveys": False,
    "noaa_tide": True,
    "shinnecock": True,
    "pamlico": True,
    "oceantracker": True,
    "chesapeake_tide": True,
    "chesapeake": True,
    "delaware": True,
    "maryland": True,
    "florida_and_carolina": True,
}

if __name__ == "__main__":
    sys.exit(print_figures("validation", NEEDS_DATA, sys.argv[1:]))
