"""Reads a model's text file line by line, with errors that name the line."""

from pathlib import Path

from spatfall.core.errors import InputError
from spatfall.formats.text.reading import read_text


class LineReader:
    """A cursor over the lines of a text file. Its errors give `remedy` as what to do."""

    def __init__(self, path: Path, remedy: str, text: str | None = None) -> None:
        """Read the file, or take `text` in its place, in which case errors name no line."""
        self.path = path
        self.remedy = remedy
        self._names_lines = text is None
        self.text = (
            (read_text(path, has_names=False) if text is None else text).rstrip().split("\n")
        )
        self.number = 0
        """The number of the line last read, counted from 1."""

    @property
    def left(self) -> int:
        """The number of lines not yet read."""
        return len(self.text) - self.number

    def skip(self) -> None:
        """Pass over one line."""
        self.number += 1

    def numbers(self, count: int, expected: str) -> list[float]:
        """Read the numbers that lead the next line that is not blank: at least `count` of them."""
        while self.left > 0 and not self.text[self.number].strip():
            self.number += 1
        if self.left <= 0:
            raise self.error(f"the file ends where {expected} should follow")
        self.number += 1
        values = leading_numbers(self.text[self.number - 1])
        if len(values) < count:
            raise self.error(f"expected {expected}, found '{self.text[self.number - 1][:60]}'")
        return values

    def word(self, expected: str) -> str:
        """Read the first word of the next line that is not blank."""
        self.numbers(0, expected)
        return self.text[self.number - 1].split()[0]

    def integers(self, count: int, expected: str) -> list[int]:
        """Read exactly `count` whole numbers from the next line that is not blank."""
        return self.whole(self.numbers(count, expected)[:count], expected)

    def whole(self, values: list[float], expected: str) -> list[int]:
        """Return these values as integers, refusing any that is negative or has a fraction."""
        if not all(value.is_integer() and 0 <= value < 2**53 for value in values):
            raise self.error(f"expected {expected} in whole numbers")
        return [int(value) for value in values]

    def error(self, cause: str) -> InputError:
        """Return an error at the line last read."""
        return InputError(cause, self.remedy, self.path, self.number if self._names_lines else None)


def leading_numbers(line: str) -> list[float]:
    """Return the numbers before any comment, as Fortran reads them."""
    values = []
    for word in line.split("!")[0].split("=")[0].replace(",", " ").split():
        try:
            values.append(float(word.lower().replace("d", "e")))
        except ValueError:
            break
    return values
