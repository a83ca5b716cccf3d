"""Normalising settings as people type them (letter case, spaces, decimal commas), where sure."""

import re
from collections.abc import Iterator, Mapping
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from spatfall.core.numbers import parse_number


def normalise_key(key: object) -> str:
    """Normalise a key or a choice for comparison: `Time step s` becomes `time_step_s`."""
    return re.sub(r"[\s_-]+", "_", str(key).strip().lower())


def normalise_settings(given: Any, types: Mapping[str, Any]) -> Any:
    """Return a section's keys and values as its model spells them.

    `types` has each known key's annotation. Unknown keys are left for validation to refuse.
    """
    if not isinstance(given, dict):
        return given
    known = {normalise_key(key): key for key in types}
    found: dict[Any, Any] = {}
    for written, value in given.items():
        key: Any = written if written in types else known.get(normalise_key(written), written)
        if key in found:
            raise ValueError(f"{key} is set twice, in two spellings. Keep one")
        found[key] = _normalise_value(value, types[key]) if key in types else value
    return found


def _normalise_value(given: Any, annotation: Any) -> Any:
    if isinstance(given, list):
        return [_normalise_value(item, annotation) for item in given]
    if not isinstance(given, str) or str in (options := set(_allowed(annotation))):
        return given
    for option in options:
        if isinstance(option, str) and normalise_key(option) == normalise_key(given):
            return option
    if not options & {int, float}:
        return given
    if float not in options and re.fullmatch(r"[1-9]\d{0,2}\.000", given.strip()):
        raise ValueError(f"the point in {given} may mark thousands or decimals. Write it without")
    return _normalise_number(given.strip()) or given


def _normalise_number(text: str) -> str | None:
    """Rewrite 0,02, 1e3 or 10 000 as a plain number; None if it is plain, ambiguous or no number.

    1,500 is ambiguous.
    """
    builder = (parse_number(text, mark) for mark in (".," if "," in text else "."))
    numbers = [number for number in builder if number is not None]
    if len(numbers) != 1 or re.fullmatch(r"[-+]?[\d.]+", text):
        return None
    return str(int(numbers[0]) if numbers[0].is_integer() else numbers[0])


def _allowed(annotation: Any) -> Iterator[Any]:
    """Yield the types and the literal words that a value, or each item of a list, may be."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from parts
    elif origin in (Union, UnionType, list, tuple, Annotated):
        for part in parts[:1] if origin is Annotated else parts:
            yield from _allowed(part)
    else:
        yield origin or annotation
