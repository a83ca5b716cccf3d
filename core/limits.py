"""The most that a file may hold. Each is far above real use, and is checked before the work."""

from pathlib import Path

from spatfall.core.errors import InputError

TEXT_BYTES = 1_000_000_000
"""Of a file that is read whole. A model's output is read a record at a time, and has no limit."""
SETTINGS_BYTES = 2_000_000
WORKBOOK_BYTES = 500_000_000

PACKING_RATIO = 300
FREE_BYTES = 20_000_000
"""What a compressed file may unpack to at any ratio."""

LINES = 30_000_000
COLUMNS = 20_000
CELLS = 100_000_000
WORKBOOK_CELLS = 20_000_000

NESTING = 50
SETTINGS_VALUES = 200_000

NODES = 20_000_000
DIMENSION = 4 * NODES
"""Of a NetCDF file. A mesh has three times as many edges as nodes."""
FREE_VALUES, VALUES_A_BYTE = 5_000_000, 1000
"""What a header may promise of one variable: no compression packs more into a byte."""


def past(
    limit: int, of: str, path: Path | str, remedy: str = "Keep only what is needed."
) -> InputError:
    return InputError(f"it is past the limit of {limit:,} {of}", remedy, path)


def check_promise(values: float, of: str, file_bytes: int, path: Path) -> None:
    """Refuse a header whose sizes would fill the memory with values that the file cannot hold."""
    if values > FREE_VALUES + VALUES_A_BYTE * file_bytes:
        cause = f"its header promises {values:,.0f} values of {of} in only {file_bytes:,} bytes"
        raise InputError(cause, "Make or copy the file again.", path)
