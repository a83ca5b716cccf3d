"""Which of spatfall's source files a module imports, found without importing any of them.

The cache of compiled code and the stages' fingerprints both rest on this. Our own modules import
one another only as `from spatfall.x import y`, which a pattern finds many times faster than a
parser would. A test holds the two against each other.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_IMPORT = re.compile(r"^[ \t]*from (spatfall[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_FOR_TYPES_ONLY = re.compile(r"^if TYPE_CHECKING:\n(?:(?:[ \t].*)?\n)*", re.MULTILINE)


@cache
def source_of(module: str) -> Path | None:
    """Return the file of a module such as `spatfall.hydro.flow`, or None if it is no module."""
    parts = module.split(".")
    if len(parts) <= 2:  # each package may lie in a folder of its own
        spec = find_spec(module)
        return Path(spec.origin) if spec and spec.origin else None
    package = source_of(".".join(parts[:-1]))
    if package is None or package.name != "__init__.py":
        return None
    # Names are compared, since some file systems would take the class Mesh for mesh.py.
    beside, name = _names_in(package.parent), parts[-1]
    if name in beside and (package.parent / name / "__init__.py").is_file():
        return package.parent / name / "__init__.py"
    return package.parent / f"{name}.py" if f"{name}.py" in beside else None


@cache
def imports_in(path: Path) -> frozenset[str]:
    """Return the modules of ours that a file imports at any depth, except for annotations."""
    text = _FOR_TYPES_ONLY.sub("", path.read_text(encoding="utf-8", errors="replace"))
    found = set()
    for package, listed in _IMPORT.findall(text):
        for item in re.sub(r"#.*", "", listed).strip("()").split(","):
            if words := item.split():
                module = f"{package}.{words[0]}"
                found.add(module if source_of(module) else package)
    return frozenset(filter(source_of, found))


def imported_sources(
    modules: Iterable[str], is_left_out: Callable[[str], bool] = lambda module: False
) -> dict[str, Path]:
    """Return the files of those modules and of all that they import in turn, by module.

    A module that is left out is not followed either.
    """
    found: dict[str, Path] = {}
    waiting = list(modules)
    while waiting:
        module = waiting.pop()
        if module not in found and not is_left_out(module) and (path := source_of(module)):
            found[module] = path
            waiting += imports_in(path)
    return dict(sorted(found.items()))


@cache
def _names_in(folder: Path) -> frozenset[str]:
    return frozenset(path.name for path in folder.iterdir())
