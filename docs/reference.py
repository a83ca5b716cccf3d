"""Write settings.md and the schema from the settings' own declarations: `make reference`."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from schema import SCHEMA, schema
from spatfall.core.atomic import write_text
from spatfall.core.settings.section import Section
from spatfall.core.settings.versioned import VersionedSection
from spatfall.pipeline.cli.commands.quota_results import QuotaSettings
from spatfall.pipeline.study.study import Study
from spatfall.population.energy_flow import Experiment
from spatfall.population.projection.settings import PopulationSettings
from spatfall.population.surface_area.settings import MsySettings

PAGE = Path(__file__).with_name("settings.md")
_FILES = {Study: "study", Experiment: "energy-flow", MsySettings: "msy", QuotaSettings: "quota"}
_INTRODUCTION = """\
# Settings

Every key of a [study](study.md), and of the files that [`energy-flow`](#energy-flow),
[`msy`](#msy) and [`quota`](#quota) take. `make reference` writes this page from the code.
A position is longitude and latitude, or x and y on a local mesh.
"""


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from _parts(argument)


def _sections(field: FieldInfo) -> list[type[Section]]:
    classes = (part for part in _parts(field.annotation) if isinstance(part, type))
    return [each for each in classes if not get_origin(each) and issubclass(each, Section)]


def _spelt(value: Any) -> str:
    if isinstance(value, Section):
        given = value.model_dump(exclude_unset=True, exclude_none=True)
        value = given["value"] if list(given) == ["value"] else given
    if isinstance(value, dict):
        value = value["value"] if list(value) == ["value"] else value
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_spelt(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_spelt, value)) + "]"
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def _row(key: str, field: FieldInfo, links: dict[type, str]) -> str:
    has_none = field.is_required() or field.default is None or field.default_factory
    default = "" if has_none else _spelt(field.default)
    shown = (
        "required" if field.is_required() else "" if default in ("", "{}", "[]") else f"`{default}`"
    )
    origins = [get_origin(part) for part in _parts(field.annotation)]
    plural = "List of " if list in origins else "By name: " if dict in origins else ""
    said = [f"{plural}{links[each]}." for each in _sections(field)]
    said.append(" ".join((field.description or "").split()))
    for part in _parts(field.annotation):
        if get_origin(part) is Literal:
            said.append(f"({', '.join(f'`{choice}`' for choice in get_args(part))})")
    return f"| `{key}` | {shown} | {' '.join(said).strip()} |"


def _base(section: type[Section]) -> Any:
    """Return the class whose keys a section adds to. `population` is listed as one section."""
    base = section.__mro__[1]
    return Section if section is PopulationSettings or base is VersionedSection else base


def _own_fields(section: type[Section]) -> dict[str, FieldInfo]:
    inherited = _base(section).model_fields
    fields = section.model_fields.items()
    return {field.alias or key: field for key, field in fields if key not in inherited}


def section_titles() -> dict[type[Section], str]:
    """In the page's order. A section is named by its key; by its class if several keys take it."""
    uses, places = Counter[type](), {}

    def visit(section: type[Section], place: str) -> None:
        uses[section] += 1
        if section not in places:
            places[section] = place
            for key, field in _own_fields(section).items():
                for each in _sections(field):
                    visit(each, f"{place}.{key}")
            if (base := _base(section)) is not Section:
                visit(base, base.__name__)

    for section, name in _FILES.items():
        visit(section, name)
    shared = {place: each.__name__ for each, place in places.items() if uses[each] > 1}

    def title(place: str) -> str:
        within = [each for each in shared if f"{place}.".startswith(f"{each}.")]
        nearest = max(within, key=len, default="")
        return (shared.get(nearest, "") + place.removeprefix(nearest)).removeprefix("study.")

    return {section: title(place) for section, place in places.items()}


def page() -> str:
    lines, titles = [_INTRODUCTION], section_titles()
    anchors = {each: re.sub(r"[^\w-]", "", title.lower()) for each, title in titles.items()}
    assert len(set(anchors.values())) == len(anchors), "two sections have one title"
    links = {each: f"[{titles[each].split('.')[-1]}](#{anchors[each]})" for each in titles}
    for section, title in titles.items():
        about = section.__dict__.get("__doc__") or ""
        if (base := _base(section)) is not Section:
            about += f" It also has the keys of {links[base]}."
        lines += [f"## {title}\n", *([f"{about.strip()}\n"] if about else [])]
        lines += ["| key | default | meaning |", "| --- | --- | --- |"]
        lines += [*(_row(key, field, links) for key, field in _own_fields(section).items()), ""]
    return "\n".join(lines)


if __name__ == "__main__":
    write_text(PAGE, page())
    write_text(SCHEMA, schema())
