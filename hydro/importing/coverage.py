"""Which of a run's records a study needs, and whether they cover it."""

from collections.abc import Sequence

import numpy as np

from spatfall.core.arrays import Floats
from spatfall.core.errors import InputError
from spatfall.core.times import Period, from_seconds, spell
from spatfall.formats.series.gaps import Span, covered_spans, spell_spans
from spatfall.hydro.importing.fields import Timeline


def needed_records(
    timelines: Sequence[Timeline], period: Period, allow_gaps: bool, is_seasonal: bool
) -> tuple[list[Floats], list[str]]:
    """The first timeline's records within the period and just around it, by stretch; and notes."""
    start, end = period.seconds
    lead, spans, notes = timelines[0], [(-np.inf, np.inf)], []
    for timeline in timelines:
        own = covered_spans(timeline.seconds)
        for gap in _gaps(timeline.seconds, own, period):
            if not (allow_gaps or (is_seasonal and _is_between_seasons(gap, period))):
                raise _uncovered(timeline, own, gap, period)
        spans = [(max(a, c), min(b, d)) for a, b in spans for c, d in own if max(a, c) < min(b, d)]
        if not np.isin(_within(lead.seconds, start, end), timeline.seconds).all():
            notes.append(f"{timeline.name} is interpolated to the times of {lead.name}.")
    stretches = [
        _bracketing(_within(lead.seconds, first, last), start, end)
        for first, last in spans
        if first < end and last > start
    ]
    stretches = [seconds for seconds in stretches if len(seconds) > 1]
    if not stretches:
        raise _uncovered(lead, spans, (start, end), period)
    covered = [(seconds[0], seconds[-1]) for seconds in stretches]
    if len(covered) > 1 or covered[0][0] > start or covered[0][1] < end:
        notes.append(f"Of the study's period, the records cover {spell_spans(covered)}.")
    steps = np.concatenate([np.diff(seconds) for seconds in stretches])
    if steps.max() > 1.5 * np.median(steps):
        notes.append(
            f"The records are unevenly spaced: mostly {np.median(steps):,g} s apart, but up to "
            f"{steps.max():,g} s. The water changes linearly between them."
        )
    return stretches, list(dict.fromkeys(notes))


def _within(seconds: Floats, first: float, last: float) -> Floats:
    return seconds[(seconds >= first) & (seconds <= last)]


def _bracketing(seconds: Floats, start: float, end: float) -> Floats:
    first = max(int(np.searchsorted(seconds, start, side="right")) - 1, 0)
    return seconds[first : np.searchsorted(seconds, end) + 1]


def _gaps(seconds: Floats, spans: list[Span], period: Period) -> list[Span]:
    """A model writes its first record a step after its start, so either end may lack one step."""
    start, end = period.seconds
    if not spans:
        return [(start, end)]
    step = np.median(np.diff(seconds))
    gaps = [(spans[at][1], spans[at + 1][0]) for at in range(len(spans) - 1)]
    gaps += [(start, spans[0][0])] * bool(spans[0][0] - start > step)
    gaps += [(spans[-1][1], end)] * bool(end - spans[-1][1] > step)
    return sorted((first, last) for first, last in gaps if first < end and last > start)


def _is_between_seasons(gap: Span, period: Period) -> bool:
    """Our own currents are stored by whole months."""
    return all(moment in period.seconds or from_seconds(moment).day == 1 for moment in gap)


def _uncovered(timeline: Timeline, spans: list[Span], gap: Span, period: Period) -> InputError:
    start, end = period.seconds
    is_inner = gap[0] in (last for _, last in spans) and gap[1] in (first for first, _ in spans)
    if is_inner and (gap[0] > start or gap[1] < end):
        return InputError(
            f"{timeline.name} has a gap in its records, from {spell(gap[0])} to {spell(gap[1])}",
            "Add the missing files; or, if the run has seasons, set allow_gaps: true.",
        )
    return InputError(
        f"the study runs from {period}, but the records of {timeline.name} cover "
        f"{spell_spans(spans)}",
        "Change start and end, or add files. If they should cover only a part, set allow_gaps.",
    )
