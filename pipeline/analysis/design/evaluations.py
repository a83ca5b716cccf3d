"""What searches have run: as files, so that a stopped one can go on; and whether they agree."""

import time
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from spatfall.core.atomic import replacing
from spatfall.core.errors import listing
from spatfall.pipeline.analysis.design.layouts import Layout
from spatfall.pipeline.analysis.design.search import AIMS, Score, Tried

_KEEP_EVERY_S = 30
_AGREE_WITHIN = 0.02


def as_arrays(tried: Tried) -> dict[str, Any]:
    return {"layouts": [[turns, *roles] for turns, roles in tried], "totals": [*tried.values()]}


def from_arrays(arrays: Mapping[str, Any]) -> Tried:
    rows = zip(arrays["layouts"].tolist(), arrays["totals"].tolist(), strict=True)
    return {Layout(turns, tuple(roles)): totals for (turns, *roles), totals in rows}


@contextmanager
def remembering(score: Score, path: Path, count: Callable[[int], None]) -> Iterator[Score]:
    """A search that starts again takes the same steps, so it need only be told their scores.

    `count` is told how many are known, before each try.
    """
    known: Tried = {}
    with suppress(OSError, ValueError, EOFError, zipfile.BadZipFile), np.load(path) as file:
        known = from_arrays(file)
    kept_at = time.monotonic()

    def keep() -> None:
        nonlocal kept_at
        with replacing(path) as partial, partial.open("wb") as file:
            np.savez(file, **as_arrays(known))
        kept_at = time.monotonic()

    def remembered(layout: Layout) -> Sequence[float]:
        count(len(known))
        if layout not in known:
            known[layout] = score(layout)
            if time.monotonic() - kept_at > _KEEP_EVERY_S:
                keep()
        return known[layout]

    try:
        yield remembered
    except BaseException:
        with suppress(OSError):  # what stopped it matters more
            keep()
        raise


def agreeing(searches: Sequence[Tried]) -> dict[str, int]:
    """For each aim, how many of the searches came near the best of all."""
    bests = np.array([np.max([*each.values()], axis=0) for each in searches])
    best = bests.max(axis=0)
    is_near = bests >= best - _AGREE_WITHIN * np.abs(best)
    return dict(zip(AIMS, is_near.sum(axis=0).tolist(), strict=True))


def doubts(searches: Sequence[Tried]) -> list[str]:
    alone = [aim for aim, count in agreeing(searches).items() if count == 1]
    if len(searches) == 1 or not alone:
        return []
    return [
        f"No second search came within {_AGREE_WITHIN:.0%} of the best plan for {listing(alone)}, "
        "so a better one may exist. Raise design.tries."
    ]
