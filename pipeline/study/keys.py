"""A study's settings as a flat list of dotted keys and values."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from spatfall.core.settings.section import Section


def flattened(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Yield the settings in effect by dotted key, as JSON would give them back, but for paths."""
    if isinstance(value, dict) and value:
        yield key, list(value)  # the order of scenarios and reefs shapes the results
    if isinstance(value, Section | dict):
        for name, part in (value.in_effect() if isinstance(value, Section) else value).items():
            yield from flattened(f"{key}.{name}", part)
    elif isinstance(value, list) and any(isinstance(item, Section | Path) for item in value):
        for index, item in enumerate(value):
            yield from flattened(f"{key}.{index}", item)
    elif value is not None:
        yield key, _as_json(value)


def _as_json(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return value.isoformat() if isinstance(value, date) else value
