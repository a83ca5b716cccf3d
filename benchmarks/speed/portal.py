"""The portal on SQLite, over HTTP: a run of 100 surveys, its page, and 20 people at once."""

import shutil
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from speed.portal_load import invited, load_test
from speed.portal_site import PASSWORD, Page, Visitor, serving
from speed.quota import QUADRATS, STATIONS, write_survey
from validation import Figure

PEOPLE, ROUNDS, TRIES = 20, 3, 5


def timed(request: Callable[[], Page], expected: str, tries: int = TRIES) -> tuple[float, Page]:
    """Return the median seconds that a request takes, and its last page."""
    taken = []
    for _ in range(tries):
        start = time.perf_counter()
        page = request()
        taken.append(time.perf_counter() - start)
        if page.status != 200 or expected not in page.text:
            raise RuntimeError(f"{page.url} answered {page.status}, without '{expected}'")
    return float(np.median(taken)), page


def in_chromium(program: str, address: str, url: str) -> float:
    """Return the median seconds that Chromium takes to load a run's page."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=program).new_page()
        tab.goto(address)
        tab.get_by_label("Username").fill("manager")
        tab.get_by_label("Password").fill(PASSWORD)
        tab.get_by_role("button", name="Sign in").click()
        taken = []
        for _ in range(TRIES):
            start = time.perf_counter()
            tab.goto(url)
            tab.locator("#sack").wait_for()
            taken.append(time.perf_counter() - start)
    return float(np.median(taken))


def figures(out: Path) -> list[Figure]:
    """Time an import, a solve and the run's page, and then run the load test."""
    write_survey(path := out / "survey.csv")
    with TemporaryDirectory() as folder, serving(Path(folder)) as site:
        manager = Visitor(site)
        manager.accept(site.first_link(), username="manager")
        manager.send(manager.get("/regions/new"), name="Made up")
        preview = manager.send(manager.upload(path, region=1), year=2024)
        importing, _ = timed(lambda: manager.send(preview, action="import"), "Imported 100", 1)
        setup = manager.get("/setups/new?assessment=1")
        server = psutil.Process(site.process.pid)
        before = sum(server.cpu_times()[:2])
        solving, run = timed(lambda: manager.send(setup, action="solve"), "90% interval")
        working = (sum(server.cpu_times()[:2]) - before) / TRIES
        showing, _ = timed(lambda: manager.get(run.url), "90% interval")
        most = "&".join(f"with={key}" for key in range(2, STATIONS + 1))
        narrowing, _ = timed(lambda: manager.get(f"{run.url}?{most}"), "Switched out")
        found = [
            Figure(f"Importing {STATIONS} surveys of {QUADRATS} quadrats", importing, "s"),
            Figure("Solving them, saving the run and sending its page", solving, "s", 1),
            Figure("The server's CPU time for that", working, "s"),
            Figure("The saved run's page", showing, "s", 1),
            Figure("That page with a station switched out", narrowing, "s", 1),
        ]
        if chromium := shutil.which("chromium"):
            drawing = in_chromium(chromium, site.address, run.url)
            found.append(Figure("The saved run's page, loaded in Chromium", drawing, "s", 1))
        else:
            print("  skipped: the page in a browser, as chromium is not installed")
        ten = {f"use_{key}": None for key in range(11, STATIONS + 1)}
        outcome = load_test(invited(site, manager, PEOPLE), ROUNDS, ten)
    requests, conflicts = len(outcome.seconds), outcome.conflicts
    return [
        *found,
        Figure(f"{PEOPLE} people at once: errors in {requests} requests", outcome.errors, "", 0),
        Figure(f"Lost, of {outcome.writes} writes with {conflicts} conflicts", outcome.lost, "", 0),
        Figure("Their median wait", float(np.median(outcome.seconds)), "s"),
        Figure("Their longest wait", max(outcome.seconds), "s"),
    ]
