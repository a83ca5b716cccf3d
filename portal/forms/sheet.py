"""The data sheet. Its grids are read by hand: as 130 form fields they would be slow to draw."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from django import forms

from spatfall.portal.forms.base import RecordForm
from spatfall.portal.models import Replicate
from spatfall.portal.models.sheets import (
    AIR,
    ANIMALS,
    MAX_COUNT,
    MAX_GRAMS,
    MIDDLES,
    OBSERVATIONS,
    TALLIES,
    USUAL_CULTCH,
    WATER,
    by_class,
    class_middle,
    class_sizes,
    cultch_name,
)

_PAPER_MM = 205  # its 41 work groups
_BLANK_CULTCH_ROWS = 2
_AMOUNT = re.compile(r"[0-9]+\.?[0-9]*|\.[0-9]+")


class Cell(NamedTuple):
    """One input box in a grid of the data sheet."""

    name: str
    label: str
    text: str
    is_wrong: bool


def format_count(value: float | None) -> str:
    """Format a count or weight for its box, to three decimals at most."""
    return "" if value is None else f"{value:.3f}".rstrip("0").rstrip(".")


class SheetForm(RecordForm):
    """Edits one quadrat's data sheet, laid out as the paper one is."""

    is_empty = forms.BooleanField(required=False, label="No live oysters were found")

    class Meta:
        model = Replicate
        fields = ["name", "date", "gear_m2", "unmeasured_spat", *OBSERVATIONS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sheet = self.instance
        self.initial["is_empty"] = sheet.pk is not None and not sheet.live
        self.wrong: set[str] = set()
        self.stored = {
            f"{tally}_{middle}": count
            for tally in TALLIES
            for middle, count in by_class(getattr(sheet, tally)).items()
        }
        siblings = sheet.survey.replicates.values_list("cultch_g", flat=True)
        in_use = sorted({kind for cultch in (*siblings, sheet.cultch_g) for kind in cultch})
        self.types = [*dict.fromkeys([*USUAL_CULTCH, *in_use]), *[""] * _BLANK_CULTCH_ROWS]
        self.stored_cultch = dict(sheet.cultch_g)

    @property
    def typed(self) -> Mapping[str, str]:
        """The text in each box of the grids, as it was sent or else as it is stored."""
        if self.is_bound:
            return self.data
        texts = {name: format_count(count) for name, count in self.stored.items()}
        for row, kind in enumerate(self.types):
            texts |= {
                f"type_{row}": kind,
                f"grams_{row}": format_count(self.stored_cultch.get(kind)),
            }
        return texts

    def tally_blocks(self) -> list[list[dict[str, Any]]]:
        """Return the size classes' rows, in three blocks that stand side by side.

        Unused classes beyond the paper sheet's are hidden.
        """
        typed, rows = self.typed, []
        used = [at for at in MIDDLES if any(typed.get(f"{tally}_{at}") for tally in TALLIES)]
        last = max([_PAPER_MM, *used])
        for group, middle in enumerate(MIDDLES):
            cells = [self._cell(*_tally_cell(tally, middle), typed) for tally in TALLIES]
            row = {"group": group, "middle": middle, "sizes": class_sizes(middle), "cells": cells}
            rows.append(row | {"is_hidden": middle > last})
        return [rows[:15], rows[15:30], rows[30:]]

    def cultch_rows(self) -> list[tuple[Cell, Cell, bool]]:
        """Return each row's boxes for the type and its grams, and whether it is a usual type."""
        typed, rows = self.typed, list[tuple[Cell, Cell, bool]]()
        while f"type_{len(rows)}" in typed:
            row = len(rows)
            kind = self._cell(f"type_{row}", f"Cultch type {row + 1}", typed)
            grams = self._cell(f"grams_{row}", f"Grams of {kind.text or kind.label.lower()}", typed)
            rows.append((kind, grams, row < len(USUAL_CULTCH)))
        return rows

    def heading(self) -> list[forms.BoundField]:
        """Return the fields at the top of the sheet."""
        return [self[name] for name in ("name", "date", "time", "gear", "gear_m2", "collectors")]

    def air(self) -> list[forms.BoundField]:
        """Return the fields for the weather and turbidity."""
        return [self[name] for name in AIR]

    def water(self) -> list[list[forms.BoundField]]:
        """Return the fields for the water, at the top and at the bottom."""
        return [[self[f"{layer}_{name}"] for name in WATER] for layer in ("top", "bottom")]

    def animals(self) -> list[forms.BoundField]:
        """Return the fields that count other animals."""
        return [self[name] for name in ANIMALS]

    def clean(self) -> dict[str, Any]:
        """Read the grids into the sheet, and require a tick if it has no live oysters."""
        sheet = self.instance
        for tally in TALLIES:
            setattr(sheet, tally, self._tally(tally))
        sheet.cultch_g = self._cultch()
        if sheet.live and self.cleaned_data.get("is_empty"):
            self.add_error("is_empty", "But some are entered. Untick this, or remove them.")
        elif not (sheet.live or self.cleaned_data.get("is_empty") or self.wrong):
            self.add_error("is_empty", "Enter the live oysters, or tick this if there were none.")
        return self.cleaned_data

    def _tally(self, tally: str) -> dict[str, float]:
        """Read one tally's counts by length. A class left as it was keeps its measured lengths."""
        changed = {}
        for middle in MIDDLES:
            name, label = _tally_cell(tally, middle)
            stored = self.stored.get(name)
            if (count := self._amount(name, label, MAX_COUNT, stored)) != stored:
                changed[middle] = count
        counts = getattr(self.instance, tally).items()
        kept = {length: n for length, n in counts if class_middle(float(length)) not in changed}
        return kept | {str(middle): count for middle, count in changed.items() if count}

    def _cultch(self) -> dict[str, float]:
        masses: dict[str, float] = {}
        for written, weight, _ in self.cultch_rows():
            kind = cultch_name(written.text)
            grams = self._amount(weight.name, weight.label, MAX_GRAMS, self.stored_cultch.get(kind))
            if grams is None:
                continue
            if not re.fullmatch(r"\w[\w ]{0,39}", kind):
                self._refuse(
                    written.name, f"{written.label}: name it in up to 40 letters or digits."
                )
            elif kind in masses:
                self._refuse(written.name, f"The cultch “{kind}” is listed twice. Keep one.")
            masses[kind] = grams
        return masses

    def _amount(self, name: str, label: str, most: float, stored: float | None) -> float | None:
        text = self.data.get(name, "").strip()
        if text == format_count(stored):  # a scaled count is shown rounded, and must not drift
            return stored
        if not text:
            return None
        if not _AMOUNT.fullmatch(text) or float(text) > most:
            self._refuse(
                name, f"{label}: “{text}” is not a number from 0 to {most} without commas."
            )
            return None
        return float(text)

    def _refuse(self, name: str, cause: str) -> None:
        self.wrong.add(name)
        self.add_error(None, cause)

    def _cell(self, name: str, label: str, typed: Mapping[str, str]) -> Cell:
        return Cell(name, label, typed.get(name, ""), name in self.wrong)


def _tally_cell(tally: str, middle: int) -> tuple[str, str]:
    """Return the name and label of a size class's box."""
    return f"{tally}_{middle}", f"{tally.capitalize()}, {class_sizes(middle)} mm"
