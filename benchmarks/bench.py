"""Print every speed figure, or those of the cases named. Run it with nothing else running."""

import sys

from validation import print_figures

NEEDS_DATA = {
    "solver": False,
    "cholesky": False,
    "memory": False,
    "tracker": False,
    "tables": False,
    "msy": False,
    "quota": False,
    "portal": False,
    "scenarios": False,
    "design": False,
    "scale": False,
    "many_reefs": False,
    "default_step": True,
}

if __name__ == "__main__":
    sys.exit(print_figures("speed", NEEDS_DATA, sys.argv[1:]))
