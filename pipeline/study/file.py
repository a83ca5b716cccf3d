"""Loading a study from its file and --set options."""

from collections.abc import Sequence
from pathlib import Path

from spatfall.core.errors import InputError
from spatfall.pipeline.study.settings_file import SettingsFile
from spatfall.pipeline.study.study import Study


class StudyFile(SettingsFile[Study]):
    """A study read from its file, which can say on which line any key was set."""

    def __init__(self, path: Path, overrides: Sequence[str] = ()) -> None:
        if not path.is_file():
            raise InputError("there is no such study file", "Make one with `spatfall init`.", path)
        super().__init__(Study, path, overrides)
        self.study = self.settings
