"""A load test: many people on one portal at once, and then a count of the writes that survived."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from typing import NamedTuple

from speed.portal_site import Page, Site, Visitor, filled

SHARED_COUNT = "live_197"  # a class in which the made-up surveys have no oyster


class Outcome(NamedTuple):
    """The times of a load test's requests, and its counts of errors, writes and conflicts."""

    seconds: list[float]
    """The time that each request took."""
    errors: int
    writes: int
    lost: int
    conflicts: int


def invited(site: Site, manager: Visitor, people: int) -> list[Visitor]:
    """Add some people who are granted region 1, and return them signed in."""
    visitors = []
    for at in range(people):
        page = manager.send(manager.get("/people/new"), username=f"user{at}", regions=1)
        visitors.append(Visitor(site))
        visitors[-1].accept(re.search(r'value="(http[^"]+)"', page.text)[1])
    return visitors


def load_test(visitors: list[Visitor], rounds: int, setup: dict) -> Outcome:
    """Run the load test.

    In each round everyone adds a sheet to survey 1, adds one oyster to sheet 1, and solves.
    """
    seconds, statuses, start = [], [], Barrier(len(visitors))

    def timed(call, *given, **typed) -> Page:
        began = time.perf_counter()
        page = call(*given, **typed)
        seconds.append(time.perf_counter() - began)
        statuses.append(page.status)
        return page

    def work(at: int) -> list[str]:
        visitor, runs = visitors[at], []
        start.wait()
        for turn in range(rounds):
            blank = timed(visitor.get, "/surveys/1/sheets/new")
            timed(visitor.send, blank, name=f"crowd-{at}-{turn}", live_82=at + 1, grams_0=4000)
            while True:
                page = timed(visitor.get, "/sheets/1")
                if timed(visitor.send, page, **{SHARED_COUNT: _shared(page) + 1}).status != 409:
                    break
            page = timed(visitor.get, "/setups/new?assessment=1")
            runs.append(timed(visitor.send, page, **setup).url)
        return runs

    with ThreadPoolExecutor(len(visitors)) as threads:
        runs = [run for own in threads.map(work, range(len(visitors))) for run in own]
    reader, each = visitors[0], len(visitors) * rounds
    kept = len(set(re.findall(r"Replicate crowd-\d+-\d+", reader.get("/surveys/1").text)))
    kept += _shared(reader.get("/sheets/1")) + len({run for run in runs if "/runs/" in run})
    errors = sum(status not in (200, 409) for status in statuses)
    return Outcome(seconds, errors, 3 * each, abs(3 * each - kept), statuses.count(409))


def _shared(page: Page) -> int:
    return int(filled(page.text, {})[SHARED_COUNT][0] or 0)
