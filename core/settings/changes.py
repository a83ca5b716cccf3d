"""Changing settings by their dotted keys."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from spatfall.core.errors import InputError
from spatfall.core.settings.respelling import folded
from spatfall.core.settings.section import Section

Key = tuple[str, ...]
_SHAPES = {"model_type": "keys and values", "dict_type": "keys and values", "list_type": "a list"}
_OF_NUMBERS = ("int_parsing", "float_parsing")
_Settings = TypeVar("_Settings", bound=Section)


def changed(settings: _Settings, changes: Mapping[str, Any], folder: Path = Path()) -> _Settings:
    """A checked copy. New paths start from `folder`, and None restores a default.

    A name may join several keys with commas, and * stands for every item at its place.
    """
    data = settings.model_dump(exclude_unset=True, by_alias=True)
    for names, value in changes.items():
        for name in names.split(","):
            for key in list(_matching(data, dotted(name), name.strip())):
                assign(data, key, deepcopy(value), name.strip())
    try:
        return type(settings).model_validate(data, context={"folder": folder})
    except ValidationError as error:
        raise first_error(error) from None


def _matching(data: Any, key: Key, name: str) -> Iterator[Key]:
    if "*" not in key:
        yield key
        return
    before, after, holder = key[: key.index("*")], key[key.index("*") + 1 :], data
    for part in before:
        holder = _items(holder).get(part)
    if not _items(holder):
        raise InputError(f"{name}: the study lists nothing under {'.'.join(before)}", "Check it.")
    for part in _items(holder):
        yield from _matching(data, (*before, part, *after), name)


def _items(holder: Any) -> dict[str, Any]:
    if isinstance(holder, list):
        return {str(at): item for at, item in enumerate(holder)}
    return holder if isinstance(holder, dict) else {}


def first_error(error: ValidationError) -> InputError:
    """pydantic's first complaint, in our words."""
    first = error.errors()[0]
    key = [str(part) for part in first["loc"]]
    message = first["msg"].removeprefix("Value error, ")
    if first["type"] == "refusal":
        key.append(first["ctx"]["key"])
    elif first["type"] == "missing":
        message = "this is missing. Add it"
    elif first["type"] in _OF_NUMBERS and re.fullmatch(r"-?\d+,\d{3}", str(first["input"])):
        message = f"the comma in {first['input']} may mark thousands or decimals. Write it without"
    elif first["type"] != "value_error":
        wanted = f"should be {_SHAPES[first['type']]}" if first["type"] in _SHAPES else message
        for jargon in ("Input ", "List ", "Tuple ", "Dictionary ", " after validation", "valid "):
            wanted = wanted.replace(jargon, "")
        wanted = (
            wanted.split(", unable")[0].split(", not ")[0].replace("a integer", "a whole number")
        )
        found = "empty" if first["input"] is None else f"{first['input']!r:.60}"
        message = f"is {found}. It {wanted}"
    cause, _, remedy = message.partition(". ")
    ending = "" if not remedy or remedy[-1] in ".?" else "."
    return InputError(cause, remedy + ending, key=".".join(key))


def dotted(name: str) -> Key:
    return tuple(name.strip().replace("[", ".").replace("]", "").split("."))


def assign(data: dict[str, Any], key: Key, value: Any, asked_by: str) -> None:
    """Put a value at a dotted key. None removes the key."""
    holder: Any = data
    for depth, part in enumerate(key, start=1):
        place: Any = part
        if isinstance(holder, list) and part.isdecimal() and int(part) < len(holder):
            place = int(part)
        elif not isinstance(holder, dict):
            parent = ".".join(key[: depth - 1])
            remedy = f"Count a list's items from 0, or set {parent} as a whole."
            raise InputError(f"{asked_by}: {parent} has no part '{part}'", remedy)
        elif part not in holder and part == folded(part):  # the file may spell a key otherwise
            place = next((other for other in holder if folded(other) == part), part)
        if depth < len(key):
            holder = holder[place] if isinstance(holder, list) else holder.setdefault(place, {})
        elif value is not None:
            holder[place] = value
        elif isinstance(holder, list) or place in holder:
            del holder[place]
        else:
            raise InputError(f"{asked_by}: there is no such key to remove", "Give a value.")
