"""Reading a model's text file line by line, with errors that name the line."""

from pathlib import Path

from spatfall.core.errors import InputError
from spatfall.formats.text.reading import read_text


class Lines:
    def __init__(self, path: Path, remedy: str, text: str | None = None) -> None:
        """`text` stands in for the file's own, whose lines then go unnamed."""
        self.path = path
        self.remedy = remedy
        self._is_own = text is None
        self.text = (
            (read_text(path, has_names=False) if text is None else text).rstrip().split("\n")
        )
        self.number = 0
        """Of the line last read, counted from 1."""

    @property
    def left(self) -> int:
        return len(self.text) - self.number

    def skip(self) -> None:
        self.number += 1

    def numbers(self, count: int, expected: str) -> list[float]:
        """The numbers that lead the next line with anything on it; at least `count` of them."""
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
        self.numbers(0, expected)
        return self.text[self.number - 1].split()[0]

    def integers(self, count: int, expected: str) -> list[int]:
        return self.whole(self.numbers(count, expected)[:count], expected)

    def whole(self, values: list[float], expected: str) -> list[int]:
        if not all(value.is_integer() and 0 <= value < 2**53 for value in values):
            raise self.error(f"expected {expected} in whole numbers")
        return [int(value) for value in values]

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.remedy, self.path, self.number if self._is_own else None)


def leading_numbers(line: str) -> list[float]:
    """The numbers before any comment, as Fortran reads them."""
    values = []
    for word in line.split("!")[0].split("=")[0].replace(",", " ").split():
        try:
            values.append(float(word.lower().replace("d", "e")))
        except ValueError:
            break
    return values
