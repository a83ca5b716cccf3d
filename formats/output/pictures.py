"""Writing a matplotlib figure."""

from pathlib import Path
from typing import TYPE_CHECKING

from spatfall.core.atomic import atomic_write

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure as a PNG file, atomically."""
    with atomic_write(path) as partial:
        figure.savefig(partial, format="png", dpi=120)
