"""The searches' evaluations: checkpoints, so that a stopped one can go on, and agreement."""

import time
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from spatfall.core.atomic import atomic_write
from spatfall.core.errors import listing
from spatfall.pipeline.analysis.design.layouts import Layout
from spatfall.pipeline.analysis.design.search import OBJECTIVES, Evaluations, Score

_SAVE_EVERY_S = 30
_AGREE_WITHIN = 0.02


def as_arrays(evaluations: Evaluations) -> dict[str, Any]:
    """Convert evaluations to arrays, for a task's result or a checkpoint."""
    return {
        "layouts": [[turns, *roles] for turns, roles in evaluations],
        "totals": [*evaluations.values()],
    }


def from_arrays(arrays: Mapping[str, Any]) -> Evaluations:
    """Convert the arrays of `as_arrays` back to evaluations."""
    rows = zip(arrays["layouts"].tolist(), arrays["totals"].tolist(), strict=True)
    return {Layout(turns, tuple(roles)): totals for (turns, *roles), totals in rows}


@contextmanager
def checkpointed(score: Score, path: Path, count: Callable[[int], None]) -> Iterator[Score]:
    """Yield `score` with a cache that is saved to `path` now and then, and on any error.

    A search that starts again takes the same steps, so it need only be told their scores. Before
    each evaluation, `count` is told how many are known.
    """
    known: Evaluations = {}
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as file:
        known = from_arrays(file)
    saved_at = time.monotonic()

    def save() -> None:
        nonlocal saved_at
        with atomic_write(path) as partial, partial.open("wb") as file:
            np.savez(file, **as_arrays(known))
        saved_at = time.monotonic()

    def cached_score(layout: Layout) -> Sequence[float]:
        count(len(known))
        if layout not in known:
            known[layout] = score(layout)
            if time.monotonic() - saved_at > _SAVE_EVERY_S:
                save()
        return known[layout]

    try:
        yield cached_score
    except BaseException:
        with suppress(OSError):  # what stopped it matters more
            save()
        raise


def agreement_counts(searches: Sequence[Evaluations]) -> dict[str, int]:
    """Count, for each objective, the searches that came near the best of them all."""
    bests = np.array([np.max([*each.values()], axis=0) for each in searches])
    best = bests.max(axis=0)
    is_near = bests >= best - _AGREE_WITHIN * np.abs(best)
    return dict(zip(OBJECTIVES, is_near.sum(axis=0).tolist(), strict=True))


def convergence_warnings(searches: Sequence[Evaluations]) -> list[str]:
    """Warn of objectives whose best value only one of several searches came near."""
    alone = [objective for objective, count in agreement_counts(searches).items() if count == 1]
    if len(searches) == 1 or not alone:
        return []
    return [
        f"No second search came within {_AGREE_WITHIN:.0%} of the best plan for {listing(alone)}, "
        "so a better one may exist. Raise design.tries."
    ]
