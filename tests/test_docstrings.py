"""Every module, class, public function and setting says what it is or does."""

import ast
import re

import pytest

import reference
from validation import ROOT

PACKAGES = ("core", "formats", "hydro", "particles", "population", "portal", "pipeline")
FRAGMENT = re.compile(r"(Of|In|For|With|It|Its|Their|They|Those|Likewise|Also|And|Returns)\b")


def definitions(node):
    """Classes and functions, but not those inside a function, nor Django's `Meta`."""
    for child in node.body:
        if isinstance(child, ast.FunctionDef):
            if not child.name.startswith("_") or ast.get_docstring(child):
                yield child
        elif isinstance(child, ast.ClassDef) and child.name != "Meta":
            yield child
            yield from definitions(child)


@pytest.mark.parametrize("package", PACKAGES)
def test_each_docstring_begins_with_a_sentence_that_stands_alone(package):
    lacking = []
    for path in (ROOT / package).rglob("*.py"):
        if path.parent.name == "migrations":
            continue
        module = ast.parse(path.read_text("utf-8"))
        for node in (module, *definitions(module)):
            first = (ast.get_docstring(node) or "").partition("\n")[0]
            if not first.endswith((".", "?")) or FRAGMENT.match(first):
                lacking.append(f"{path.relative_to(ROOT)}:{getattr(node, 'lineno', 1)} {first}")
    assert lacking == []


def test_every_setting_has_a_meaning():
    meanings = {
        f"{title}.{key}": field.description or ""
        for section, title in reference.section_titles().items()
        for key, field in section.model_fields.items()
    }
    assert len(meanings) > 500
    assert [
        key for key, meaning in meanings.items() if not meaning or FRAGMENT.match(meaning)
    ] == []
