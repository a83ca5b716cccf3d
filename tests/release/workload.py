"""Uses spatfall as a user would, so that it writes one of every kind of file.

It drives the command line and the portal's pages alone, so it runs against any release.
"""

import io
import json
import re
import shlex
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import chdir, closing, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock
from urllib.request import ProxyHandler, Request, build_opener

from spatfall.pipeline.cli import main
from speed.portal_site import PASSWORD, SPATFALL, Visitor, environment, serving

RELEASES = sorted(pins.parent for pins in Path(__file__).parent.glob("*/pins"))
"""A folder for each release, with its `inputs`, its `pins` and the files that it wrote."""
ARCHIVE = "written.tar.xz"

# With a fast clock the solver saves a checkpoint at every chance. The run dies after the second.
_KILLED_RUN = """
import os, sys, time
from spatfall.pipeline.cli import main

clock, saved = time.monotonic, []
time.monotonic = lambda: 1e6 * clock()

def die_after_two_checkpoints(event, arguments):
    if event == "os.rename":
        if len(saved) == 2:
            os._exit(9)
        if str(arguments[1]).endswith("checkpoint.npz"):
            saved.append(arguments[1])

sys.addaudithook(die_after_two_checkpoints)
main()
"""


def command(*arguments):
    """Run `spatfall` in this process, and return its exit status, output and errors."""
    out, errors, status = io.StringIO(), io.StringIO(), 0
    argv = ["spatfall", *map(str, arguments)]
    with mock.patch.object(sys, "argv", argv), redirect_stdout(out), redirect_stderr(errors):
        try:
            main()
        except SystemExit as ended:
            status = ended.code or 0
    return status, out.getvalue(), errors.getvalue()


def portal_command(*arguments):
    """Run `spatfall portal` in a process of its own, since Django can be set up only once."""
    given = [*SPATFALL, "portal", *map(str, arguments)]
    return subprocess.run(given, env=environment(), capture_output=True, text=True)


def listed_lines(path):
    """The lines of a file that are neither blank nor comments."""
    return [line for line in path.read_text("utf-8").splitlines() if line and line[0] != "#"]


def copy_inputs(release, folder):
    shutil.copytree(release / "inputs", folder, dirs_exist_ok=True)
    return folder


def unpack(release, folder):
    """Fill a folder with a release's inputs and all that it wrote from them."""
    with tarfile.open(release / ARCHIVE) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(copy_inputs(release, folder))
    return folder


def run_commands(folder):
    """Run each line of `commands.txt`. The results go to `out`."""
    with chdir(folder):
        for line in listed_lines(folder / "commands.txt"):
            words, _, kept_in = line.partition(" > ")
            status, out, errors = command(*shlex.split(words))
            assert status == 0, f"spatfall {line}\n{errors}"
            if kept_in:
                Path(kept_in).write_text(out, "utf-8")


def kill_a_run(folder):
    """Leave the run folder `killed`, whose water stopped at a checkpoint."""
    arguments = ["run", "flume.yaml", "--out", "killed", "--workers", "1", "--until", "hydro"]
    subprocess.run([sys.executable, "-P", "-c", _KILLED_RUN, *arguments], cwd=folder)
    assert list(folder.glob("killed/**/checkpoint.npz"))


def fill_portal(folder):
    """Make the folder `portal`, with a record of every kind, and its backup."""
    data = folder / "portal"
    with serving(data) as site:
        manager = Visitor(site)
        manager.accept(site.first_link(), username="manager")

        def send(path, **typed):
            page = manager.send(manager.get(path) if isinstance(path, str) else path, **typed)
            assert page.status == 200, page.text
            return page

        send("/regions/new", name="Bay")
        send(manager.upload(folder / "survey.csv", region=1), action="import")
        send("/people/new", username="biologist", regions=1)
        send("/sheets/1", comments="Made up.", top_salinity=14, mud_crabs=2)
        send("/profiles/1/copy", name="Own growth")
        send("/setups/new?assessment=1", action="solve")
        send("/stations/new", region=1, name="Mistake")
        send("/delete/station/3")
        token = re.search(r'readonly value="(.+?)"', send("/account", name="Tests").text)[1]
    (folder / "made-up-token.txt").write_text(token)
    assert portal_command("backup", folder / "backup.zip", "--data", data).returncode == 0
    with closing(sqlite3.connect(data / "portal.sqlite3", isolation_level=None)) as database:
        database.execute("DELETE FROM django_session")
        database.execute("VACUUM")
    (data / "secret-key").unlink()


def signed_in(site):
    manager = Visitor(site)
    manager.send(manager.get("/sign-in"), username="manager", password=PASSWORD)
    return manager


def ask_api(site, folder, line):
    """Send one line of `requests.txt` with the stored token, and return the status and JSON."""
    method, path, *body = line.split(" ", 2)
    headers = {"Authorization": f"Bearer {(folder / 'made-up-token.txt').read_text()}"}
    data = body[0].encode() if body else None
    request = Request(site.address + path, data, headers, method=method)
    try:
        response = build_opener(ProxyHandler({})).open(request, timeout=120)
    except OSError as refusal:
        response = refusal
    with response:
        return {"status": response.status, "body": json.load(response)}


def read_portal(site, folder):
    """Write a portal's exports, and its answers to `requests.txt`, into the folder `served`."""
    served, manager = folder / "served", signed_in(site)
    served.mkdir(exist_ok=True)
    downloads = {
        "everything.xlsx": "/export/everything.xlsx",
        "surveys.csv": "/export/surveys.csv?region=1",
        "run.xlsx": "/runs/1.xlsx",
        "run.json": "/runs/1.json",
    }
    for name, path in downloads.items():
        with manager.opener.open(site.address + path) as response:
            (served / name).write_bytes(response.read())
    answers = {line: ask_api(site, folder, line) for line in listed_lines(folder / "requests.txt")}
    (served / "api.json").write_text(json.dumps(answers))
