"""The tables of both stages as files."""

from pathlib import Path

import pandas as pd

from spatfall.core.atomic import write_text
from spatfall.formats.output.csv_files import csv_text


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Without its index."""
    rows = (
        [f"{cell:.10g}" if isinstance(cell, float) and cell == cell else cell for cell in row]
        for row in table.itertuples(index=False)
    )
    write_text(path, csv_text([table.columns, *rows]))
