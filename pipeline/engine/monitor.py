"""Showing a run's progress, from the workers' events and the files that their tasks leave."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple

from spatfall.pipeline.engine.task_files import Scratch
from spatfall.pipeline.progress import Bars, announce, progress_bars

_POLL_EVERY_S = 0.25
_MOST_POLLED = 32  # a cluster may have hundreds of variants under way


class Event(NamedTuple):
    """What a worker tells the process that runs the study, in plain values that dask can carry."""

    kind: Literal["began", "set up", "ended"]
    step: str
    message: str = ""
    scratch: str = ""
    """The folder of the step's task files, once it is set up."""
    task_numbers: Sequence[int] = ()


Notify = Callable[[Event], None]


@contextmanager
def monitoring() -> Iterator[Notify]:
    """Show a progress bar for each step under way. Yield the function that takes the events."""
    with progress_bars() as bars:
        monitor, stop = _Monitor(bars), threading.Event()

        def poll() -> None:
            while not stop.wait(_POLL_EVERY_S):
                monitor.update_bars()

        poller = threading.Thread(target=poll, daemon=True)
        poller.start()
        try:
            yield monitor.handle
        finally:
            stop.set()
            poller.join()


class _Monitor:
    """The steps that are under way, each with its latest event."""

    def __init__(self, bars: Bars) -> None:
        self._bars, self._lock = bars, threading.Lock()
        self._under_way: dict[str, Event] = {}

    def handle(self, event: Event) -> None:
        """Print an event's message, and add or remove its step's bar."""
        with self._lock:
            if event.message:
                announce(event.message)
            if event.kind != "ended":
                if event.step not in self._under_way:
                    self._bars.begin(event.step)
                self._under_way[event.step] = event
            elif self._under_way.pop(event.step, None):
                self._bars.end(event.step)

    def update_bars(self) -> None:
        """Show the share of each step's tasks that is done."""
        with self._lock:
            for event in islice(self._under_way.values(), _MOST_POLLED):
                if event.task_numbers:
                    with suppress(OSError):  # the step has just finished
                        shares = Scratch(Path(event.scratch)).shares_done
                        done = sum(shares.get(number, 0) for number in event.task_numbers)
                        self._bars.show(event.step, done / len(event.task_numbers))
