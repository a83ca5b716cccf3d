"""The errors that reach a user as one message rather than a traceback."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from itertools import groupby
from pathlib import Path

_OVERLONG_WORD = re.compile(r"(\w{200})\w+")  # quoted from a damaged file
_KEYS: ContextVar[tuple[str, ...]] = ContextVar("keys", default=())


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
        self._has_whole_key = False  # if so, `under_key` adds nothing to it
        self._unvaried: InputError | None = None  # the fault itself, if a variant met it

    @property
    def each(self) -> "list[InputError]":
        """The faults that this error stands for: only itself, unless it is a group."""
        return [self]

    def __str__(self) -> str:
        place = f"{self.file}, line {self.line}" if self.line else str(self.file or "")
        parts = [part for part in (self.origin, self.key, place, self.cause) if part]
        return _OVERLONG_WORD.sub(r"\1…", f"{': '.join(parts)}. {self.remedy}".strip())


class RestatedInputError(InputError):
    """An input error that is raised again as a kind that a caller can single out."""

    def __init__(self, error: InputError) -> None:
        super().__init__(error.cause, error.remedy, error.file, error.line, error.key)

    def __reduce__(self) -> tuple[object, ...]:
        return InputError, (self.cause,), self.__dict__


class AmbiguousInputError(RestatedInputError):
    """An input error for a file that can be read in several ways until `setting` says which."""

    def __init__(self, error: InputError, setting: str = "") -> None:
        super().__init__(error)
        self.setting = setting


class SeveralInputErrors(InputError):
    """Several faults that were found in one pass. Its own fields are those of the first."""

    def __init__(self, errors: Iterable[InputError]) -> None:
        self.errors = [each for error in errors for each in error.each]
        first = self.errors[0]
        super().__init__(first.cause, first.remedy, first.file, first.line, first.key)

    @property
    def each(self) -> list[InputError]:
        """The faults, one by one."""
        return self.errors

    def __str__(self) -> str:
        return "\n".join(dict.fromkeys(map(str, self.errors)))

    def __reduce__(self) -> tuple[object, ...]:
        return SeveralInputErrors, (self.errors,)


class Faults:
    """Gathers the input errors of independent checks, and raises them together at its end.

    with Faults() as faults:
        for river in rivers:
            with faults.gathering():
                ...
    """

    def __init__(self) -> None:
        self.errors: list[InputError] = []

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep an InputError that is raised inside, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.errors += error.each

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        if not self.errors or not isinstance(raised, InputError | None):
            return
        raise as_one_error([*self.errors, *(raised.each if raised else [])]) from None


def as_one_error(errors: Iterable[InputError]) -> InputError:
    """Return an error that stands for one or more faults, each of them once."""
    distinct = list({str(each): each for error in errors for each in error.each}.values())
    return distinct[0] if len(distinct) == 1 else SeveralInputErrors(distinct)


def duplicate(fault: InputError) -> InputError:
    """Return a copy of one fault. `copy.copy` shares its fields once dask has been imported."""
    other = InputError(fault.cause)
    vars(other).update(vars(fault))
    return other


def blame_variant(fault: InputError, cause: str, key: str) -> None:
    """Reword a fault that a variant of a study met, for the whole `key` that asks for it."""
    fault._unvaried = fault._unvaried or duplicate(fault)
    fault.cause, fault.key, fault._has_whole_key = cause, key, True


def unvaried(fault: InputError) -> InputError | None:
    """Return a fault as it was before `blame_variant`, or None if no variant met it."""
    return fault._unvaried


class RunError(Exception):
    """A computation on valid input that could not be finished."""


@contextmanager
def under_key(key: str) -> Iterator[None]:
    """Prefix `key` to the dotted key of any InputError raised inside."""
    token = _KEYS.set((*_KEYS.get(), key))
    try:
        yield
    except InputError as error:
        for each in {error, *error.each}:
            if not each._has_whole_key:
                each.key = f"{key}.{each.key}" if each.key else key
        raise
    finally:
        _KEYS.reset(token)


@contextmanager
def outside_keys() -> Iterator[None]:
    """Start keys afresh inside, whatever `under_key` blocks the caller is in."""
    token = _KEYS.set(())
    try:
        yield
    except InputError as error:
        for each in {error, *error.each}:
            each._has_whole_key = True
        raise
    finally:
        _KEYS.reset(token)


def current_key() -> str:
    """Return the dotted key of the `under_key` blocks that the caller is in."""
    return ".".join(_KEYS.get())


@contextmanager
def in_file(path: Path) -> Iterator[None]:
    """Name `path` in any InputError raised inside that names no file."""
    try:
        yield
    except InputError as error:
        for each in {error, *error.each}:
            each.file = each.file or path
        raise


def listing(names: Iterable[object], most: int = 12) -> str:
    """Join names with commas for a message, and only count those beyond the first `most`."""
    words = [str(name) for name in names]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def listing_years(years: Iterable[int]) -> str:
    """Join years for a message, in order, with three or more in a row as "1999 to 2004"."""
    ranked = enumerate(sorted(set(years)))
    runs = [[year for _, year in run] for _, run in groupby(ranked, lambda at: at[1] - at[0])]
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 2 else listing(run) for run in runs)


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
