"""The errors that reach a user as one message rather than a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

_OVERLONG_WORD = re.compile(r"(\w{200})\w+")  # quoted from a damaged file


class InputError(Exception):
    """An input that cannot be used: where it is, why, and what to change.

    `cause` is a clause without a full stop, `remedy` is whole sentences, and `key` is the dotted
    key of the setting at fault.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        file: Path | str | None = None,
        line: int | None = None,
        key: str = "",
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.line = line
        self.key = key
        self.origin = ""  # where the key was set: a study file's line, or --set

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else str(self.file or "")
        parts = [part for part in (self.origin, self.key, place, self.cause) if part]
        return _OVERLONG_WORD.sub(r"\1…", f"{': '.join(parts)}. {self.remedy}".strip())


class AmbiguousInputError(InputError):
    """An input error for a file that can be read in several ways until `setting` says which."""

    def __init__(self, error: InputError, setting: str = "") -> None:
        super().__init__(error.cause, error.remedy, error.file, error.line, error.key)
        self.setting = setting

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.cause,), self.__dict__


class RunError(Exception):
    """A computation on valid input that could not be finished."""


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Prefix `key` to the dotted key of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.key = f"{key}.{error.key}" if error.key else key
        raise


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Name `path` in any InputError raised inside that names no file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or path
        raise


def listing(names: Iterable[object], most: int = 12) -> str:
    """Join names with commas for a message, and only count those beyond the first `most`."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def counted(count: int, noun: str) -> str:
    """Write a count with its noun, such as "1 reef" or "1,200 reefs"."""
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def suggestion(given: str, known: Iterable[str]) -> str:
    """Write the remedy for an unknown name: the closest known one, or else a list of them."""
    by_lower = {name.lower(): name for name in known}
    longer = [name for name in by_lower if name.startswith(given.lower() + "_")]
    close = longer or get_close_matches(given.lower(), by_lower, n=1, cutoff=0.7)
    if close:
        return f"Did you mean '{by_lower[close[0]]}'?"
    return f"Use one of: {listing(by_lower.values(), 40)}."
