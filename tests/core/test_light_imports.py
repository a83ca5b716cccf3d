"""The modules that the command line needs at its start load no numerical library."""

import subprocess
import sys

LIGHT = [
    "core.errors",
    "core.food",
    "core.times",
    "core.settings.versioned",
    "core.settings.yaml_tree",
    "formats.settings",
    "formats.text.compression",
]
HEAVY = {"numpy", "pandas", "numba", "xarray", "openpyxl"}


def test_settings_times_and_errors_import_no_numerical_library():
    code = "".join(f"import spatfall.{name}\n" for name in LIGHT)
    code += "import sys; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "spatfall.core.times" in loaded
    assert not HEAVY & loaded
