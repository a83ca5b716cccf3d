"""Lists the packages, which pyproject.toml cannot find: the folders install inside `spatfall`."""

from pathlib import Path

from setuptools import setup

FOLDERS = [
    "configs",
    "core",
    "data",
    "formats",
    "hydro",
    "particles",
    "pipeline",
    "population",
    "portal",
]

packages = [
    ".".join(["spatfall", *path.parent.parts])
    for folder in FOLDERS
    for path in sorted(Path(folder).rglob("__init__.py"))
]
setup(packages=["spatfall", *packages])
