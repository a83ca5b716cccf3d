"""The bundled example, and a copy of it for a user to edit."""

from importlib.resources import files
from pathlib import Path

from spatfall.core.atomic import atomic_write
from spatfall.core.errors import InputError

EXAMPLE = Path(str(files("spatfall.configs").joinpath("example.yaml")))
_SCHEMA = "study.schema.json"


def copy_example(folder: Path) -> Path:
    """Copy the example into a folder, overwriting nothing, and return the new study's path."""
    study = EXAMPLE.read_text(encoding="utf-8")
    name = folder.resolve().name.replace("'", "''")
    study = study.replace("../data/example/", "data/").replace("name: example", f"name: '{name}'")
    contents = {
        folder / "data" / source.name: source.read_bytes()
        for source in files("spatfall.data").joinpath("example").iterdir()
        if source.is_file()
    }
    contents[folder / _SCHEMA] = EXAMPLE.with_name(_SCHEMA).read_bytes()
    contents[folder / "study.yaml"] = study.encode()
    for path in reversed(contents):
        if path.exists():
            raise InputError("this is already there", "Choose a new folder.", path)
    for path, content in contents.items():
        with atomic_write(path) as partial:
            partial.write_bytes(content)
    return folder / "study.yaml"
