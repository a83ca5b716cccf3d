"""The data behind the charts. Each is a file beside the page, and is packed into it as well."""

import base64
import zlib

import pandas as pd

from spatfall.formats.output.csv_files import table_text

FOLDER = "report"


class Downloads:
    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        """By file name."""

    def add_table(self, name: str, table: pd.DataFrame) -> None:
        self.texts[f"{name}.csv"] = table_text(table)

    def packed(self, room_bytes: int) -> dict[str, str]:
        """For page.js: as many as there is room for, the smallest first."""
        every = {
            name: base64.b64encode(zlib.compress(text.encode())).decode()
            for name, text in self.texts.items()
        }
        kept = {}
        for name in sorted(every, key=lambda name: len(every[name])):
            room_bytes -= len(every[name])
            if room_bytes >= 0:
                kept[name] = every[name]
        return kept
