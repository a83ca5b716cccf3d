"""The data behind the figures: each is a file beside the page, and is packed into it as well."""

import base64
import zlib

import pandas as pd

from spatfall.formats.output.csv_files import table_text

FOLDER = "report"
"""Where the files go, within the run folder."""


class Downloads:
    """Collects the files that the page links to."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        """Each file's contents, by its name within FOLDER."""

    def add_table(self, name: str, table: pd.DataFrame) -> None:
        """Offer a table as the file NAME.csv."""
        self.texts[f"{name}.csv"] = table_text(table)

    def packed(self, room_bytes: int) -> dict[str, str]:
        """Deflate and encode for page.js as many files as fit, the smallest first."""
        encoded = {
            name: base64.b64encode(zlib.compress(text.encode())).decode()
            for name, text in self.texts.items()
        }
        kept = {}
        for name in sorted(encoded, key=lambda name: len(encoded[name])):
            room_bytes -= len(encoded[name])
            if room_bytes >= 0:
                kept[name] = encoded[name]
        return kept
