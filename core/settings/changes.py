"""Changing settings by their dotted keys, and turning pydantic's errors into ours."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from spatfall.core.errors import Faults, InputError, as_one_error
from spatfall.core.settings.normalise import normalise_key
from spatfall.core.settings.section import Section

Key = tuple[str, ...]
"""A dotted key, split into its parts."""
_EXPECTED_BY_ERROR = {
    "model_type": "keys and values",
    "dict_type": "keys and values",
    "list_type": "a list",
}
_NUMBER_ERRORS = ("int_parsing", "float_parsing")
_LONG_TABLE = 20
_Settings = TypeVar("_Settings", bound=Section)


def changed(settings: _Settings, changes: Mapping[str, Any], folder: Path = Path()) -> _Settings:
    """Return a validated copy of `settings` with new values at the dotted keys of `changes`.

    New paths start from `folder`, and None restores a default. A name may join several keys with
    commas, and * stands for every item at its place.
    """
    data = settings.model_dump(exclude_unset=True, by_alias=True)
    with Faults() as faults:
        for names, value in changes.items():
            for name in names.split(","):
                with faults.gathering():
                    for key in list(_expand_wildcards(data, split_key(name), name.strip())):
                        assign(data, key, deepcopy(value), name.strip())
    _reuse_unchanged(settings, settings.model_dump(exclude_unset=True, by_alias=True), data)
    try:
        return type(settings).model_validate(data, context={"folder": folder})
    except ValidationError as error:
        raise as_input_error(error) from None


def replaced(settings: _Settings, values: Mapping[str, Any]) -> _Settings:
    """Return a copy of `settings` with values that are known to be valid, at their dotted keys."""

    def with_value(container: Any, key: Key, value: Any) -> Any:
        if not key:
            is_by_name = isinstance(container, dict) and not isinstance(value, dict)
            return dict.fromkeys(container, value) if is_by_name else value
        if isinstance(container, Section):
            inner = with_value(getattr(container, key[0]), key[1:], value)
            return container.model_copy(update={key[0]: inner})
        if isinstance(container, dict) and ".".join(key) in container:  # a name may have dots
            key = (".".join(key),)
        copy, at = container.copy(), key[0] if isinstance(container, dict) else int(key[0])
        copy[at] = with_value(container[at], key[1:], value)
        return copy

    for name, value in values.items():
        settings = with_value(settings, split_key(name), value)
    return settings


def _reuse_unchanged(settings: Section, before: dict[str, Any], after: Any) -> None:
    """Put back in `after` each long table of sections that is as it was, to spare checking it."""
    for key in before.keys() & after.keys() if isinstance(after, dict) else ():
        own = vars(settings).get(key)
        if isinstance(own, Section):
            _reuse_unchanged(own, before[key], after[key])
        elif isinstance(own, dict) and len(own) > _LONG_TABLE and after[key] == before[key]:
            after[key] = dict(own)


def _expand_wildcards(data: Any, key: Key, name: str) -> Iterator[Key]:
    """Yield each key in `data` that matches `key`, whose parts may be *."""
    if "*" not in key:
        yield key
        return
    before, after, container = key[: key.index("*")], key[key.index("*") + 1 :], data
    for part in before:
        container = _children(container).get(part)
    if not _children(container):
        raise InputError(f"{name}: the study lists nothing under {'.'.join(before)}", "Check it.")
    for part in _children(container):
        yield from _expand_wildcards(data, (*before, part, *after), name)


def _children(container: Any) -> dict[str, Any]:
    if isinstance(container, list):
        return {str(at): item for at, item in enumerate(container)}
    return container if isinstance(container, dict) else {}


def as_input_error(error: ValidationError) -> InputError:
    """Turn pydantic's errors into ours, each with a cause, a remedy and a key."""
    faults: dict[tuple[str, str], InputError] = {}
    for fault in map(_reworded, _unpacked(error.errors())):
        # A variable of the environment is set once, however many paths hold it.
        is_shared = fault.cause.startswith("the environment variable")
        faults.setdefault((fault.cause, "" if is_shared else fault.key), fault)
    return as_one_error(faults.values())


def _unpacked(faults: list[ErrorDetails], at: tuple[Any, ...] = ()) -> Iterator[ErrorDetails]:
    """Yield the faults with those that they carry, but for any that only follow from another."""
    places = [fault["loc"] for fault in faults]
    for fault in faults:
        place = fault["loc"]
        lost_items = fault["type"] == "too_short" and any(each[:-1] == place for each in places)
        if fault["type"] != "default_factory_not_called" and not lost_items:
            yield fault | {"loc": (*at, *place)}
            yield from _unpacked(fault.get("ctx", {}).get("others", []), (*at, *place))


def _reworded(fault: ErrorDetails) -> InputError:
    key = [str(part) for part in fault["loc"]]
    message = fault["msg"].removeprefix("Value error, ")
    if fault["type"] == "setting":
        key.append(fault["ctx"]["key"])
    elif fault["type"] == "missing":
        message = "this is missing. Add it"
    elif fault["type"] in _NUMBER_ERRORS and re.fullmatch(r"-?\d+,\d{3}", str(fault["input"])):
        message = f"the comma in {fault['input']} may mark thousands or decimals. Write it without"
    elif fault["type"] != "value_error":
        wanted = (
            f"should be {_EXPECTED_BY_ERROR[fault['type']]}"
            if fault["type"] in _EXPECTED_BY_ERROR
            else message
        )
        for jargon in ("Input ", "List ", "Tuple ", "Dictionary ", " after validation", "valid "):
            wanted = wanted.replace(jargon, "")
        wanted = (
            wanted.split(", unable")[0].split(", not ")[0].replace("a integer", "a whole number")
        )
        found = "empty" if fault["input"] is None else f"{fault['input']!r:.60}"
        message = f"is {found}. It {wanted}"
    cause, _, remedy = message.partition(". ")
    ending = "" if not remedy or remedy[-1] in ".?" else "."
    return InputError(cause, remedy + ending, key=".".join(filter(None, key)))


def split_key(name: str) -> Key:
    """Split a key such as `rivers[0].name` or `rivers.0.name` into its parts."""
    return tuple(name.strip().replace("[", ".").replace("]", "").split("."))


def assign(data: dict[str, Any], key: Key, value: Any, asked_by: str) -> None:
    """Put a value at a key in nested data, or remove the key if the value is None.

    `asked_by` names the option or change in messages.
    """
    container: Any = data
    for depth, part in enumerate(key, start=1):
        index: Any = part
        if isinstance(container, list) and part.isdecimal() and int(part) < len(container):
            index = int(part)
        elif not isinstance(container, dict):
            parent = ".".join(key[: depth - 1])
            remedy = f"Count a list's items from 0, or set {parent} as a whole."
            raise InputError(f"{asked_by}: {parent} has no part '{part}'", remedy)
        elif part not in container and part == normalise_key(
            part
        ):  # the file may spell a key otherwise
            index = next((other for other in container if normalise_key(other) == part), part)
        if depth < len(key):
            container = (
                container[index] if isinstance(container, list) else container.setdefault(index, {})
            )
        elif value is not None:
            container[index] = value
        elif isinstance(container, list) or index in container:
            del container[index]
        else:
            raise InputError(f"{asked_by}: there is no such key to remove", "Give a value.")


def deep_merge(base: Any, changes: Any) -> Any:
    """Merge nested dictionaries, with `changes` taking the place of anything else."""
    if not (isinstance(base, dict) and isinstance(changes, dict)):
        return changes
    return base | {key: deep_merge(base.get(key), value) for key, value in changes.items()}
