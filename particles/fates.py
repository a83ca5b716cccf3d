"""Tracks every release, in batches that can run side by side, and counts every larva's fate."""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from spatfall.core.arrays import Floats, Ints
from spatfall.core.tasks import Progress, TaskMap, ignore_progress, serial_map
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
"""The fates that a larva can meet, with the words for each in a message."""
EVENTS = {
    "competent": "were competent at their end",
    "shore": "met the shore",
    "dry": "were left dry",
    "open_boundary": "met an open boundary",
}
"""What is also counted of larvae, whatever their fate."""
SETTLER = np.dtype([("source", "i4"), ("bottom", "i4"), ("distance_m", "f4"), ("age_days", "f4")])
"""The record of a larva that settled. Bottoms are the reefs, and then any other hard bottom."""

# Each batch reads the currents for itself, so a small one would spend its time on that.
_BATCH_SIZES, _TARGET_BATCH_COUNT = (12_500, 50_000), 8
_REPORT_EVERY_S = DAY_S / 4


class Batch(NamedTuple):
    """A range of one release's larvae, which are numbered reef by reef."""

    release_s: float
    numbers: range


class FateCounts(NamedTuple):
    """What became of the larvae of a batch, a release or a year."""

    fates: Ints
    """The larvae that met each of OUTCOMES, as (source, outcome)."""
    events: Ints
    """The larvae that met each of EVENTS, as (source, event)."""
    settlers: np.ndarray
    """A SETTLER record for each larva that settled."""
    passed_faces: Ints
    """The faces through which larvae passed while able to settle."""
    passage: Ints
    """The time that they spent in those faces, in units of `Tracker.counts_per_second`."""


def count_fates(
    tracker: Tracker,
    flow: Flow,
    release_times: Sequence[float],
    seed: int,
    map_tasks: TaskMap = serial_map,
) -> list[FateCounts]:
    """Track all the larvae, and return the counts of each release."""
    by_batch = map_tasks(
        partial(count_batch, tracker, flow, seed), make_batches(tracker, release_times)
    )
    return pool_by_release(by_batch, len(release_times))


def make_batches(tracker: Tracker, release_times: Sequence[float]) -> list[Batch]:
    """Split each release into the same number of batches, in the order of the releases."""
    total = tracker.settings.larvae_per_release * len(tracker.habitat.reefs.names)
    size = np.clip(total * len(release_times) / _TARGET_BATCH_COUNT, *_BATCH_SIZES)
    count = math.ceil(total / size)
    return [
        Batch(release_s, range(total * part // count, total * (part + 1) // count))
        for release_s in release_times
        for part in range(count)
    ]


def pool_by_release(by_batch: Sequence[FateCounts], releases: int) -> list[FateCounts]:
    """Pool the counts of the batches from `make_batches` into those of each release."""
    count = len(by_batch) // releases
    return [pool(by_batch[first : first + count]) for first in range(0, len(by_batch), count)]


def pool(parts: Sequence[FateCounts]) -> FateCounts:
    """Add up the counts of several batches or releases."""
    fates, events, settlers, passed_faces, passage = zip(*parts, strict=True)
    faces, indices = np.unique(np.concatenate(passed_faces), return_inverse=True)
    totals = np.zeros(len(faces), np.int64)
    np.add.at(totals, indices, np.concatenate(passage))
    return FateCounts(np.sum(fates, 0), np.sum(events, 0), np.concatenate(settlers), faces, totals)


def count_batch(
    tracker: Tracker, flow: Flow, seed: int, batch: Batch, progress: Progress = ignore_progress
) -> FateCounts:
    """Release one batch of larvae, track them to their ends and count their fates."""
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

    bits = larva.MET_SHORE, larva.MET_DRY, larva.MET_OPEN_BOUNDARY
    encountered = [(larvae["encounters"] & bit) > 0 for bit in bits]
    has_settled = larvae["state"] >= 0
    settlers = np.empty(has_settled.sum(), SETTLER)
    settlers["source"], settlers["bottom"] = sources[has_settled], larvae["state"][has_settled]
    settlers["distance_m"] = np.hypot(larvae["x"] - start_x, larvae["y"] - start_y)[has_settled]
    settlers["age_days"] = larvae["age_s"][has_settled] / DAY_S
    return FateCounts(
        by_source(
            outcome_indices(larvae["state"], reef_count) == np.arange(len(OUTCOMES))[:, None]
        ),
        by_source(np.array([larvae["is_competent"], *encountered])),
        settlers,
        np.flatnonzero(passage),
        passage[passage > 0],
    )


def outcome_indices(states: Ints, reef_count: int) -> Ints:
    """Return each larva's index in OUTCOMES, or -1 for one that still swims."""
    lost = (states == each for each in (larva.EXPORTED, larva.STRANDED, larva.DIED, larva.EXPIRED))
    on_reef = (states >= 0) & (states < reef_count)
    return np.select([on_reef, states >= reef_count, *lost], list(range(len(OUTCOMES))), -1)
