"""Every release tracked, in batches that can run side by side, and every larva's fate counted."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.tasks import Progress, TaskMap, one_by_one, unwatched
from spatfall.core.times import DAY_S
from spatfall.hydro.flow import Flow
from spatfall.particles.tracker import larva
from spatfall.particles.tracking import Tracker

OUTCOMES = {
    "settled": "settled on a reef",
    "hard_bottom": "settled on other hard bottom",
    "exported": "left for the sea",
    "stranded": "were stranded",
    "died": "died on the way",
    "expired": "died unsettled",
}
EVENTS = {
    "competent": "were competent at their end",
    "shore": "met the shore",
    "dry": "were left dry",
    "open_boundary": "met an open boundary",
}
SETTLER = np.dtype([("source", "i4"), ("bottom", "i4"), ("distance_m", "f4"), ("age_days", "f4")])

# Each batch reads the currents for itself, so a small one would spend its time on that.
_BATCH_SIZES, _ENOUGH_BATCHES = (12_500, 50_000), 8
_REPORT_EVERY_S = DAY_S / 4


class Batch(NamedTuple):
    """Some of one release's larvae, which are numbered reef by reef."""

    release_s: float
    numbers: range


class Census(NamedTuple):
    """Of a batch, a release or a year."""

    fates: Ints
    """(source, outcome)."""
    events: Ints
    """(source, event)."""
    settlers: np.ndarray
    """A SETTLER for each."""
    passed_faces: Ints
    passage: Ints
    """In those faces, in the tracker's counts."""


def take_census(
    tracker: Tracker,
    flow: Flow,
    release_times: Sequence[float],
    seed: int,
    map_tasks: TaskMap = one_by_one,
) -> list[Census]:
    """One for each release."""
    counted = map_tasks(partial(count_batch, tracker, flow, seed), batches(tracker, release_times))
    return by_release(counted, len(release_times))


def batches(tracker: Tracker, release_times: Sequence[float]) -> list[Batch]:
    """As many for each release."""
    total = tracker.settings.larvae_per_release * len(tracker.habitat.reefs.names)
    size = np.clip(total * len(release_times) / _ENOUGH_BATCHES, *_BATCH_SIZES)
    count = math.ceil(total / size)
    return [
        Batch(release_s, range(total * part // count, total * (part + 1) // count))
        for release_s in release_times
        for part in range(count)
    ]


def by_release(counted: Sequence[Census], releases: int) -> list[Census]:
    count = len(counted) // releases
    return [pooled(counted[first : first + count]) for first in range(0, len(counted), count)]


def pooled(parts: Sequence[Census]) -> Census:
    fates, events, settlers, passed_faces, passage = zip(*parts, strict=True)
    faces, places = np.unique(np.concatenate(passed_faces), return_inverse=True)
    totals = np.zeros(len(faces), np.int64)
    np.add.at(totals, places, np.concatenate(passage))
    return Census(np.sum(fates, 0), np.sum(events, 0), np.concatenate(settlers), faces, totals)


def count_batch(
    tracker: Tracker, flow: Flow, seed: int, batch: Batch, progress: Progress = unwatched
) -> Census:
    reef_count = len(tracker.habitat.reefs.names)
    numbers = np.arange(batch.numbers.start, batch.numbers.stop)
    sources, serials = np.divmod(numbers, tracker.settings.larvae_per_release)
    larvae = tracker.spawn(sources, serials, seed, batch.release_s)
    start_x, start_y = larvae["x"].copy(), larvae["y"].copy()
    passage = np.zeros(len(flow.mesh.faces), np.int64)
    for age_s in tracker.follow(flow, larvae, batch.release_s, passage, _REPORT_EVERY_S):
        progress(age_s / DAY_S / tracker.ages.longest)

    def by_source(flags: Floats) -> Ints:
        return np.column_stack([np.bincount(sources[each], minlength=reef_count) for each in flags])

    met = [larvae["met"] & bit > 0 for bit in (larva.MET_SHORE, larva.MET_DRY, larva.MET_SEA)]
    has_settled = larvae["state"] >= 0
    settlers = np.empty(has_settled.sum(), SETTLER)
    settlers["source"], settlers["bottom"] = sources[has_settled], larvae["state"][has_settled]
    settlers["distance_m"] = np.hypot(larvae["x"] - start_x, larvae["y"] - start_y)[has_settled]
    settlers["age_days"] = larvae["lived_s"][has_settled] / DAY_S
    return Census(
        by_source(outcomes(larvae["state"], reef_count) == np.arange(len(OUTCOMES))[:, None]),
        by_source(np.array([larvae["is_competent"], *met])),
        settlers,
        np.flatnonzero(passage),
        passage[passage > 0],
    )


def outcomes(states: Ints, reef_count: int) -> Ints:
    """Places in OUTCOMES; -1 for a larva that still swims."""
    lost = (states == each for each in (larva.EXPORTED, larva.STRANDED, larva.DIED, larva.EXPIRED))
    on_reef = (states >= 0) & (states < reef_count)
    return np.select([on_reef, states >= reef_count, *lost], list(range(len(OUTCOMES))), -1)
