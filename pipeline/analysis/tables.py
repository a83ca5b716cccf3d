"""The writer of the uncertainty and design stages' tables."""

import math
from pathlib import Path

import pandas as pd

from spatfall.core.atomic import write_text
from spatfall.formats.output.csv_files import csv_text


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table as CSV without its index, with numbers to ten significant digits."""
    rows = (
        [
            f"{cell:.10g}" if isinstance(cell, float) and not math.isnan(cell) else cell
            for cell in row
        ]
        for row in table.itertuples(index=False)
    )
    write_text(path, csv_text([table.columns, *rows]))
