"""The pictures in docs/."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from spatfall.core.atomic import atomic_write
from validation import ROOT

_STYLE = {"font.size": 9, "axes.spines.top": False, "axes.spines.right": False}


@contextmanager
def drawing(name: str, columns: int, rows: int = 1, height: float = 3.2) -> Iterator[Any]:
    """Yield the axes of docs/images/NAME.png, row by row, and then save it."""
    with rc_context(_STYLE):
        figure = Figure(figsize=(9, height * rows), layout="constrained")
        yield figure.subplots(rows, columns, squeeze=False).ravel()
        with atomic_write(ROOT / f"docs/images/{name}.png") as partial:
            figure.savefig(partial, format="png", dpi=100, metadata={"Software": None})
