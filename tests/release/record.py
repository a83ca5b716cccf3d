"""Records a release: what users rely on in it, and a small file of each kind that it writes.

Copy the last release's `inputs` to tests/release/VERSION/inputs, and add what is new. Then, with
the Python in which that release is installed:

    PYTHONPATH=tests:benchmarks python -m release.record

Empty unreleased.txt afterwards. Never record a release again with later code.
"""

import shutil
import tarfile
import tempfile
from pathlib import Path

import spatfall
from release import interface, workload
from speed.portal_site import serving

_KEPT = ("out", "served", "killed", "portal", "backup.zip", "made-up-token.txt")
_TOO_LARGE = ("report.html", ".png")


def record(release, folder):
    """Run the workload in an empty folder, and write the release's pins and archive."""
    workload.run_commands(workload.copy_inputs(release, folder))
    workload.kill_a_run(folder)
    workload.fill_portal(folder)
    with serving(shutil.copytree(folder / "portal", folder / "scratch")) as site:
        workload.read_portal(site, folder)
    for topic, describe in interface.DESCRIPTIONS.items():
        description = describe(folder)
        refused = {name: facts for name, facts in description.items() if "refused" in facts}
        assert not refused, refused
        interface.write_pins(release, topic, description)
    _pack(folder, release / workload.ARCHIVE)


def _pack(folder, path):
    """Archive what was written, as if it had been moved here from a folder called /study."""
    written = [file for file in folder.rglob("*") if file.relative_to(folder).parts[0] in _KEPT]
    with tarfile.open(path, "w:xz") as archive:
        for file in sorted(written):
            if not file.is_file() or file.name.endswith(_TOO_LARGE):
                continue
            if file.suffix == ".json":
                file.write_text(file.read_text("utf-8").replace(str(folder), "/study"), "utf-8")
            assert bytes(folder) not in file.read_bytes(), file
            entry = tarfile.TarInfo(file.relative_to(folder).as_posix())
            entry.size = file.stat().st_size
            with file.open("rb") as content:
                archive.addfile(entry, content)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        record(Path(__file__).resolve().parent / spatfall.__version__, Path(scratch).resolve())
