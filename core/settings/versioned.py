"""The top section of a settings file, which states the version of its format."""

from typing import Any, ClassVar

from pydantic import Field, model_validator

from spatfall.core.settings.section import Section, setting_error
from spatfall.core.versions import FIRST, VERSIONS


class VersionedSection(Section):
    """A whole file of settings. `file_kind` names its entry in `core.versions.VERSIONS`."""

    file_kind: ClassVar[str]

    format: int = Field(FIRST, ge=FIRST)
    """The version of this file's format. A file without it is format 1."""

    @classmethod
    def expand(cls, given: Any) -> Any:
        """Refuse a newer format before its new keys can be taken for mistakes."""
        stated = str(given.get("format", "")) if isinstance(given, dict) else ""
        if stated.isdecimal():
            cls._check_format(int(stated))
        return given

    @model_validator(mode="after")
    def _known_format(self) -> "VersionedSection":
        self._check_format(self.format)
        return self

    @classmethod
    def _check_format(cls, version: int) -> None:
        if version > (newest := VERSIONS[cls.file_kind]):
            raise setting_error("format", f"this spatfall reads formats up to {newest}. Upgrade it")
